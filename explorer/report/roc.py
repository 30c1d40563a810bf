"""The paper's Figure 9: models of the face, against its own images and impostors'."""

import math
from collections.abc import Mapping

from explorer.base.progress import Progress
from explorer.cones.interval import PROOFS_REST_ON
from explorer.cones.subject import ConeRenderer
from explorer.plots.roc import roc_chart
from explorer.report.meshes import ReportMeshes
from explorer.report.plan import AMBIENT, GAMMA, ReportSizes
from explorer.report.section import ReportFigure, ReportTable, Section, listed
from explorer.scene.camera import Camera
from explorer.verification.roc import LIGHTINGS, Roc, RocCurve, Trials, roc_experiment

_FULL = ("C1", "C2")
_SIMPLE = ("C3", "C4", "S")
PAPER = dict.fromkeys(_FULL, "almost perfect") | dict.fromkeys(_SIMPLE, "above chance, often fails")
_FALSE_RATE = 0.01


def run(report_meshes: ReportMeshes, sizes: ReportSizes, progress: Progress) -> Section:
    subject = ConeRenderer(report_meshes.face.renderer(sizes.cone_side, progress), AMBIENT)
    roc = roc_experiment(
        subject,
        report_meshes.impostors,
        sizes.roc_lights,
        GAMMA,
        sizes.positives,
        sizes.negatives,
        progress=progress,
        proofs=sizes.proofs,
    )
    models = dict.fromkeys(curve.model for curve in roc.curves)
    areas = {lighting: {model: roc.curve(model, lighting).area for model in models} for lighting in LIGHTINGS}
    frontal = {
        model: area_in_front(roc.curve(model, "uniform"), subject.renderer.camera) for model in _SIMPLE
    }
    caption = "Uniform lights cover the sphere. Extreme ones have −0.1 ≤ u·c ≤ 0.4, with c toward the camera."
    return Section(
        title="Verification",
        place="Figure 9",
        paper="The full cone C1 and its reduction C2 perform almost perfectly. The simpler models C3, C4 "
        "and S are better than chance, but break down frequently.",
        found=finding(areas, sizes.positives, sizes.negatives),
        standing="estimated",
        method=f"Under each kind of lighting, {sizes.positives:,} images of {roc.names[0]} and "
        f"{sizes.negatives:,} of {listed(roc.names[1:])} are ranked by their angle to each model, at α = "
        f"{AMBIENT:g} and {sizes.cone_side}×{sizes.cone_side}. C3 and C4 are the cones of Yale B's lights, "
        "and S is the span of nine principal components of C1. Every cone includes the ambient image. "
        f"C is the cone of all lights, which the paper cannot measure: up to {sizes.proofs:,} of the "
        f"images are ranked by the upper end of a certified interval. {PROOFS_REST_ON}",
        exhibits=[ReportFigure("roc", roc_chart(roc), caption, {"curves": "estimated"}), _table(roc)],
        differences=[
            _harder(areas, frontal),
            "The paper gives curves and words, but no areas. How hard the test is depends on how alike the "
            "faces are, and the paper does not identify its own.",
            "The paper does not give this experiment's image size. We use the same as for complexity.",
            "S is fitted to images of unit length, since the test is of angles. The paper does not say how "
            "it scaled them.",
            "Test images come from the same renderer as the models, with no noise and no change of pose.",
        ],
        data={
            "areas": areas,
            "areas_in_front": frontal,
            "positives": sizes.positives,
            "negatives": sizes.negatives,
        },
    )


def finding(areas: Mapping[str, Mapping[str, float]], positives: int, negatives: int) -> str:
    def span(models: tuple[str, ...]) -> str:
        values = [each[model] for each in areas.values() for model in models]
        return " to ".join(dict.fromkeys(f"{value:.3f}" for value in (min(values), max(values))))

    # Two standard errors of the area that guessing gives (Mann and Whitney).
    chance = 0.5 + 2 * math.sqrt((positives + negatives + 1) / (12 * positives * negatives))
    weak = [model for model in PAPER if any(each[model] <= chance for each in areas.values())]
    verdict = (
        f"Not clearly above chance under one lighting or both: {listed(weak)}."
        if weak
        else "Every model beats chance by more than two standard errors."
    )
    whole = (
        f" For the cone of all lights it is {span(('C',))}."
        if all("C" in each for each in areas.values())
        else ""
    )
    return (
        f"The area under the curve is {span(_FULL)} for {listed(_FULL)}, and {span(_SIMPLE)} for "
        f"{listed(_SIMPLE)}. {verdict}{whole}"
    )


def area_in_front(curve: RocCurve, camera: Camera) -> float:
    """Without the lights that are further behind the face than any extreme one."""
    trials = curve.trials
    kept = trials.lights @ camera.axes[2] >= LIGHTINGS["extreme"][0]
    fewer = Trials(trials.images[kept], trials.lights[kept], trials.who[kept])
    return RocCurve(curve.model, curve.description, curve.lighting, fewer, curve.angles[kept]).area


def _harder(areas: Mapping[str, Mapping[str, float]], frontal: Mapping[str, float]) -> str:
    harder = sum(areas["extreme"][model] < areas["uniform"][model] for model in _SIMPLE)
    return (
        f"The paper calls extreme lights arguably harder. Here they lower the area for {harder} of the "
        f"{len(_SIMPLE)} simpler models. Uniform lights also come from behind the face; without those at "
        f"u·c < −0.1, the areas are {listed(f'{area:.3f} for {model}' for model, area in frontal.items())}."
    )


def _table(roc: Roc) -> ReportTable:
    header = ["Model", "Paper", *(f"{what}, {kind}" for what in ("Area", "Accepted") for kind in LIGHTINGS)]
    rows: list[tuple[str | float, ...]] = []
    for model in dict.fromkeys(curve.model for curve in roc.curves):
        curves = [roc.curve(model, lighting) for lighting in LIGHTINGS]
        name = f"{model} ({curves[0].description})"
        rows.append(
            (
                name,
                PAPER.get(model, "not measured"),
                *(curve.area for curve in curves),
                *map(_accepted, curves),
            )
        )
    caption = (
        "An area of 0.5 is chance. Accepted is the share of the subject's images that pass when at most "
        f"{_FALSE_RATE:.0%} of the impostors' do."
    )
    return ReportTable("roc_areas", header, rows, caption, {"our figures": "estimated"})


def _accepted(curve: RocCurve) -> float:
    _, false, true = curve.points
    return float(true[false <= _FALSE_RATE].max())
