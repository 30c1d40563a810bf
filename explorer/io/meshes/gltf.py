"""glTF 2 and GLB: the default scene as one surface, with its base colours."""

from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from explorer.base.arrays import Array
from explorer.base.errors import InputError
from explorer.io.meshes.colours import NONE_CHOSEN, ChosenFiles, Textures
from explorer.io.meshes.gltf_document import DRACO, Document, Json
from explorer.io.meshes.gltf_draco import Decoded, decoded_views
from explorer.io.meshes.gltf_paint import paint
from explorer.io.meshes.gltf_pose import joint_matrices, morphed, skinned
from explorer.io.meshes.gltf_scene import TRIANGLES, instances, lower_levels_of_detail, placed_nodes
from explorer.io.meshes.omissions import omit_parts
from explorer.mesh.corrections import LOWER_DETAIL, MORPHED_PAINT
from explorer.mesh.soup import STRAYS_IGNORED, PolygonSoup, instanced, joined, strip_corners

_STRIP = 5
_FAN = 6
_ATTRIBUTES = ("POSITION", "COLOR_0", "TEXCOORD", "JOINTS", "WEIGHTS")


def read_gltf(data: bytes, path: Path, chosen: ChosenFiles) -> PolygonSoup:
    try:
        return scene_of(Document(data, path.parent), chosen=chosen)
    except InputError:
        raise
    except (LookupError, TypeError, ValueError, AttributeError, OverflowError, RecursionError) as error:
        # JSON can hold anything anywhere, and every wrong type or missing field ends here.
        is_missing = isinstance(error, KeyError)
        cause = f"{error} is missing or unknown" if is_missing else "a field has the wrong type or size"
        raise InputError(f"it is not valid glTF: {cause[:100]}") from error


def scene_of(
    document: Document, is_converted: bool = False, chosen: ChosenFiles = NONE_CHOSEN
) -> PolygonSoup:
    """If it `is_converted` from another format, glTF's default colour is not the file's."""
    nodes = placed_nodes(document)
    meshes = (document.item("meshes", index) for index in {placed.node["mesh"] for placed in nodes})
    primitives = [primitive for mesh in meshes for primitive in mesh["primitives"]]
    # A file of bare geometry says nothing of its colour, like an STL file.
    is_painted = any("material" in one or "COLOR_0" in one["attributes"] for one in primitives)
    textures = Textures([], chosen)
    reader = _Reader(document, decoded_views(document, primitives), is_painted and not is_converted, textures)
    soup = instanced((placed.name, reader.pieces(placed.node, placed.world_from_node)) for placed in nodes)
    omit_parts(soup, [placed.omission for placed in nodes])
    soup.textures = textures.images
    soup.warnings = textures.warnings
    textures.list_in(soup)
    soup.up = "y"
    soup.notes += [STRAYS_IGNORED] * any(one.get("mode", TRIANGLES) < TRIANGLES for one in primitives)
    if lower_levels_of_detail(document) and LOWER_DETAIL not in soup.omitted:
        soup.notes.append("Left out the lower levels of detail.")
    return soup


@dataclass
class _Reader:
    document: Document
    draco: dict[int, Decoded]
    default_is_white: bool
    textures: Textures
    _read: dict[tuple[object, ...], PolygonSoup] = field(default_factory=dict)

    def pieces(self, node: Json, world_from_node: Array) -> list[tuple[PolygonSoup, Array]]:
        mesh = self.document.item("meshes", node["mesh"])
        found = []
        weights = tuple((mesh | node).get("weights", ()))
        copies = instances(self.document, node)
        for number, primitive in enumerate(mesh["primitives"]):
            skin = node.get("skin") if "JOINTS_0" in primitive["attributes"] else None
            if (key := (node["mesh"], number, skin, weights)) not in self._read:
                self._read[key] = self._primitive(primitive, skin, weights)
            found.append((self._read[key], world_from_node @ copies if skin is None else copies))
        return found

    def _primitive(self, primitive: Json, skin: int | None, weights: tuple[float, ...]) -> PolygonSoup:
        if "POSITION" not in primitive["attributes"]:
            return joined([])
        document = self.document
        attributes, indices = self._geometry(primitive)
        changed = morphed(document, primitive, attributes, weights)
        attributes |= changed
        positions = attributes["POSITION"][:, [0, 1, 2]]
        normals = self._normals(primitive, weights, len(positions))
        if skin is not None:
            joints = joint_matrices(document, document.item("skins", skin))
            positions, normals, is_mirrored = skinned(positions, normals, attributes, joints)
            indices = indices.reshape(-1, 3)[:, ::-1].ravel() if is_mirrored else indices
        soup = PolygonSoup(positions, np.full(len(indices) // 3, 3), indices)
        soup.set_normals(normals, soup.indices)
        material = document.item("materials", primitive["material"]) if "material" in primitive else {}
        paint(soup, document, material, attributes, self.textures, self.default_is_white)
        if "COLOR_0" in changed or (soup.uv is not None and changed.keys() - {"POSITION"}):
            soup.corrections.append(MORPHED_PAINT)
        if len(soup.vertices) > len(indices):  # Primitives may share one long list of vertices.
            used, soup.indices = np.unique(soup.indices, return_inverse=True)
            soup.vertices = soup.vertices[used] if len(used) else soup.vertices
        return soup

    def _normals(self, primitive: Json, weights: tuple[float, ...], count: int) -> Array | None:
        """(count, 3). No shadow depends on them, so damaged ones do not stop the file from opening."""
        compressed = primitive.get("extensions", {}).get(DRACO)
        decoded = self.draco[compressed["bufferView"]][0] if compressed else {}
        try:
            stored = {"NORMAL": self.document.array(primitive["attributes"]["NORMAL"], decoded.get("NORMAL"))}
            normals = (stored | morphed(self.document, primitive, stored, weights))["NORMAL"]
        except (InputError, LookupError, TypeError, ValueError):
            return None
        return normals if normals.shape == (count, 3) else None

    def _geometry(self, primitive: Json) -> Decoded:
        """The attributes that matter, and three indices for each triangle."""
        compressed = primitive.get("extensions", {}).get(DRACO)
        stored = primitive["attributes"]
        decoded, indices = self.draco[compressed["bufferView"]] if compressed else ({}, None)
        names = [name for name in stored if name.startswith(_ATTRIBUTES)]
        attributes = {name: self.document.array(stored[name], decoded.get(name)) for name in names}
        if indices is not None:
            return attributes, indices
        count = len(attributes["POSITION"])
        order = (
            self.document.array(primitive["indices"])[:, 0] if "indices" in primitive else np.arange(count)
        )
        return attributes, _triangles(order, primitive.get("mode", TRIANGLES))


def _triangles(order: Array, mode: int) -> Array:
    if mode == _STRIP:
        return order[strip_corners(np.array([len(order)]))[0]].ravel()
    if mode == _FAN:
        return np.c_[order[:1].repeat(len(order[2:])), order[1:-1], order[2:]].ravel()
    return order[: len(order) // 3 * 3 if mode == TRIANGLES else 0]
