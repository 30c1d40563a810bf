"""`gnomon shadows`"""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import click

from explorer.base.errors import InputError
from explorer.base.point_text import point_text
from explorer.base.writing import check_not_an_input, check_output
from explorer.cli.causes import cause_facts, terminator_facts
from explorer.cli.light import light_options, sun_facts
from explorer.cli.output import json_option, report
from explorer.cli.scene import SceneArguments, scene_options
from explorer.cli.shadow_map import ShadowMapRequest, shadow_map_facts, shadow_map_options
from explorer.cli.surface import at_option, part_rows, points_at, printable

if TYPE_CHECKING:
    from explorer.mesh.points import SurfacePoint
    from explorer.scene.camera import Vector
    from explorer.scene.lighting import GivenLight
    from explorer.shadows.export import Lines
    from explorer.shadows.shadow import Shadow

Facts = tuple[dict[str, Any], list[tuple[str, str]]]


@click.command("shadows", short_help="Measure the shadows of one light, and save their edges.")
@click.argument("source", metavar="MESH")
@light_options()
@at_option
@click.option("-o", "--output", metavar="FILE", help="Save lines as .vtp or .obj.")
@click.option(
    "--lines",
    type=click.Choice(["gnomon", "boundary", "both"]),
    help="What to save: the shadowing edges χ[u] (if unset), their shadows C[u], or both.",
)
@click.option("--parts", metavar="F.csv", help="Save each part's areas.")
@shadow_map_options
@scene_options()
@json_option
def command(
    source: str,
    light: GivenLight,
    positions: Sequence[Vector],
    output: str | None,
    lines: Lines | None,
    parts: str | None,
    shadow_map: ShadowMapRequest | None,
    arguments: SceneArguments,
    as_json: bool,
) -> None:
    """Measure the shadowing edges χ[u], and the lit, cast and attached areas, in all and by part.

    They are exact, and in the file's units. The camera only gives meaning to a light's angles.

    If the file has vertex normals, the JSON's `terminator` holds the `cut_off_area` that smooth shading
    lights but whose facets face away, the `exposed_area` of it that no other shadow hides, and the
    `unlit_area`, where it is the other way round. `at_causes` says why each point looks dark: blocker, night,
    facing_away, terminator, grazing, albedo, back_face (with --eye or --view), or null.

    With --shadow-map, it also simulates an engine's shadow map of the same light. The JSON's `shadow_map`
    then holds the options, the `texel`, the exact `false_shadow_area` and `false_light_area`, the same for
    the `parts`, the estimated `buried_light_area`, the depth test `at` each point, and the `best` bias, if
    that was asked for.
    """
    from explorer.shadows.export import LINE_SUFFIXES, save_lines
    from explorer.shadows.mapping.shadow_map import ShadowMap
    from explorer.shadows.shadow import Shadow
    from explorer.shadows.unreachable import save_parts

    if output is not None:
        check_output(output, LINE_SUFFIXES)
    elif lines:
        raise InputError("--lines needs --output")
    if parts is not None:
        check_output(parts, (".csv",))
    scene = arguments.open(source)
    mesh = scene.mesh
    plot = shadow_map.bias_plot if shadow_map else None
    check_not_an_input([mesh.origin.path], {"--output": output, "--parts": parts, "--bias-plot": plot})
    shadow = Shadow.of(mesh, arguments.lamp(light, scene))
    points = points_at(scene, positions, arguments)
    facts = [sun_facts(light), _whole(shadow), _unreachable(shadow), _points(shadow, points)]
    facts += [cause_facts(shadow, points, scene, arguments), terminator_facts(shadow), _parts(shadow)]
    columns = {}
    if shadow_map is not None:
        mapped = ShadowMap(shadow, shadow_map.options, scene.up)
        facts.append(shadow_map_facts(shadow_map, mapped, scene, light, points))
        columns["false_shadow_area"], columns["false_light_area"] = mapped.errors().part_areas.T
    if output is not None:
        save_lines(output, shadow, lines or "gnomon")
    if parts is not None:
        save_parts(parts, shadow, more=columns)
    saved = [("Saved", path) for path in (output, parts) if path is not None]
    data = {key: value for some, _ in facts for key, value in some.items()}
    report(as_json, data, [row for _, rows in facts for row in rows] + saved)


def _share(area: float, shadow: Shadow) -> str:
    return f"{area:.6g}, {area / sum(shadow.areas):.1%}"


def _whole(shadow: Shadow) -> Facts:
    from explorer.base.arrays import lengths

    areas = shadow.areas._asdict()
    boundary_length = float(lengths(shadow.boundary[:, 1] - shadow.boundary[:, 0]).sum())
    data = {
        "light": shadow.light,
        "gnomon_length": shadow.gnomon_length,
        "boundary_length": boundary_length,
        **{f"{state}_area": area for state, area in areas.items()},
        "beyond_ground_area": shadow.beyond_ground,
    }
    rows = [
        ("Casting edges χ[u]", f"{shadow.gnomon_length:.6g} long (exact)"),
        ("Shadow lines C[u]", f"{boundary_length:.6g} long (exact)"),
        *((f"{state.capitalize()} area", f"{_share(area, shadow)} (exact)") for state, area in areas.items()),
    ]
    if shadow.beyond_ground:
        text = "of the cast area runs off the ground (exact); χ[u] and C[u] stop at its edge"
        rows.append(("Beyond the ground", f"{shadow.beyond_ground:.6g} {text}"))
    return data, rows


def _unreachable(shadow: Shadow) -> Facts:
    try:
        whole, cast = shadow.unreachable
    except InputError:  # There is no ray tracer, which the exact figures do without.
        return {"unreachable_area": None, "unreachable_cast_area": None}, []
    rows = [
        ("Never lit", f"{_share(whole, shadow)} is buried or enclosed, and counted above (estimated)"),
        ("Cast in the open", f"{_share(shadow.areas.cast - cast, shadow)} (estimated)"),
    ]
    return {"unreachable_area": whole, "unreachable_cast_area": cast}, rows if whole else []


def _points(shadow: Shadow, points: Sequence[SurfacePoint]) -> Facts:
    found = [shadow.at_point(point) for point in points]
    rows = [
        (
            f"At {point_text(one.position)}",
            f"{one.state}{f', by {printable(one.shaded_by)}' if one.shaded_by else ''}",
        )
        for one in found
    ]
    normals = [shadow.mesh.normals[point.face] for point in points]
    return {"at": [one._asdict() for one in found], "at_normals": normals}, rows


def _parts(shadow: Shadow) -> Facts:
    parts = shadow.parts
    texts = [(name, ", ".join(f"{area:.6g}" for area in areas)) for name, *areas in parts]
    rows = part_rows(texts, "lit, cast and attached areas (exact)", "--parts F.csv")
    return {"parts": [part._asdict() for part in parts]}, rows if len(parts) > 1 else []
