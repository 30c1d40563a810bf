"""What the Open Asset Import Library reads, as a soup. Call it in a child process."""

import re
from collections.abc import Callable, Container, Iterator, Mapping
from functools import cache
from typing import Any

import numpy as np

from explorer.base.arrays import Array
from explorer.base.errors import InputError
from explorer.io.meshes.child import as_file
from explorer.io.meshes.colours import OPAQUE, UNMAPPED, Textures, linear_colours
from explorer.io.meshes.omissions import omit_parts
from explorer.io.pictures.texture import read_texture
from explorer.mesh.corrections import Correction
from explorer.mesh.soup import PolygonSoup, Rounding, instanced, single_step

_DEFAULT_MATERIAL = "DefaultMaterial"
_WRAPS = {1: "clamp", 2: "mirror", 3: "clamp"}
_DIFFUSE = 1
_BILINEAR = "is bilinear"
"""Our own key in a material, since the library drops a sampler's filter."""
SINGLE = "the reader's single precision"


def imported(data: bytes, suffix: str) -> Any:
    import assimp_py

    flags = assimp_py.Process_Triangulate | assimp_py.Process_TransformUVCoords
    with as_file(data, suffix) as path:
        try:
            return assimp_py.import_file(path, flags)
        except RuntimeError as error:
            raise RuntimeError(str(error).partition(f"{suffix}': ")[2].replace(path, "it")) from error
        except ValueError as error:
            if "triangulated" not in str(error):
                raise
            raise InputError(
                "some of its faces are points or lines: export it without loose edges"
            ) from error


def root_matrix(scene: Any) -> Array:
    """In it, the library puts the file's unit, and a turn that brings the file's up axis to y."""
    return np.array(scene.root_node.transformation, float)


def stated_up(scene: Any) -> str:
    up = root_matrix(scene)[1, :3]
    axis = int(abs(up).argmax())
    return "-" * bool(up[axis] < 0) + "xyz"[axis]


def scene_soup(
    scene: Any,
    root: Array,
    name_of: Callable[[str], str],
    fetch: Callable[[str], bytes],
    omissions: Mapping[int, Correction | None],
    bilinear: Container[str] = (),
) -> PolygonSoup:
    """`root` replaces the root's matrix, `name_of` gives a node's name, and `fetch` an image's file.

    `omissions` says why a node is no part of the object, by its place in `all_nodes`. The materials that are
    named in `bilinear` filter their textures.
    """
    textures = Textures([])
    shifts = [0.0]

    @cache
    def piece(index: int) -> PolygonSoup:
        material = materials[meshes[index].material_index]
        return _piece(
            meshes[index], material | {_BILINEAR: material.get("NAME") in bilinear}, textures, fetch
        )

    meshes = scene.meshes
    materials = scene.materials
    nodes = _placed_nodes(scene.root_node, root, name_of, shifts)
    soup = instanced((name, [(piece(k), matrix) for k in node.mesh_indices]) for node, name, matrix in nodes)
    reasons = [omissions.get(place) for place, (node, _) in enumerate(all_nodes(scene)) if node.mesh_indices]
    omit_parts(soup, reasons)
    soup.textures = textures.images
    soup.warnings = textures.warnings
    soup.rounding = Rounding(max(soup.rounding.step, *shifts), SINGLE)
    return soup


def all_nodes(scene: Any) -> Iterator[tuple[Any, int]]:
    """Parents first and in the file's order, each with its parent's place in that order; the root's is −1."""
    pending = [(scene.root_node, -1)]
    place = 0
    while pending:
        node, parent = pending.pop()
        yield node, parent
        pending += [(child, place) for child in reversed(node.children or ())]
        place += 1


def _placed_nodes(
    top: Any, root: Array, name_of: Callable[[str], str], shifts: list[float]
) -> Iterator[tuple[Any, str, Array]]:
    """`shifts` gains the rounding of each translation that moves only some of the nodes."""
    pending = [(top, "", root, False)]
    while pending:
        node, above, matrix, moves_some = pending.pop()
        name = name_of(node.name) or above
        if node.mesh_indices:
            yield node, name, matrix
        children = [child for child in node.children or () if child.mesh_indices or child.children]
        moves_some |= len(children) + bool(node.mesh_indices) > 1
        for child in reversed(children):
            own = np.array(child.transformation, float)
            shifts += [single_step(matrix[:3, :3] @ own[:3, 3])] * moves_some
            pending.append((child, name if node is not top else "", matrix @ own, moves_some))


def _piece(
    mesh: Any, material: dict[str, Any], textures: Textures, fetch: Callable[[str], bytes]
) -> PolygonSoup:
    vertices = np.array(mesh.vertices or (), np.float32).reshape(-1, 3)
    indices = np.array(mesh.indices or ())
    soup = PolygonSoup(vertices, np.full(len(indices) // 3, 3), indices)
    soup.set_normals(np.array(mesh.normals or (), np.float32).reshape(-1, 3), soup.indices)
    soup.two_sided = np.full(len(soup.sizes), bool(material.get("TWOSIDED")))
    if 0 < material.get("OPACITY", 1) < 0.99:
        textures.warnings.append(OPAQUE)
    if files := material.get("TEXTURES", {}).get(_DIFFUSE):
        _add_texture(soup, mesh, material, textures, files[0], fetch)
    elif mesh.colors and np.ptp(colours := np.reshape(mesh.colors[0], (-1, 4))[:, :3]) + 1 - colours.min():
        soup.paint(linear_colours(colours, 1), soup.indices)  # Unpainted meshes are often stored as white.
    elif "COLOR_DIFFUSE" in material and material.get("NAME") != _DEFAULT_MATERIAL:
        soup.paint_all(np.array(material["COLOR_DIFFUSE"][:3]))
    return soup


def _add_texture(
    soup: PolygonSoup,
    mesh: Any,
    material: dict[str, Any],
    textures: Textures,
    name: str,
    fetch: Callable[[str], bytes],
) -> None:
    across, along = (_WRAPS.get(material.get(f"MAPPINGMODE_{axis}_BASE", 0), "repeat") for axis in "UV")
    label = re.sub(r"^\*", "embedded image ", name)
    place = textures.add(name, lambda: read_texture(fetch(name), label), (across, along), material[_BILINEAR])
    if not mesh.texcoords:
        textures.warnings.append(UNMAPPED)
    elif place >= 0:
        chosen = material.get("UVWSRC_BASE", 0)
        uv = mesh.texcoords[chosen if chosen in range(len(mesh.texcoords)) else 0]
        soup.uv = np.reshape(uv, (len(soup.vertices), -1))[soup.indices, :2]
        soup.shades = np.ones(len(soup.indices))
        soup.texture_of = np.full(len(soup.sizes), place)
