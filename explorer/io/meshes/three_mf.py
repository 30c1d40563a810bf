"""3MF, through its consortium's library: the items of the build, in the file's units, with z up.

Assimp loses the objects' names, and the objects that slicers keep in further files of the archive.
"""

import io
import re
import zipfile
from collections.abc import Callable, Iterator
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from explorer.base.arrays import Array
from explorer.base.errors import InputError
from explorer.io.meshes.assemblies import check_3mf_components
from explorer.io.meshes.child import DAMAGED, as_file, in_child
from explorer.io.meshes.colours import Textures, linear_colours
from explorer.io.meshes.instances import check_instances
from explorer.io.meshes.three_mf_slicers import NOT_CUT, SlicerSettings
from explorer.io.pictures.texture import read_texture
from explorer.mesh.corrections import MODIFIERS
from explorer.mesh.soup import MAX_BYTES, PolygonSoup, check_counts, instanced

_WRAPS = ("repeat", "mirror", "clamp", "clamp")
_BASE = 1
_TEXTURE = 2
_COLOURS = 3
_LINEAR = 1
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
    check_3mf_components(data)
    textures = Textures([])
    try:
        model = _model(data, textures.warnings)
    except ValueError:
        model = _model(_mended(data), textures.warnings)
    piece = cache(lambda number: _piece(model, model.GetMeshObjectByID(number), textures))
    slicer = SlicerSettings(data)
    modifiers = cache(lambda number: slicer.modifier_triangles(model.GetMeshObjectByID(number)))
    build = _build(model, slicer)
    soup = instanced((one.name, [(piece(one.number), one.matrix)]) for one in build)
    if build:
        soup.omitted[MODIFIERS] = np.concatenate([modifiers(one.number) | one.is_modifier for one in build])
    soup.textures = textures.images
    soup.warnings = textures.warnings + [NOT_CUT] * slicer.has_negative_volume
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


class _Placement(NamedTuple):
    number: int
    """Of the object."""
    name: str
    matrix: Array
    is_modifier: bool


def _build(model: Any, slicer: SlicerSettings) -> list[_Placement]:
    """The meshes of the build, in its order. An object without a name takes that of the one above it."""
    shapes: dict[int, Any] = {}

    def placement(shape: Any, transform: Any, owner: Any = None) -> _Placement:
        shapes[number := shape.GetUniqueResourceID()] = shape
        return _Placement(number, shape.GetName(), _matrix(transform), slicer.is_modifier(shape, owner))

    @cache
    def components(number: int) -> list[_Placement]:
        if shapes[number].IsMeshObject():
            return []
        if not shapes[number].IsComponentsObject():
            raise InputError("it holds a volume that is given by a formula: export it as triangles")
        group = model.GetComponentsObjectByID(number)
        parts = map(group.GetComponent, range(group.GetComponentCount()))
        return [placement(part.GetObjectResource(), part.GetTransform(), group) for part in parts]

    @cache
    def triangles(number: int) -> int:
        return model.GetMeshObjectByID(number).GetTriangleCount() if shapes[number].IsMeshObject() else 0

    items = model.GetBuildItems()
    roots = []
    while items.MoveNext():
        item = items.GetCurrent()
        roots.append(placement(item.GetObjectResource(), item.GetObjectTransform()))
    check_instances(
        [root.number for root in roots],
        lambda number: [part.number for part in components(number)],
        triangles,
    )
    meshes = {number for number, shape in shapes.items() if shape.IsMeshObject()}
    return [one for one in _expanded(roots, components) if one.number in meshes]


def _expanded(roots: list[_Placement], components: Callable[[int], list[_Placement]]) -> Iterator[_Placement]:
    pending = roots[::-1]
    while pending:
        yield (above := pending.pop())
        for number, name, matrix, is_modifier in reversed(components(above.number)):
            pending.append(
                _Placement(
                    number, name or above.name, above.matrix @ matrix, is_modifier or above.is_modifier
                )
            )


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
    bilinear = texture.GetFilter() == _LINEAR
    return textures.add(
        name, lambda: read_texture(bytes(file.WriteToBuffer()), name), (across, along), bilinear
    )
