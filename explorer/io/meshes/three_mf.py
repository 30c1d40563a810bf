"""3MF, through its consortium's library: the items of the build, in the file's units, with z up.

Assimp loses the objects' names, and the objects that slicers keep in further files of the archive.
"""

import io
import re
import zipfile
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from explorer.base.arrays import Array
from explorer.base.errors import InputError
from explorer.io.meshes.child import DAMAGED, as_file, in_child
from explorer.io.meshes.colours import Textures, linear_colours
from explorer.io.pictures.texture import read_texture
from explorer.mesh.soup import MAX_BYTES, PolygonSoup, check_counts, instanced

_WRAPS = ("repeat", "mirror", "clamp", "clamp")
_BASE = 1
_TEXTURE = 2
_COLOURS = 3
_DEEPEST = 100
_UNKNOWN_EXTENSION = 32914
_COLLAPSED = re.compile(rb"""<triangle\s[^>]*?\bv[123]=["'](\d+)["'][^>]*\bv[123]=["']\1["'][^>]*/>""")
_TYPES = (
    b'<Types xmlns="http://schemas.openxmlformats.org/package/2006/content-types">'
    b'<Default Extension="rels" ContentType="application/vnd.openxmlformats-package.relationships+xml"/>'
    b'<Default Extension="model" ContentType="application/vnd.ms-package.3dmanufacturing-3dmodel+xml"/>'
    b"</Types>"
)
_LIST = (
    b'<Relationships xmlns="http://schemas.openxmlformats.org/package/2006/relationships"><Relationship '
    b'Target="/%s" Id="r" Type="http://schemas.microsoft.com/3dmanufacturing/2013/01/3dmodel"/>'
    b"</Relationships>"
)


def read_3mf(data: bytes, path: Path) -> PolygonSoup:
    try:
        size = sum(member.file_size for member in zipfile.ZipFile(io.BytesIO(data)).infolist())
    except (zipfile.BadZipFile, ValueError, NotImplementedError):
        raise InputError(f"{DAMAGED}, or is not 3MF: it is no whole zip archive") from None
    if size > MAX_BYTES:
        raise InputError(f"it unpacks to {size / 1e6:,.0f} MB, and the limit is {MAX_BYTES / 1e6:,.0f} MB")
    return in_child("3MF", _read, data, size=size)


def _read(data: bytes) -> PolygonSoup:
    textures = Textures([])
    try:
        model = _model(data, textures.warnings)
    except ValueError:
        model = _model(_mended(data), textures.warnings)
    piece = cache(lambda number: _piece(model, model.GetMeshObjectByID(number), textures))
    soup = instanced((name, [(piece(number), matrix)]) for number, name, matrix in _build(model))
    soup.textures = textures.images
    soup.warnings = textures.warnings
    soup.up = "z"
    return soup


def _model(data: bytes, warnings: list[str]) -> Any:
    import lib3mf

    model = lib3mf.get_wrapper().CreateModel()
    reader = model.QueryReader("3mf")
    reader.SetStrictModeActive(False)
    with as_file(data, ".3mf") as path:
        try:
            reader.ReadFromFile(path)
        except lib3mf.ELib3MFException as error:
            raise ValueError(str(error).rpartition(": ")[2]) from error
    if any(reader.GetWarning(k)[0] == _UNKNOWN_EXTENSION for k in range(reader.GetWarningCount())):
        warnings.append("It needs an extension of 3MF that cannot be read, so its shape may be incomplete.")
    return model


def _mended(data: bytes) -> bytes:
    """The library refuses triangles with a corner twice, and an archive that does not list its contents."""
    archive = zipfile.ZipFile(io.BytesIO(data))
    packed = io.BytesIO()
    members = {name: archive.read(name) for name in archive.namelist()}
    models = [name for name in members if name.lower().endswith(".model")]
    members |= {name: _COLLAPSED.sub(b"", members[name]) for name in models}
    if len(models) == 1:
        members = {"[Content_Types].xml": _TYPES, "_rels/.rels": _LIST % models[0].encode()} | members
    with zipfile.ZipFile(packed, "w") as mended:
        for name, content in members.items():
            mended.writestr(name, content)
    return packed.getvalue()


def _build(model: Any) -> Iterator[tuple[int, str, Array]]:
    items = model.GetBuildItems()
    while items.MoveNext():
        item = items.GetCurrent()
        yield from _meshes(model, item.GetObjectResource(), "", _matrix(item.GetObjectTransform()), 0)


def _meshes(
    model: Any, shape: Any, above: str, matrix: Array, depth: int
) -> Iterator[tuple[int, str, Array]]:
    if depth > _DEEPEST:
        raise InputError("its components form a loop")
    number = shape.GetUniqueResourceID()
    name = shape.GetName() or above
    if shape.IsMeshObject():
        yield number, name, matrix
    elif shape.IsComponentsObject():
        group = model.GetComponentsObjectByID(number)
        for part in map(group.GetComponent, range(group.GetComponentCount())):
            inner = matrix @ _matrix(part.GetTransform())
            yield from _meshes(model, part.GetObjectResource(), name, inner, depth + 1)
    else:
        raise InputError("it holds a volume that is given by a formula: export it as triangles")


def _matrix(transform: Any) -> Array:
    return np.r_[np.frombuffer(transform, np.float32).reshape(4, 3).T, [[0, 0, 0, 1]]]


def _rows(structures: list[Any], kind: type, width: int) -> Array:
    return np.frombuffer(b"".join(structures), kind).reshape(-1, width)


def _piece(model: Any, mesh: Any, textures: Textures) -> PolygonSoup:
    check_counts(mesh.GetVertexCount(), count := mesh.GetTriangleCount())
    indices = _rows(mesh.GetTriangleIndices(), np.uint32, 3).ravel()
    soup = PolygonSoup(_rows(mesh.GetVertices(), np.float32, 3), np.full(count, 3), indices)
    if mesh.BeamLattice().GetBeamCount():
        textures.warnings.append("Ignored the file's lattice of beams: export it as triangles.")
    paints = _rows(mesh.GetAllTriangleProperties(), np.uint32, 4).copy()
    group, paint, is_painted = mesh.GetObjectLevelProperty()
    if is_painted:
        paints[paints[:, 0] == 0] = group, paint, paint, paint
    for group in np.unique(paints[paints[:, 0] > 0, 0]).tolist():
        _paint(soup, paints[:, 0] == group, paints[:, 1:], model, group, textures)
    return soup


def _paint(
    soup: PolygonSoup, faces: Array, paints: Array, model: Any, group: int, textures: Textures
) -> None:
    """`paints` (F, 3) has the property of each corner; for the `faces`, it is one of this `group`."""
    kind = model.GetPropertyTypeByID(group)
    corners = faces.repeat(3)
    used, places = np.unique(paints[faces].ravel(), return_inverse=True)
    if kind in (_BASE, _COLOURS):
        colour = (
            model.GetBaseMaterialGroupByID(group).GetDisplayColor
            if kind == _BASE
            else model.GetColorGroupByID(group).GetColor
        )
        of_corner = np.full(len(corners), -1)
        of_corner[corners] = places
        soup.paint(linear_colours(_rows([*map(colour, used.tolist())], np.uint8, 4), 255), of_corner)
    elif kind != _TEXTURE:
        textures.warnings.append("Blended materials are not read, so their faces have the default albedo.")
    elif (place := _texture(mapping := model.GetTexture2DGroupByID(group), textures)) >= 0:
        if soup.uv is None or soup.texture_of is None:
            soup.uv = np.zeros((len(corners), 2))
            soup.texture_of = np.full(len(faces), -1)
        soup.uv[corners] = _rows([*map(mapping.GetTex2Coord, used.tolist())], np.float64, 2)[places]
        soup.whiten(corners)
        soup.texture_of[faces] = place


def _texture(mapping: Any, textures: Textures) -> int:
    texture = mapping.GetTexture2D()
    file = texture.GetAttachment()
    across, along = (_WRAPS[style] for style in texture.GetTileStyleUV())
    name = file.GetPath()
    return textures.add(name, lambda: read_texture(bytes(file.WriteToBuffer()), name), (across, along))
