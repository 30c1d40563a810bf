"""IFC: a building's elements, in metres, with z up. Rooms and openings are empty space, and are left out.

IfcOpenShell reads every version in double precision, but is large, and so an extra. Assimp reads IFC2x3.
"""

import re
from contextlib import suppress
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import numpy as np

from explorer.base.errors import InputError
from explorer.base.srgb import luminance
from explorer.io.meshes.assimp_scene import SINGLE, imported, root_matrix, scene_soup
from explorer.io.meshes.child import as_file, in_child
from explorer.io.meshes.colours import OPAQUE
from explorer.io.meshes.step import whole_exchange_file
from explorer.io.text import decode
from explorer.mesh.edits import counted
from explorer.mesh.soup import PolygonSoup, Rounding, instanced, single_step

_EXTRA = "Gnomon's extra `ifc` (run `pip install ifcopenshell`)"
# Assimp turns y up by a right angle of single precision, which this undoes to the last bit.
_COSINE = float(np.cos(np.float32(np.pi / 2)))
_UPRIGHT = np.array([[1, 0, 0, 0], [0, _COSINE, -1, 0], [0, 1, _COSINE, 0], [0, 0, 0, 1]])
_NEW_SHAPES = re.compile(
    rb"=\s*IFC\w*(FACESET|POINTLIST|ADVANCED|BSPLINE|TAPERED|FIXEDREFERENCE|SECTIONED|LINEARPLACE|MIRRORED"
    rb"|POLYGONAL\b|DIRECTRIX)"
)
_NOT_MATTER = (
    "IfcSpace",
    "IfcOpeningElement",
    "IfcAnnotation",
    "IfcGrid",
    "IfcVirtualElement",
    "IfcSpatialZone",
)
_SHAPES = re.compile(r"(#\d+)\s*=\s*IFCPRODUCTDEFINITIONSHAPE\b")
_TEXT = r"(?:'((?:[^']|'')*)'|\$)"
# An element's kind, identifier, name and shape.
_ELEMENTS = re.compile(
    rf"=\s*(IFC\w+)\s*\(\s*'([\w$]{{22}})'\s*,[^,]*,\s*{_TEXT}"
    r"(?:\s*,\s*(?:'(?:[^']|'')*'|\$)){2}\s*,[^,;]*,\s*(#\d+)"
)
_ESCAPES = re.compile(r"\\X2\\((?:[0-9A-F]{4})+)\\X0\\|\\X\\([0-9A-F]{2})|\\S\\(.)|''")


def read_ifc(data: bytes, path: Path) -> PolygonSoup:
    data = whole_exchange_file(data, "IFC")
    if find_spec("ifcopenshell"):
        return in_child("IFC", _with_ifcopenshell, data)
    stated = re.search(rb"FILE_SCHEMA[\s(]*'(\w+)", data)
    if not stated or stated[1].upper().startswith(b"IFC2"):
        return in_child("IFC", _with_assimp, data, False)
    # A later version is read as the old one, but only if all its shapes are of the old kinds, and come out.
    if not _NEW_SHAPES.search(data):
        with suppress(InputError):
            return in_child("IFC", _with_assimp, data.replace(stated[0], b"FILE_SCHEMA(('IFC2X3", 1), True)
    raise InputError(f"this file in {stated[1][:20].decode()} needs {_EXTRA}; or export the model as IFC2x3")


def _finished(soup: PolygonSoup, missing: list[str], advice: str) -> PolygonSoup:
    soup.up = "z"
    soup.notes.append("Lengths are in metres.")
    if missing:
        elements = f"{counted(len(missing), 'element')}, such as {missing[0]!r}"
        soup.warnings.append(f"The shape of {elements}, could not be read: {advice}.")
    return soup


def _with_assimp(data: bytes, must_be_whole: bool) -> PolygonSoup:
    names = _element_names(decode(data))
    # The library insists that each element has an owner, though it never looks at one.
    if first := re.search(rb"\n\s*(#\d+)\s*=", data):
        data = re.sub(rb"(=\s*IFC\w+\s*\(\s*'[\w$]{22}'\s*,\s*)\$", rb"\1" + first[1], data)
    scene = imported(data, ".ifc")
    soup = scene_soup(
        scene, _UPRIGHT @ root_matrix(scene), lambda node: names.get(node[-22:], ""), lambda _: b""
    )
    soup.two_sided = None
    soup.rounding = Rounding(single_step(soup.vertices), SINGLE, f"install {_EXTRA}")
    if re.search(rb"IFCRELVOIDSELEMENT|IFCBOOLEAN", data):
        soup.warnings.append(
            f"Openings and cuts may be missing or lack sides: for exact ones, install {_EXTRA}."
        )
    found = _with_shapes(scene)
    missing = [name for key, name in names.items() if key not in found]
    if missing and must_be_whole:
        raise InputError("some elements are missing")
    return _finished(soup, missing, f"install {_EXTRA}")


def _with_shapes(scene: Any) -> set[str]:
    """The identifiers of the elements that came out. A node's name ends in its element's."""
    pending = [scene.root_node]
    found = set()
    while pending:
        pending += (node := pending.pop()).children or ()
        if node.mesh_indices:
            found.add(node.name[-22:])
    return found


def _element_names(text: str) -> dict[str, str]:
    """By identifier, for the elements that have a shape. The library drops the letters that are not ASCII."""
    shapes = set(_SHAPES.findall(text))
    absent = {kind.upper() for kind in _NOT_MATTER}
    return {
        key: _ESCAPES.sub(_unescaped, name) or kind[3:].capitalize()
        for kind, key, name, shape in _ELEMENTS.findall(text)
        if shape in shapes and kind not in absent
    }


def _unescaped(match: re.Match[str]) -> str:
    if match[1]:
        return bytes.fromhex(match[1]).decode("utf-16-be", "replace")
    return chr(int(match[2], 16)) if match[2] else chr(ord(match[3]) + 128) if match[3] else "'"


def _with_ifcopenshell(data: bytes) -> PolygonSoup:
    import ifcopenshell.geom

    with as_file(data, ".ifc") as path:
        model = ifcopenshell.open(path)
        products = (one for one in model.by_type("IfcProduct") if not any(map(one.is_a, _NOT_MATTER)))
        waiting = {one.id(): one for one in products if _has_body(one)}
        warnings: list[str] = []
        shapes = ifcopenshell.geom.iterate(ifcopenshell.geom.settings(), model, include=[*waiting.values()])
        soup = instanced(
            (_name(waiting.pop(shape.id)), [(_piece(shape.geometry, warnings), _matrix(shape))])
            for shape in (shapes if waiting else ())
            if shape.id in waiting
        )
    soup.warnings += warnings
    return _finished(soup, [*map(_name, waiting.values())], "export the model with tessellated geometry")


def _has_body(product: Any) -> bool:
    forms = product.Representation.Representations if product.Representation else ()
    return any(
        form.RepresentationIdentifier in (None, "Body", "Facetation", "Body-FallBack") for form in forms
    )


def _name(product: Any) -> str:
    return product.Name or product.is_a()[3:].capitalize()


def _matrix(shape: Any) -> Any:
    return np.reshape(shape.transformation.matrix, (4, 4)).T


def _piece(geometry: Any, warnings: list[str]) -> PolygonSoup:
    indices = np.array(geometry.faces, np.int64)
    soup = PolygonSoup(np.reshape(geometry.verts, (-1, 3)), np.full(len(indices) // 3, 3), indices)
    # A material that the library makes up is named after the element's kind.
    styles = [
        None if style.name.startswith(("Ifc", "Default")) and "-" not in style.name else style
        for style in geometry.materials
    ]
    colours = [
        (style.diffuse.r(), style.diffuse.g(), style.diffuse.b()) if style else (np.nan,) * 3
        for style in styles
    ]
    soup.shades = luminance(np.array([*colours, (np.nan,) * 3]))[
        np.array(geometry.material_ids, np.int64)
    ].repeat(3)
    warnings += [OPAQUE] * any(style and style.transparency > 0.01 for style in styles)
    return soup
