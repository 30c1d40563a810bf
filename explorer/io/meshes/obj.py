"""Wavefront OBJ."""

import itertools
import re
from collections import Counter
from contextlib import suppress
from functools import cache
from pathlib import Path

import numpy as np

from explorer.base.arrays import Array
from explorer.base.errors import InputError
from explorer.io.meshes.colours import (
    UNMAPPED,
    ChosenFiles,
    TextureFile,
    Textures,
    apply_textures,
    linear_colours,
    shown,
    spellings,
    verbatim,
)
from explorer.io.meshes.lines import Lines, NumberTable
from explorer.io.meshes.mtl import Material, read_libraries
from explorer.io.text import as_utf8
from explorer.mesh.corrections import TRAILING_OPTIONS
from explorer.mesh.groups import pair_keys, unpaired
from explorer.mesh.opacity import Opacity
from explorer.mesh.runs import run_members
from explorer.mesh.soup import FREE_FORM, STRAYS_IGNORED, PolygonSoup, check_counts, whole_numbers

_UDIM = "<UDIM>"
_TINT_DROPPED = (
    "A material has a texture and a dark or coloured Kd. Programs disagree on whether the two multiply: "
    "the texture is used alone."
)
# A comment or a file's name may end in a backslash too, so only these statements are continued.
_CONTINUED = re.compile(rb"^[ \t]*(?:v[tn]?|[flp])[ \t](?:[^\n#\\]*\\[ \t]*\n)+[^\n]*", re.MULTILINE)


def read_obj(data: bytes, path: Path, chosen: ChosenFiles) -> PolygonSoup:
    text = as_utf8(data)
    if b"\0" in text.rstrip(b"\0"):
        raise InputError("this is not an OBJ mesh: it holds binary data")
    lines = Lines(_CONTINUED.sub(_on_one_line, text) if b"\\" in text else text)
    check_counts(len(lines.starting_with(b"v")), len(lines.starting_with(b"f")))
    points = lines.after(b"v", "vertex", 3)
    faces = lines.after(b"f", "face", 1, slashed=True)
    corners = np.flatnonzero(faces.slashes == 0)
    sizes = np.diff(np.searchsorted(corners, np.cumsum(faces.widths)), prepend=0)
    _check_ending(text, faces, sizes, len(lines))
    corner_lines = np.repeat(faces.lines, sizes)
    soup = PolygonSoup(
        points.columns(0, 3), sizes, _vertex_indices(faces.values[corners], corner_lines, points)
    )
    if len(lines.starting_with(b"l")) or len(lines.starting_with(b"p")):
        soup.notes.append(STRAYS_IGNORED)
    if len(lines.starting_with(b"surf")):
        soup.warnings.append(FREE_FORM)
    with suppress(InputError):  # Exporters write such things as -nan(ind) here, and no shadow depends on it.
        _add_normals(soup, lines, faces, corners, corner_lines)
    soup.part_names, soup.part_of = _parts(lines, faces.lines)
    materials, material_of = _materials(lines, faces.lines, path, soup.warnings)
    _paint(soup, points, materials, material_of)
    textures = Textures(soup.warnings, chosen)
    uv = cache(lambda: _uv(lines, faces, corners, corner_lines))
    if any(material.texture.name for material in materials):
        _add_textures(soup, materials, material_of, uv(), textures)
    for place, material in enumerate(materials):
        if material.alpha_map.name:
            _add_alpha_map(soup, material, material_of == place, uv(), textures)
        elif opacity := Opacity.blended(material.alpha):
            soup.set_opacity(opacity, material_of == place)
    textures.list_in(soup)
    return soup


def _add_alpha_map(
    soup: PolygonSoup, material: Material, polygons: Array, uv: Array, textures: Textures
) -> None:
    alpha_map = material.alpha_map
    uv = uv * alpha_map.scale + alpha_map.offset
    unmapped = polygons & (np.bincount(soup.corner_polygons(), np.isnan(uv).any(axis=1), len(polygons)) > 0)
    soup.warnings += [UNMAPPED] * bool(unmapped.any())
    soup.set_opacity(Opacity.blended(material.alpha), unmapped)
    mapped = polygons & ~unmapped
    tiles = _tiles(soup, np.full(len(polygons), _UDIM in alpha_map.name), uv)
    for tile in np.unique(tiles[mapped]):
        file = _file(material.folder, alpha_map.name, tile)
        texture = textures.alpha(file, material.alpha_channel, alpha_map.wraps, alpha_map.is_bilinear)
        soup.set_opacity(Opacity.blended(material.alpha, texture), mapped & (tiles == tile), uv)


def _add_textures(
    soup: PolygonSoup, materials: list[Material], material_of: Array, uv: Array, textures: Textures
) -> None:
    scale, offset = np.array([(m.texture.scale, m.texture.offset) for m in materials]).transpose(1, 0, 2)
    which = np.repeat(material_of, soup.sizes)
    uv = uv * scale[which] + offset[which]
    tiled = np.array([_UDIM in material.texture.name for material in materials])[material_of]
    uses, use_of = np.unique(pair_keys(material_of, _tiles(soup, tiled, uv)), return_inverse=True)
    places = [
        _add_texture(textures, materials[used], tile) for used, tile in zip(*unpaired(uses), strict=True)
    ]
    apply_textures(soup, textures.images, np.array(places, np.int64)[use_of], uv)
    textured = [materials[used] for used, place in zip(unpaired(uses)[0], places, strict=True) if place >= 0]
    soup.notes += [_TINT_DROPPED] * any(material.drops_a_tint for material in textured)
    soup.corrections += [TRAILING_OPTIONS] * any(one.texture.has_trailing_options for one in textured)


def _add_texture(textures: Textures, material: Material, tile: int) -> int:
    texture = material.texture
    if not texture.name:
        return -1
    return textures.add_file(_file(material.folder, texture.name, tile), texture.wraps, texture.is_bilinear)


def _file(folder: Path, name: str, tile: int) -> TextureFile:
    return TextureFile.beside(folder, name.replace(_UDIM, str(1001 + tile)))


def _tiles(soup: PolygonSoup, tiled: Array, uv: Array) -> Array:
    """(P,): a texture with <UDIM> in its name has a file for each unit square, counted in rows of ten."""
    if not tiled.any():
        return np.zeros(len(tiled), np.int64)
    owners = run_members(soup.sizes)[0]
    u, v = (np.nan_to_num(np.bincount(owners, axis, len(tiled)) / soup.sizes) for axis in uv.T)
    return tiled * (np.clip(u, 0, 9).astype(np.int64) + 10 * np.clip(v, 0, 99).astype(np.int64))


def _on_one_line(statement: re.Match[bytes]) -> bytes:
    """Padded with empty lines, so that later lines keep their numbers."""
    return statement[0].replace(b"\\", b" ").replace(b"\n", b" ") + b"\n" * statement[0].count(b"\n")


def _check_ending(text: bytes, faces: NumberTable, sizes: Array, line_count: int) -> None:
    """OBJ has no counts, so only a broken last line shows that a file was cut off."""
    if len(sizes) and faces.lines[-1] == line_count - 1 and not text.endswith(b"\n"):
        slashes = {corner.count(b"/") for corner in text[text.rfind(b"\n") + 1 :].split(b"#")[0].split()[1:]}
        if sizes[-1] < 3 or len(slashes) > 1:
            raise InputError(f"line {line_count}: the face is incomplete or cut off")


def _from_zero(indices: Array, corner_lines: Array, defined: NumberTable) -> Array:
    """Negative indices count back from their own line. Those out of range become −1."""
    found = indices - 1
    back = np.flatnonzero(indices < 0)
    found[back] = np.searchsorted(defined.lines, corner_lines[back]) + indices[back]
    return np.where((found >= 0) & (found < len(defined.lines)), found, -1)


def _vertex_indices(values: Array, corner_lines: Array, points: NumberTable) -> Array:
    indices = whole_numbers(values, "vertex index")
    found = _from_zero(indices, corner_lines, points)
    if (found < 0).any():
        first = found.argmin()
        raise InputError(
            f"line {corner_lines[first] + 1}: the vertex index {indices[first]} is out of range: "
            f"there are {len(points.lines):,} vertices, numbered from 1"
        )
    return found


def _uv(lines: Lines, faces: NumberTable, corners: Array, corner_lines: Array) -> Array:
    """(C, 2), NaN at the corners that have none."""
    table = lines.after(b"vt", "texture coordinate", 1)
    following = np.minimum(corners + 1, len(faces.values) - 1)
    indices = whole_numbers(np.where(faces.slashes[following] == 1, faces.values[following], 0), "index")
    known = np.c_[table.columns(0, 1), np.nan_to_num(table.columns(1, 1))]
    return np.r_[known, [[np.nan, np.nan]]][_from_zero(indices, corner_lines, table)]


def _add_normals(
    soup: PolygonSoup, lines: Lines, faces: NumberTable, corners: Array, corner_lines: Array
) -> None:
    """A corner is `v//n` or `v/t/n`."""
    table = lines.after(b"vn", "normal", 0)
    if not len(table.lines):
        return
    slashes = np.r_[faces.slashes, 0, 0]
    has_texture = (slashes[corners + 1] == 1) & (slashes[corners + 2] == 1)
    given = has_texture | (slashes[corners + 1] == 2)
    indices = np.zeros(len(corners), np.int64)
    indices[given] = whole_numbers(faces.values[(corners + 1 + has_texture)[given]], "index")
    soup.set_normals(table.columns(0, 3), _from_zero(indices, corner_lines, table))


def _parts(lines: Lines, face_lines: Array) -> tuple[list[str], Array]:
    """Objects; where one has several groups, those. Statements that repeat a name add to its part."""
    switches = np.sort(np.r_[lines.starting_with(b"o"), lines.starting_with(b"g")])
    firsts = np.asarray(np.searchsorted(face_lines, np.r_[-1, switches, len(lines)]))
    spans = [("", "")]
    owner = ""
    group = ""
    group_start = -1
    for statement, first in zip(lines.decoded(switches), firsts[1:].tolist(), strict=False):
        name = statement[1:].split(" # ")[0].strip()
        if statement[:1] in "gG":
            group = "" if name in ("default", "(null)") else name
            group_start = first
        else:  # Some programs state the group just before its object.
            owner = name
            group = group if group_start == first else ""
        spans.append((owner, group))
    counts = np.diff(firsts)
    places = {span: k for k, span in enumerate(dict.fromkeys(itertools.compress(spans, counts)))}
    groups = Counter(owner for owner, _ in places)
    names = [
        (owner or group)
        if groups[owner] == 1 or not group
        else f"{owner}/{group}"
        if owner and len(groups) > 1
        else group
        for owner, group in places
    ]
    return names, np.repeat([places.get(span, 0) for span in spans], counts)


def _materials(
    lines: Lines, face_lines: Array, path: Path, warnings: list[str]
) -> tuple[list[Material], Array]:
    """The materials in use, the first being none, and each face's place among them."""
    switches = lines.starting_with(b"usemtl")
    names = [verbatim(lines[line][6:]).strip() for line in switches]
    libraries = [verbatim(lines[line][6:]).strip() for line in lines.starting_with(b"mtllib")]
    warned = len(warnings)
    known = read_libraries(libraries, path, warnings)
    places = {name: place for place, name in enumerate(dict.fromkeys(names), 1)}
    known |= {name: known[one] for name in places.keys() - known for one in spellings(name) if one in known}
    unknown = [name for name in places if name not in known and name not in ("", "(null)", "None")]
    if unknown and len(warnings) == warned:
        warnings.append(
            f"The material {shown(unknown[0])!r} is not defined, so its faces have the default albedo."
        )
    materials = [Material(), *(known.get(name, Material()) for name in places)]
    material_of = np.array([0, *map(places.get, names)])[np.searchsorted(switches, face_lines)]
    warnings += [one for used in np.flatnonzero(np.bincount(material_of)) for one in materials[used].warnings]
    return materials, material_of


def _paint(soup: PolygonSoup, points: NumberTable, materials: list[Material], material_of: Array) -> None:
    """Vertex colours come before a material's."""
    shades = np.array([np.nan if material.texture.name else material.shade for material in materials])
    if not np.isnan(shades).all():
        colours = np.array([material.colour for material in materials])
        soup.paint(colours, np.repeat(material_of, soup.sizes), shades)
    if (points.widths >= 6).any():
        soup.paint(linear_colours(points.columns(3, 3)), soup.indices)
