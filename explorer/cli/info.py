"""`gnomon info`"""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import click

from explorer.base.point_text import point_text
from explorer.cli.output import json_option, report
from explorer.cli.scene import SceneArguments, scene_options

if TYPE_CHECKING:
    from explorer.mesh.faults.fault import Fault
    from explorer.mesh.mesh import Mesh


@click.command("info", short_help="Describe a mesh, its faults and its repairs.")
@click.argument("source", metavar="MESH")
@scene_options()
@json_option
def command(source: str, arguments: SceneArguments, as_json: bool) -> None:
    """Describe a mesh, in the file's own units, and list its faults and what was repaired on opening it.

    In JSON, `faults` has an entry for each kind of fault that was found: its `kind`, the `count` of places,
    whether it was `repaired`, and its total `size`, which is the length or the area that `measure` names. Its
    `places` are the 1,000 largest, each with a `position`, a `size`, a `face` of the file and a `part`.
    `repairs` has every note on loading, of colours and materials too. `closed` says that no edge has only one
    face, which also holds for an open sheet that is stored in both windings.
    """
    from explorer.mesh.faults.borders import surface_kind
    from explorer.mesh.faults.search import faults_of

    mesh = arguments.open(source).mesh
    faults = faults_of(mesh)
    facts = _facts(mesh) | {"faults": [fault.as_json() for fault in faults]}
    report(as_json, facts, _rows(facts, surface_kind(mesh)) + _fault_rows(faults))


def _facts(mesh: Mesh) -> dict[str, Any]:
    counts = mesh.edges.face_counts
    return {
        "name": mesh.name,
        "triangles_in_file": mesh.origin.triangles_in_file,
        "triangles": len(mesh.faces),
        "vertices": len(mesh.vertices),
        "closed": mesh.closed,
        "border_edges": int((counts == 1).sum()),
        "non_manifold_edges": int((counts > 2).sum()),
        "area": mesh.area,
        "diameter": mesh.diameter,
        "bounds": [mesh.vertices.min(axis=0), mesh.vertices.max(axis=0)],
        "albedo_max": mesh.albedo.largest,
        "albedo_source": _albedo_source(mesh),
        "flipped": int(mesh.origin.flipped.sum()),
        "orientation_guessed": mesh.origin.orientation_guessed,
        "repairs": mesh.repairs,
        "shape_repairs": [repair._asdict() for repair in mesh.origin.shape_repairs],
        "parts": mesh.origin.part_names,
        "up": mesh.origin.up,
    }


def _albedo_source(mesh: Mesh) -> str:
    if mesh.albedo.textures:
        return "texture"
    return "uniform" if mesh.albedo.corners.min() == mesh.albedo.largest else "colours"


def _rows(facts: dict[str, Any], surface: str) -> list[tuple[str, str]]:
    in_file = (
        "" if facts["triangles"] == facts["triangles_in_file"] else " ({triangles_in_file:,} in the file)"
    )
    surface += ", with {border_edges:,} border edges" * (not facts["closed"])
    if forks := facts["non_manifold_edges"]:
        surface += f"; {forks:,} edge{'s' * (forks > 1)} of three or more faces"
    albedo = (
        "{albedo_max:.3g}"
        if facts["albedo_source"] == "uniform"
        else "at most {albedo_max:.3g}, from the {albedo_source}"
    )
    templates = [
        ("Mesh", "{name}"),
        ("Triangles", "{triangles:,}" + in_file),
        ("Vertices", "{vertices:,}"),
        ("Surface", surface),
        ("Area", "{area:.6g} (exact)"),
        ("Diameter", "{diameter:.6g} (exact)"),
        ("Extent", " × ".join(f"{high - low:.6g}" for low, high in zip(*facts["bounds"], strict=True))),
        ("Albedo", albedo),
    ]
    if facts["orientation_guessed"]:
        templates.append(("Orientation", "a guess: --orientation keep or --orientation flip overrides it"))
    if facts["up"]:
        templates.append(("Up", "{up}, as the file states"))
    repairs = [
        ("" if k else "Loading", text) for k, text in enumerate(facts["repairs"] or ["changed nothing"])
    ]
    return [(label, text.format_map(facts)) for label, text in templates] + _parts(facts["parts"]) + repairs


def _fault_rows(faults: Sequence[Fault]) -> list[tuple[str, str]]:
    rows = [("Faults", "each with its number of places, and where the largest is" if faults else "none")]
    for fault in faults:
        size = f"{fault.measure} {fault.sizes.sum():.6g}"
        place = f"at {point_text(fault.positions[0])}, face {fault.faces[0]}"
        count = f"{fault.count:,} ({fault.extent()})"
        rows.append((f"  {fault.title}", f"{count} of {size}, {fault.outcome}; {place}"))
    return rows


def _parts(names: tuple[str, ...], most: int = 6) -> list[tuple[str, str]]:
    text = ", ".join(names[:most]) + f" and {len(names) - most:,} more" * (len(names) > most)
    return [("Parts", text)] if len(names) > 1 else []
