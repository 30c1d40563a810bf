"""glTF 2 and GLB: the default scene as one surface, with its base colours."""

from pathlib import Path

import numpy as np

from explorer.base.arrays import Array
from explorer.base.errors import InputError
from explorer.base.srgb import luminance
from explorer.mesh.formats.colours import UNMAPPED, Textures, decode_texture
from explorer.mesh.formats.gltf_document import DRACO, Document, Json
from explorer.mesh.formats.gltf_scene import instance_count, instances, placed_nodes
from explorer.mesh.formats.soup import (
    STRAYS_IGNORED,
    Soup,
    assembled,
    check_counts,
    joined,
    placed,
    strip_corners,
)

_TRIANGLES, _STRIP, _FAN = 4, 5, 6
_CLAMP, _MIRROR = 33071, 33648


def read_gltf(data: bytes, path: Path) -> Soup:
    try:
        return _scene(Document(data, path.parent))
    except InputError:
        raise
    except (LookupError, TypeError, ValueError, AttributeError, OverflowError, RecursionError) as error:
        # JSON can hold anything anywhere, and every wrong type or missing field ends here.
        is_missing = isinstance(error, KeyError)
        cause = f"{error} is missing or unknown" if is_missing else "a field has the wrong type or size"
        raise InputError(f"it is not valid glTF: {cause[:100]}") from error


def _scene(document: Document) -> Soup:
    nodes = placed_nodes(document)
    _check_size(document, [node for node, _, _ in nodes])
    notes: list[str] = []
    textures, parts = Textures(notes), []
    read: dict[tuple[int, int], Soup] = {}
    for node, name, world_from_node in nodes:
        if "skin" in node:
            notes.append("Skeletons are not applied, so the mesh is in its rest pose.")
        mesh = document.item("meshes", node["mesh"])
        if any((mesh | node).get("weights", [])):
            notes.append("Morph targets are not applied, so the mesh has its base shape.")
        pieces, world_from_copies = [], world_from_node @ instances(document, node)
        for number, primitive in enumerate(mesh["primitives"]):
            if primitive.get("mode", _TRIANGLES) < _TRIANGLES:
                notes.append(STRAYS_IGNORED)
            if (key := (node["mesh"], number)) not in read:
                read[key] = _primitive(document, primitive, textures)
            pieces.append(placed(read[key], world_from_copies))
        parts.append((name, pieces))
    soup = assembled(parts)
    soup.textures, soup.notes, soup.up = textures.images, notes, "y"
    return soup


def _check_size(document: Document, nodes: list[Json]) -> None:
    vertices = triangles = 0
    for node in nodes:
        copies = instance_count(document, node)
        check_counts(copies)
        for primitive in document.item("meshes", node["mesh"])["primitives"]:
            if (positions := primitive["attributes"].get("POSITION")) is not None:
                corners = int(document.item("accessors", primitive.get("indices", positions))["count"])
                mode = primitive.get("mode", _TRIANGLES)
                vertices += copies * min(int(document.item("accessors", positions)["count"]), corners)
                triangles += copies * (
                    corners // 3 if mode == _TRIANGLES else (corners - 2) * (mode > _TRIANGLES)
                )
    check_counts(vertices, triangles)


def _primitive(document: Document, primitive: Json, textures: Textures) -> Soup:
    if "POSITION" not in primitive["attributes"]:
        return joined([])
    attributes, indices = _geometry(document, primitive)
    soup = Soup(attributes["POSITION"][:, [0, 1, 2]], np.full(len(indices) // 3, 3), indices)
    material = document.item("materials", primitive["material"]) if "material" in primitive else {}
    glossy = material.get("extensions", {}).get("KHR_materials_pbrSpecularGlossiness", {})
    metallic = material.get("pbrMetallicRoughness", {})
    factor = metallic.get("baseColorFactor", glossy.get("diffuseFactor"))
    texture = metallic.get("baseColorTexture", glossy.get("diffuseTexture"))
    if factor or texture or "COLOR_0" in attributes:
        colours = (
            attributes["COLOR_0"][soup.indices, :3] if "COLOR_0" in attributes else np.ones((len(indices), 1))
        )
        soup.shades = luminance(colours * np.array(factor or (1, 1, 1), float)[:3])
    if texture and not _add_texture(soup, document, texture, attributes, textures):
        soup.shades = None
    if len(soup.vertices) > len(indices):  # Primitives may share one long list of vertices.
        used, soup.indices = np.unique(soup.indices, return_inverse=True)
        soup.vertices = soup.vertices[used] if len(used) else soup.vertices
    return soup


def _geometry(document: Document, primitive: Json) -> tuple[dict[str, Array], Array]:
    """The attributes that matter, and three indices for each triangle."""
    names = [name for name in primitive["attributes"] if name.startswith(("POSITION", "COLOR_0", "TEXCOORD"))]
    compressed = primitive.get("extensions", {}).get(DRACO)
    decoded, indices = _draco(document, compressed) if compressed else ({}, None)
    attributes = {name: document.array(primitive["attributes"][name], decoded.get(name)) for name in names}
    if indices is not None:
        return attributes, indices
    count, mode = len(attributes["POSITION"]), primitive.get("mode", _TRIANGLES)
    order = document.array(primitive["indices"])[:, 0] if "indices" in primitive else np.arange(count)
    if mode == _STRIP:
        return attributes, order[strip_corners(np.array([len(order)]))[0]].ravel()
    if mode == _FAN:
        return attributes, np.c_[order[:1].repeat(len(order[2:])), order[1:-1], order[2:]].ravel()
    return attributes, order[: len(order) // 3 * 3 if mode == _TRIANGLES else 0]


def _draco(document: Document, compressed: Json) -> tuple[dict[str, Array], Array]:
    import DracoPy

    data = bytes(document.view(compressed["bufferView"]))
    try:
        mesh = DracoPy.decode(data)
    except (DracoPy.FileTypeException, ValueError, RuntimeError) as error:
        raise InputError("its Draco-compressed data is damaged") from error
    numbers = compressed["attributes"].items()
    return {name: mesh.get_attribute_by_unique_id(n)["data"] for name, n in numbers}, np.ravel(mesh.faces)


def _add_texture(soup: Soup, document: Document, use: Json, attributes: Json, textures: Textures) -> bool:
    texture = document.item("textures", use["index"])
    sampler = document.item("samplers", texture["sampler"]) if "sampler" in texture else {}
    wraps = np.array([sampler.get("wrapS", 0), sampler.get("wrapT", 0)])
    mirrored = (wraps == _MIRROR).tolist()
    holders = (texture, *texture.get("extensions", {}).values())
    source = next((holder["source"] for holder in holders if "source" in holder), None)
    transform = use.get("extensions", {}).get("KHR_texture_transform", {})
    uv = attributes.get(f"TEXCOORD_{transform.get('texCoord', use.get('texCoord', 0))}")
    place = textures.add((source, *mirrored), lambda: _image(document, source, mirrored))
    if uv is None:
        textures.warnings.append(UNMAPPED)
    if place < 0 or uv is None:
        return False
    uv = _transformed(uv[soup.indices], transform)
    uv = np.where(wraps == _CLAMP, np.clip(uv, 1e-6, 1 - 1e-6), np.where(mirrored, uv / 2, uv))
    soup.texture_of, soup.uv = np.full(len(soup.sizes), place), uv * (1, -1) + (0, 1)
    return True


def _transformed(uv: Array, transform: Json) -> Array:
    cosine, sine = np.cos(transform.get("rotation", 0)), np.sin(transform.get("rotation", 0))
    scaled = uv * np.array(transform.get("scale", (1, 1)), float)
    return scaled @ [[cosine, -sine], [sine, cosine]] + np.array(transform.get("offset", (0, 0)), float)


def _image(document: Document, source: int | None, mirrored: list[bool]) -> Array:
    """Joined to its mirror image along each axis that is `mirrored`, so that plain repetition serves."""
    if source is None:
        raise InputError("has no image")
    image = document.item("images", source)
    uri = image.get("uri", "data:")
    data = bytes(document.view(image["bufferView"])) if "bufferView" in image else document.resource(uri)
    shades = decode_texture(data, f"image {source}" if uri.startswith("data:") else uri)
    return np.pad(
        shades, [(0, shades.shape[0] * mirrored[1]), (0, shades.shape[1] * mirrored[0])], "symmetric"
    )
