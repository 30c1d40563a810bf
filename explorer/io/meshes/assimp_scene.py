"""What the Open Asset Import Library reads, as a soup. Call it in a child process."""

import re
from collections.abc import Callable, Container, Iterator, Mapping
from functools import cache
from typing import Any

import numpy as np

from explorer.base.arrays import Array
from explorer.base.errors import InputError
from explorer.io.meshes.child import as_file
from explorer.io.meshes.colours import UNMAPPED, ChosenFiles, TextureFile, Textures, linear_colours
from explorer.io.meshes.omissions import omit_parts
from explorer.io.pictures.texture import AlphaChannel
from explorer.mesh.corrections import Correction
from explorer.mesh.opacity import Opacity
from explorer.mesh.soup import PolygonSoup, Rounding, instanced, single_step
from explorer.mesh.texture import Wraps

_DEFAULT_MATERIAL = "DefaultMaterial"
_WRAPS = {1: "clamp", 2: "mirror", 3: "clamp"}
_DIFFUSE = 1
_OPACITY = 8
_BILINEAR = "is bilinear"
_WHITE_IS_CLEAR = "white is clear"
"""Our own keys in a material, since the library drops a sampler's filter and the sense of a mask."""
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
    chosen: ChosenFiles,
    bilinear: Container[str] = (),
    white_is_clear: Container[str] = (),
) -> PolygonSoup:
    """`root` replaces the root's matrix, `name_of` gives a node's name, and `fetch` an image's file.

    `omissions` says why a node is no part of the object, by its place in `all_nodes`. The materials that are
    named in `bilinear` filter their textures, and those in `white_is_clear` invert a grey mask.
    """
    textures = Textures([], chosen)
    shifts = [0.0]

    @cache
    def piece(index: int) -> PolygonSoup:
        material = materials[meshes[index].material_index]
        name = material.get("NAME")
        own = {_BILINEAR: name in bilinear, _WHITE_IS_CLEAR: name in white_is_clear}
        return _piece(meshes[index], material | own, textures, fetch)

    meshes = scene.meshes
    materials = scene.materials
    nodes = _placed_nodes(scene.root_node, root, name_of, shifts)
    soup = instanced((name, [(piece(k), matrix) for k in node.mesh_indices]) for node, name, matrix in nodes)
    reasons = [omissions.get(place) for place, (node, _) in enumerate(all_nodes(scene)) if node.mesh_indices]
    omit_parts(soup, reasons)
    soup.textures = textures.images
    soup.warnings = textures.warnings
    textures.list_in(soup)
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
    if files := material.get("TEXTURES", {}).get(_DIFFUSE):
        _add_texture(soup, mesh, material, textures, _file(files[0], fetch))
    elif mesh.colors and np.ptp(colours := np.reshape(mesh.colors[0], (-1, 4))[:, :3]) + 1 - colours.min():
        soup.paint(linear_colours(colours, 1), soup.indices)  # Unpainted meshes are often stored as white.
    elif "COLOR_DIFFUSE" in material and material.get("NAME") != _DEFAULT_MATERIAL:
        soup.paint_all(np.array(material["COLOR_DIFFUSE"][:3]))
    _add_opacity(soup, mesh, material, textures, fetch)
    return soup


def _add_texture(
    soup: PolygonSoup, mesh: Any, material: dict[str, Any], textures: Textures, file: TextureFile
) -> None:
    place = textures.add_file(file, _wraps(material), material[_BILINEAR])
    if not mesh.texcoords:
        textures.warnings.append(UNMAPPED)
    elif place >= 0:
        soup.uv = _uv(soup, mesh, material)
        soup.shades = np.ones(len(soup.indices))
        soup.texture_of = np.full(len(soup.sizes), place)


def _add_opacity(
    soup: PolygonSoup, mesh: Any, material: dict[str, Any], textures: Textures, fetch: Callable[[str], bytes]
) -> None:
    """Exporters that mix opacity up with transparency give solid things 0, so that counts as 1."""
    factor = material.get("OPACITY") or 1.0
    files = material.get("TEXTURES", {})
    masks = files.get(_OPACITY)
    if not (masks and mesh.texcoords):
        textures.warnings += [UNMAPPED] * bool(masks)
        soup.set_opacity(Opacity.blended(factor))
        return
    grey: AlphaChannel = "alpha or inverse grey" if material[_WHITE_IS_CLEAR] else "alpha or grey"
    channel: AlphaChannel = "alpha" if masks[0] in files.get(_DIFFUSE, ()) else grey
    alpha = textures.alpha(_file(masks[0], fetch), channel, _wraps(material), material[_BILINEAR])
    soup.set_opacity(Opacity.blended(factor, alpha), uv=_uv(soup, mesh, material))


def _file(name: str, fetch: Callable[[str], bytes]) -> TextureFile:
    return TextureFile(name, re.sub(r"^\*", "embedded image ", name), lambda: fetch(name))


def _wraps(material: dict[str, Any]) -> Wraps:
    across, along = (_WRAPS.get(material.get(f"MAPPINGMODE_{axis}_BASE", 0), "repeat") for axis in "UV")
    return across, along


def _uv(soup: PolygonSoup, mesh: Any, material: dict[str, Any]) -> Array:
    chosen = material.get("UVWSRC_BASE", 0)
    uv = mesh.texcoords[chosen if chosen in range(len(mesh.texcoords)) else 0]
    return np.reshape(uv, (len(soup.vertices), -1))[soup.indices, :2]
