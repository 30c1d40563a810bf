"""`gnomon build`"""

from __future__ import annotations

import math
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import click

from explorer.base.errors import InputError
from explorer.base.writing import check_not_an_input, check_output
from explorer.cli.figure import figure_options, save_figure
from explorer.cli.output import json_option, progress_bar, report
from explorer.cli.scene import SceneArguments, scene_options
from explorer.cli.values import Number
from explorer.cones.interval import PROOFS_REST_ON, rounded_up
from explorer.plots.chart import CHART_SUFFIXES

if TYPE_CHECKING:
    from explorer.cones.adaptive import Growth
    from explorer.cones.build import Build
    from explorer.cones.cone import Cone

Findings = tuple[dict[str, Any], list[tuple[str, str]]]

_LIGHTS_HELP = "A count to spread evenly (648 if unset); grid648, grid2592, yale19 or yale64; or a file."
_DELTA_HELP = "Add lights where the proof fails until δ ≤ D is certified for every lighting."
_MOST_HELP = "Where --delta and --epsilon give up; 5000 if unset."
_EPSILON_HELP = "Add lights where the cone is worst until the estimate of ε is under E."
_PLOT_HELP = "With --epsilon: compare with even spreads, and save ε against n as .png, .svg, .pdf or .csv."
_SRGB_HELP = "How photographs are stored. If unset: sRGB for 8-bit picture files, else linear."


@click.command("build", short_help="Build an illumination cone from a mesh or from photographs.")
@click.argument("source")
@click.option("-o", "--output", required=True, metavar="F.npz", help="The cone file to write.")
@click.option("--lights", metavar="N|NAME|FILE", help=_LIGHTS_HELP)
@click.option("--delta", type=Number(0, 1, True, True), metavar="D", help=_DELTA_HELP)
@click.option("--certify", is_flag=True, help="Prove δ for the given lights, over every lighting.")
@click.option("--epsilon", type=Number(0, 1, True, True), metavar="E", help=_EPSILON_HELP)
@click.option("--most-lights", type=click.IntRange(1), metavar="N", help=_MOST_HELP)
@click.option("--plot", metavar="FILE", help=_PLOT_HELP)
@click.option("--map", "heat_map", metavar="FILE", help="Save the estimate of ε over all lights, as a chart.")
@click.option("--no-measure", is_flag=True, help="Skip the estimate of ε and the bound of Lemma 3.3.")
@click.option("--srgb/--linear", default=None, help=_SRGB_HELP)
@scene_options(size=40, ambient=0.1)
@figure_options
@json_option
def command(
    source: str,
    output: str,
    lights: str | None,
    delta: float | None,
    certify: bool,
    epsilon: float | None,
    most_lights: int | None,
    plot: str | None,
    heat_map: str | None,
    no_measure: bool,
    srgb: bool | None,
    arguments: SceneArguments,
    as_json: bool,
) -> None:
    """Build an illumination cone.

    SOURCE is a mesh, a folder of photographs, or a K×H×W .npy. Photographs are taken as they are, unless
    --size gives their longer side.
    """
    from explorer.cones.file import CONE_SUFFIXES
    from explorer.io.pictures.photos import holds_photos

    check_output(output, CONE_SUFFIXES)
    if epsilon is None:
        _refuse({"plot": plot}, "needs --epsilon")
    if epsilon is None and delta is None:
        _refuse({"most-lights": most_lights}, "needs --epsilon or --delta")
    if holds_photos(source):
        mesh_options = dict.fromkeys(set(arguments.given) - {"size"}, True) | {
            "delta": delta,
            "certify": certify or None,
        }
        _refuse({"epsilon": epsilon, "map": heat_map, **mesh_options}, "applies to meshes only")
        report(as_json, *_from_photographs(source, output, lights, srgb, arguments))
        return
    _refuse({"srgb or --linear": srgb}, "applies to photographs only")
    if certify or delta is not None:
        _refuse(
            {"epsilon": epsilon, "map": heat_map},
            "is about the estimate ε, which a certified cone does without",
        )
        check_not_an_input([source, lights], {"--output": output})
        build = _certified(source, lights, delta, most_lights, not no_measure, arguments)
        report(as_json, *_joined(_save(build.cone, output), _certificate(build)))
        return
    if no_measure:
        _refuse({"epsilon": epsilon, "map": heat_map}, "cannot go with --no-measure")
    for chart in (plot, heat_map):
        if chart is not None:
            check_output(chart, CHART_SUFFIXES)
    check_not_an_input([source, lights], {"--plot": plot, "--map": heat_map})
    build = _from_mesh(source, lights, epsilon, most_lights, not no_measure, arguments)
    findings = [_save(build.cone, output), _accuracy(build)]
    if heat_map is not None:
        _save_map(build, heat_map)
    if build.growth is not None:
        findings.append(_outcome(build.growth))
    if plot is not None:
        findings.append(_compared(build, most_lights, plot))
    report(as_json, *_joined(*findings))


def _refuse(options: dict[str, Any], cause: str) -> None:
    for name, value in sorted(options.items()):
        if value is not None:
            raise InputError(f"--{name} {cause}")


def _from_photographs(
    source: str, output: str, lights: str | None, srgb: bool | None, arguments: SceneArguments
) -> Findings:
    from explorer.cones.detector import detector_for
    from explorer.cones.photo_cone import photo_cone

    width, height = arguments.size
    size = None if "size" not in arguments.given else width if width == height else (height, width)
    with progress_bar("Building") as progress:
        made = photo_cone(source, size, srgb, lights, progress)
    data, rows = _save(made.cone, output)
    tau = detector_for(made.cone).tau
    data |= {"decoding": made.photos.decoding, "skipped": made.photos.skipped, "tau_deg": tau}
    notes = replace(made.photos, skipped=made.skipped, warnings=()).notes  # `report` gives the warnings.
    rows.append(("Photographs", "; ".join(notes)))
    rows += [("Lights", str(made.light_file))] if made.light_file else []
    return data, [
        *rows,
        ("Default τ", f"{tau:.3g}°"),
        ("ε", "unknown: no guarantee is claimed for photographs"),
    ]


def _from_mesh(
    source: str,
    lights: str | None,
    epsilon: float | None,
    most: int | None,
    measure: bool,
    arguments: SceneArguments,
) -> Build:
    from explorer.cones.build import DEFAULT_LIGHTS, build_cone, build_to_epsilon
    from explorer.cones.cone import check_size
    from explorer.cones.light_sets import light_count
    from explorer.cones.subject import ConeRenderer
    from explorer.rendering.renderer import Renderer

    choice = DEFAULT_LIGHTS if lights is None else lights
    check_size(arguments.size[::-1], light_count(choice) or 1)
    with progress_bar("Building") as progress:
        subject = ConeRenderer(Renderer(arguments.open(source)), arguments.ambient)
        if epsilon is None:
            return build_cone(subject, choice, measure, progress)
        return build_to_epsilon(subject, epsilon, lights, most, progress)


def _certified(
    source: str,
    lights: str | None,
    delta: float | None,
    most: int | None,
    bound: bool,
    arguments: SceneArguments,
) -> Build:
    from explorer.cones.build import build_certified, check_certifiable
    from explorer.cones.subject import ConeRenderer
    from explorer.rendering.renderer import Renderer

    check_certifiable(arguments.ambient, arguments.given.get("bounces", 0))
    with progress_bar("Certifying") as progress:
        subject = ConeRenderer(Renderer(arguments.open(source)), arguments.ambient)
        return build_certified(subject, delta, lights, most, progress, bound)


def _certificate(build: Build) -> Findings:
    proof = build.certified
    delta = build.cone.certified
    assert proof is not None and delta is not None
    data = {
        "reached": proof.reached,
        "target": proof.target,
        "cells": proof.cells,
        "advice": proof.advice or None,
    }
    claim = f"≤ {rounded_up(delta)}, for every light and mixture, by a proof of {proof.cells:,} cells"
    rows = [("δ (certified)", claim if delta < 1 else "≤ 1, which says nothing: add lights, or raise α")]
    rows.append(("Rests on", PROOFS_REST_ON))
    if proof.target is not None:
        outcome = (
            "reached"
            if proof.reached
            else f"not reached with {len(build.cone.lights):,} lights. {proof.advice}"
        )
        rows.append(("Target", f"δ ≤ {proof.target:g}: {outcome}"))
    if build.bound is not None and math.isfinite(demanded := build.bound.demand.count(max(delta, 1e-12))):
        data["lights_demanded"] = demanded
        rows.append(("Lemma 3.3", f"for this δ it demands {demanded:.2g} lights (estimated)"))
    return data, rows


def _outcome(growth: Growth) -> Findings:
    outcome = "reached" if growth.reached else "not reached within the limit on lights"
    return {"target": growth.target, "reached": growth.reached}, [
        ("Target", f"ε under {growth.target:g}: {outcome}")
    ]


def _save_map(build: Build, path: str) -> None:
    from explorer.plots.epsilon import epsilon_map_chart

    assert build.estimate is not None and build.cone.camera is not None
    save_figure(epsilon_map_chart(build.estimate, build.cone.camera), path)


def _compared(build: Build, most: int | None, plot: str) -> Findings:
    from explorer.cones.adaptive import MOST_LIGHTS, compare_with_even
    from explorer.plots.epsilon import epsilon_chart

    assert build.growth is not None
    with progress_bar("Comparing with even spreads") as progress:
        comparison = compare_with_even(build.growth, most or MOST_LIGHTS, progress)
    save_figure(epsilon_chart(comparison, build.bound.demand.count if build.bound else None), plot)
    even = comparison.even.count_for(comparison.target)
    ratio = comparison.ratio
    text = f"about {even:,} lights" if even else f"more than {comparison.even.counts[-1]:,} lights"
    text += f"; this cone has {ratio:.2f} times as many" if ratio else ""
    return {"even_lights": even, "ratio": ratio}, [("An even spread needs", text)]


def _save(cone: Cone, output: str) -> Findings:
    from explorer.cones.file import save_cone

    save_cone(cone, output)
    height, width = cone.shape
    data: dict[str, Any] = {
        "columns": cone.columns,
        "lights": len(cone.lights),
        "width": width,
        "height": height,
    }
    data |= {
        "ambient": cone.ambient,
        "epsilon": cone.epsilon,
        "delta_certified": cone.certified,
        "output": output,
    }
    ambient = (
        f": {len(cone.lights):,} lights at α = {cone.ambient:g}, and the ambient image"
        if cone.ambient
        else ""
    )
    return data, [("Cone", f"{output}, {cone.columns:,} images of {width}x{height}{ambient}")]


def _accuracy(build: Build) -> Findings:
    if build.estimate is None or build.cone.camera is None:
        return {}, [("ε", "not measured")]
    epsilon = build.estimate.epsilon
    worst = build.estimate.worst_light
    bound = build.bound
    azimuth, elevation = build.cone.camera.angles(worst)
    degrees = math.degrees(math.asin(epsilon))
    rows = [
        (
            "ε (estimated)",
            f"{epsilon:.3g}, or {degrees:.2f}°, under the light at {azimuth:.1f},{elevation:.1f}",
        )
    ]
    delta, demanded = (
        (bound.delta, bound.demand.count(max(epsilon, 1e-12))) if bound else (math.inf, math.inf)
    )
    data = {"worst_light": worst, "lemma_bound": delta, "lights_demanded": demanded}
    if bound is None:
        cause = "for parts that cast no shadow" if build.cone.ambient else "at α = 0"
        return data, [*rows, ("Lemma 3.3", f"gives no bound {cause}")]
    if bound.demand.obstacle:
        return data, [*rows, ("Lemma 3.3", f"gives no bound: {bound.demand.obstacle}")]
    text = (
        f"δ ≤ {delta:.3g}, from estimated constants" if math.isfinite(delta) else "no bound for so few lights"
    )
    return data, [*rows, ("Lemma 3.3", f"{text}; for this ε it demands {demanded:.2g} lights")]


def _joined(*parts: Findings) -> Findings:
    return {key: value for data, _ in parts for key, value in data.items()}, [
        row for _, rows in parts for row in rows
    ]
