"""IFC, through IfcOpenShell: a building's solid elements, in metres, with z up."""

from importlib.util import find_spec
from pathlib import Path
from typing import Any

import numpy as np

from explorer.base.errors import InputError
from explorer.io.meshes.child import as_file, in_child
from explorer.io.meshes.ifc_glass import glazing
from explorer.io.meshes.ifc_instances import check_instances
from explorer.io.meshes.ifc_site import site_place, true_north
from explorer.io.meshes.ifc_solids import solid_bodies
from explorer.io.meshes.step import whole_exchange_file
from explorer.mesh.edits import counted
from explorer.mesh.opacity import GLASS
from explorer.mesh.soup import PolygonSoup, instanced


def read_ifc(data: bytes, path: Path) -> PolygonSoup:
    data = whole_exchange_file(data, "IFC")
    if not find_spec("ifcopenshell"):
        raise InputError(
            "IFC is read by IfcOpenShell, which is not installed, perhaps because it has no build for this "
            "system: try `pip install ifcopenshell`, or export the model as glTF"
        )
    return in_child("IFC", _read, data)


def _read(data: bytes) -> PolygonSoup:
    import ifcopenshell

    with as_file(data, ".ifc") as path:
        model = ifcopenshell.open(path)
        bodies, left_out = solid_bodies(model)
        if not bodies:
            raise InputError(" ".join(["it holds no solid element.", *left_out]).rstrip("."))
        check_instances(bodies)
        soup = _tessellated(model, bodies)
        soup.north, doubts = true_north(model)
        soup.place = site_place(model)
    soup.up = "z"
    soup.notes += ["Lengths are in metres.", *left_out, *doubts]
    return soup


def _tessellated(model: Any, bodies: dict[Any, list[Any]]) -> PolygonSoup:
    import ifcopenshell.geom

    # Left to itself, the library may take a clearance for the body, or pass over a body's context.
    for product, representations in bodies.items():
        product.Representation.Representations = representations
    settings = ifcopenshell.geom.settings()
    contexts = {body.ContextOfItems.id() for representations in bodies.values() for body in representations}
    settings.set("context-ids", sorted(contexts))
    pieces: dict[str, PolygonSoup] = {}
    placed: dict[int, list[tuple[PolygonSoup, Any]]] = {}
    for shape in ifcopenshell.geom.iterate(settings, model, include=list(bodies)):
        geometry = shape.geometry
        if geometry.id not in pieces:
            pieces[geometry.id] = _piece(geometry, model.by_id(shape.id))
        if len(pieces[geometry.id].sizes):
            matrix = np.reshape(shape.transformation.matrix, (4, 4)).T
            placed.setdefault(shape.id, []).append((pieces[geometry.id], matrix))
    soup = instanced((_name(model.by_id(number)), copies) for number, copies in placed.items())
    missing = [product for product in bodies if len(placed.get(product.id(), ())) < len(bodies[product])]
    if missing:
        soup.warnings.append(
            f"The shape of {counted(len(missing), 'element')}, such as {_name(missing[0])!r}, "
            "could not be read: export the model with tessellated geometry."
        )
    return soup


def _name(product: Any) -> str:
    return product.Name or product.is_a()[3:].capitalize()


def _piece(geometry: Any, product: Any) -> PolygonSoup:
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
    style_of = np.array(geometry.material_ids, np.int64)
    soup.paint(np.reshape(colours, (-1, 3)), style_of.repeat(3))
    soup.set_opacity(GLASS, glazing(product, styles, style_of))
    return soup
