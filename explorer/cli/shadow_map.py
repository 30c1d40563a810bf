"""The options of `gnomon shadows` that simulate a shadow map, and what it reports of one."""

from __future__ import annotations

import functools
from collections.abc import Callable, Sequence
from dataclasses import asdict, dataclass
from typing import TYPE_CHECKING, Any

import click

from explorer.base.errors import InputError
from explorer.base.point_text import point_text
from explorer.base.writing import check_output
from explorer.cli.output import progress_bar
from explorer.cli.surface import part_rows
from explorer.cli.values import Number
from explorer.shadows.mapping.options import MOST_SLOPE_BIAS, MOST_TAPS, MOST_TEXELS, ShadowMapOptions

if TYPE_CHECKING:
    from explorer.mesh.points import SurfacePoint
    from explorer.scene.camera import Vector
    from explorer.scene.lighting import GivenLight
    from explorer.scene.scene import Scene
    from explorer.shadows.mapping.bias_curve import BiasCurve
    from explorer.shadows.mapping.shadow_map import ShadowMap
    from explorer.shadows.shadow import Shadow

Command = Callable[..., Any]
Rows = list[tuple[str, str]]

# Each option, with the name of its value: a field of `ShadowMapOptions` or of `ShadowMapRequest`.
_OPTIONS: dict[str, tuple[str, dict[str, Any]]] = {
    "--shadow-map": (
        "resolution",
        {
            "type": click.IntRange(1, MOST_TEXELS),
            "metavar": "N",
            "help": "Compare an engine's shadow map of N×N texels with the exact shadow.",
        },
    ),
    "--bias": (
        "bias",
        {"type": float, "metavar": "B", "help": "Its bias along the light, in the mesh's units; 0 if unset."},
    ),
    "--slope-bias": (
        "slope_bias",
        {
            "type": Number(-MOST_SLOPE_BIAS, MOST_SLOPE_BIAS),
            "metavar": "S",
            "help": "Draw each face deeper by S times its change of depth over a texel; 0 if unset.",
        },
    ),
    "--normal-offset": (
        "normal_offset",
        {
            "type": float,
            "metavar": "D",
            "help": "Look each point up this far along its normal, in the mesh's units; 0 if unset.",
        },
    ),
    "--pcf": (
        "pcf",
        {
            "type": click.IntRange(1, MOST_TAPS),
            "metavar": "K",
            "help": "Percentage-closer filtering with K×K taps; 1, which is none, if unset.",
        },
    ),
    "--map-faces": (
        "faces",
        {
            "type": click.Choice(["both", "front", "back"]),
            "help": "The faces that are drawn into the map, as the light sees them; both if unset.",
        },
    ),
    "--map-width": (
        "width",
        {
            "type": Number(0, min_open=True),
            "metavar": "W",
            "help": "The side of the map's square, centred on the object. If unset, it covers the scene's "
            "bounding sphere.",
        },
    ),
    "--best-bias": (
        "best_bias",
        {"is_flag": True, "help": "Also estimate the bias with the least wrong area."},
    ),
    "--bias-path": (
        "bias_path",
        {
            "type": click.Choice(["orbit", "day", "sun"]),
            "help": "Find that bias over 16 lights: around the up axis, through a made-up day, or along the "
            "path of --sun.",
        },
    ),
    "--bias-plot": (
        "bias_plot",
        {"metavar": "FILE", "help": "Save both errors against the bias, as .png, .svg, .pdf or .csv."},
    ),
}


@dataclass(frozen=True)
class ShadowMapRequest:
    options: ShadowMapOptions
    best_bias: bool = False
    bias_path: Any = None
    bias_plot: str | None = None


def shadow_map_options(command: Command) -> Command:
    """The command gets `shadow_map`: a `ShadowMapRequest`, or None."""

    @functools.wraps(command)
    def gathered(**values: Any) -> Any:
        typed = {option: values.pop(name) for option, (name, _) in _OPTIONS.items()}
        given = {option: value for option, value in typed.items() if value is not None and value is not False}
        if given and "--shadow-map" not in given:
            raise InputError(f"{next(iter(given))} needs --shadow-map")
        request = _request({_OPTIONS[option][0]: value for option, value in given.items()}) if given else None
        return command(shadow_map=request, **values)

    for option, (name, settings) in reversed(_OPTIONS.items()):
        click.option(option, name, **settings)(gathered)
    return gathered


def _request(values: dict[str, Any]) -> ShadowMapRequest:
    from explorer.plots.chart import CHART_SUFFIXES

    search = {name: values.pop(name) for name in ("best_bias", "bias_path", "bias_plot") if name in values}
    if "bias_plot" in search:
        check_output(search["bias_plot"], CHART_SUFFIXES)
    return ShadowMapRequest(
        ShadowMapOptions(**values), bool(search), search.get("bias_path"), search.get("bias_plot")
    )


def shadow_map_facts(
    request: ShadowMapRequest,
    mapped: ShadowMap,
    scene: Scene,
    light: GivenLight,
    points: Sequence[SurfacePoint],
) -> tuple[dict[str, Any], Rows]:
    """For the JSON and for a person. This also saves the plot."""
    from explorer.mesh.warning import announce

    lights = _lights(request, scene, light, mapped.shadow)
    if not mapped.covers_scene:
        announce(
            "--map-width", ["part of the scene lies outside the shadow map, and gets no shadow from it."]
        )
    with progress_bar("Measuring the shadow map") as progress:
        mapped.errors(progress)
    facts = [_errors(mapped), _points(mapped, points), _parts(mapped)]
    if request.best_bias:
        facts.append(_best_bias(request, _curve(request, scene, lights)))
    data = {key: value for some, _ in facts for key, value in some.items()}
    return {"shadow_map": data}, [row for _, rows in facts for row in rows]


def _lights(request: ShadowMapRequest, scene: Scene, light: GivenLight, shadow: Shadow) -> Sequence[Vector]:
    """Those for which the best bias is wanted."""
    from explorer.app.study.bias_lights import lights_on_path
    from explorer.app.study.settings import Settings
    from explorer.app.study.world_settings import WorldSettings
    from explorer.scene.camera import as_vector
    from explorer.scene.lighting import Lighting
    from explorer.scene.sun import Sun

    direction = as_vector(shadow.light)
    if request.bias_path is None:
        return [direction] if shadow.shines else []
    sun = light if isinstance(light, Sun) else None
    if request.bias_path == "sun" and sun is None:
        raise InputError("--bias-path sun needs --sun")
    lighting = Lighting.of(direction)
    world = WorldSettings(sun=sun)
    return lights_on_path(
        Settings(scene=scene, lighting=lighting, other=direction, path=request.bias_path, world=world)
    )


def _curve(request: ShadowMapRequest, scene: Scene, lights: Sequence[Vector]) -> BiasCurve:
    from explorer.shadows.mapping.bias_curve import bias_curve

    with progress_bar("Trying biases") as progress:
        curve = bias_curve(scene.mesh, lights, scene.up, request.options, progress)
    if request.bias_plot is not None:
        from explorer.plots.bias import bias_chart

        bias_chart(curve).save(request.bias_plot)
    return curve


def _errors(mapped: ShadowMap) -> tuple[dict[str, Any], Rows]:
    options = mapped.options
    areas = mapped.shadow.areas
    cast = areas.cast - mapped.shadow.beyond_ground
    rows = [
        ("Shadow map", f"{options.resolution}×{options.resolution} texels, each {mapped.texel:.4g} wide"),
        ("Falsely dark", _share(mapped.false_shadow_area, areas.lit, "lit")),
        ("Falsely lit", _share(mapped.false_light_area, cast, "cast")),
    ]
    if buried := mapped.buried_light_area:
        rows.append(("", f"{buried:.3g} of that is buried inside solids, where nobody sees it (estimated)"))
    return mapped.figures(), rows


def _share(area: float, whole: float, state: str) -> str:
    return f"{area:.4g}, {100 * area / whole:.3g}% of the {state} area (exact)" if area else "0 (exact)"


def _points(mapped: ShadowMap, points: Sequence[SurfacePoint]) -> tuple[dict[str, Any], Rows]:
    readings = [mapped.at_point(point) for point in points]
    rows = []
    for point, reading in zip(points, readings, strict=True):
        rows.append((f"Map at {point_text(point.position(mapped.shadow.mesh))}", reading.sentence))
        if reading.texel is not None and reading.state != "attached":
            depths = f"holds the depth {reading.stored_depth:.6g}; the point's is {reading.depth:.6g}"
            rows.append(("", f"texel {reading.texel[0]},{reading.texel[1]} {depths}"))
    return {"at": [asdict(reading) for reading in readings]}, rows


def _parts(mapped: ShadowMap) -> tuple[dict[str, Any], Rows]:
    parts = mapped.parts
    worst = sorted(parts, key=lambda part: -part.false_shadow_area - part.false_light_area)
    texts = [(name, f"{dark:.4g}, {lit:.4g}") for name, dark, lit in worst]
    rows = part_rows(texts, "falsely dark and falsely lit areas, the worst first (exact)", "--parts F.csv")
    rows[0] = "Errors by part", rows[0][1]
    return {}, rows if len(parts) > 1 else []


def _best_bias(request: ShadowMapRequest, curve: BiasCurve) -> tuple[dict[str, Any], Rows]:
    dark = float(curve.false_shadow_areas[curve.best_index])
    lit = float(curve.false_light_areas[curve.best_index])
    best = {"bias": curve.best_bias, "false_shadow_area": dark, "false_light_area": lit}
    lights = "for this light" if curve.light_count == 1 else f"over {curve.light_count} lights"
    bias = f"{curve.best_bias:g}{' or more' * curve.is_open_ended}"
    texels = f"{curve.best_bias / curve.texel:.3g} texels"
    rows = [
        ("Best bias", f"{bias}, which is {texels}, {lights} (estimated)"),
        (
            "",
            f"leaving {dark:.2g} falsely dark and {lit:.2g} falsely lit, buried surface aside (estimated)",
        ),
    ]
    if request.bias_plot is not None:
        rows.append(("Saved", request.bias_plot))
    return {"best": best | {"lights": curve.light_count}}, rows
