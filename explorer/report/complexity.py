"""The paper's Figure 8: complexity against γ, by object and by ambient level."""

from collections.abc import Sequence
from dataclasses import asdict, replace
from itertools import pairwise

import numpy as np

from explorer.base.progress import Progress
from explorer.cones.reduction.curve import ComplexityCurve, subject_curves
from explorer.cones.subject import ConeRenderer
from explorer.plots.reduction import complexity_chart
from explorer.report.meshes import ReportMeshes
from explorer.report.plan import GAMMA, ReportSizes
from explorer.report.section import ReportFigure, ReportTable, Section

_HEADER = ("Object", "α", "Rank", "Nonzeros", "Complexity of L + S", "Truncated SVD", "A stored sparse")


def run(report_meshes: ReportMeshes, sizes: ReportSizes, progress: Progress) -> Section:
    cases = [(model, 0.0) for model in report_meshes.models] + [
        (report_meshes.face, level) for level in sizes.ambients
    ]
    subjects = [ConeRenderer(model.renderer(sizes.cone_side, progress), level) for model, level in cases]
    found = subject_curves(subjects, sizes.lights, sizes.gammas, progress)
    curves = {(model.title, level): curve for (model, level), curve in zip(cases, found, strict=True)}
    objects = [replace(curve, label=title) for (title, level), curve in curves.items() if level == 0]
    levels = [
        replace(curves[report_meshes.face.title, level], label=f"α = {level:g}")
        for level in (0.0, *sizes.ambients)
    ]
    return Section(
        title="Complexity reduction",
        place="Figure 8",
        paper="The decomposition reduces the complexity in all cases, and more so as α increases.",
        found=finding(objects, levels),
        standing="certified",
        method=f"Each dictionary has {len(subjects[0].lights(sizes.lights)):,} lights and images of "
        f"{sizes.cone_side}×{sizes.cone_side}. Complexity is ((m + n)·rank + nonzeros) / (m·n), so 1 is no "
        "saving. Every point has a certificate that its cone moved by at most γ.",
        exhibits=[
            _plot(
                "objects",
                objects,
                "Three objects at α = 0",
                "Our counterpart of the left plot, with two baselines.",
            ),
            _plot("ambient", levels, "The face at each ambient level", "Our counterpart of the right plot."),
            _table(curves),
        ],
        differences=[
            "The paper solves a convex program by L-ADMM. We minimise the complexity itself, under the "
            "same condition of Theorem 6.3, so the curves need not match. For its solver, run “gnomon "
            "reduce --method convex”.",
            "The paper's text gives no values for these plots, so only its two claims are compared.",
            "Background and shadow are exact zeros, which cost nothing to store. The dotted lines show how "
            "much of the saving that alone explains.",
        ],
        data={
            "curves": [
                {"object": title.lower(), "ambient": level, "sparse_complexity": curve.sparse_complexity}
                | {"points": [asdict(point) for point in curve.points]}
                for (title, level), curve in curves.items()
            ]
        },
    )


def finding(objects: Sequence[ComplexityCurve], levels: Sequence[ComplexityCurve]) -> str:
    """`levels` are by rising α, and the first is also among `objects`."""
    values = [point.complexity for curve in (*objects, *levels[1:]) for point in curve.points]
    by_gamma = np.transpose([[point.complexity for point in curve.points] for curve in levels])
    falling = sum(all(lower < higher for higher, lower in pairwise(row)) for row in by_gamma)
    return (
        f"The complexity is from {min(values):.3f} to {max(values):.3f}, and under 1 in "
        f"{sum(value < 1 for value in values)} of {len(values)} cases. For the face, it falls with each "
        f"rise in α at {falling} of {len(by_gamma)} values of γ."
    )


def _plot(name: str, curves: Sequence[ComplexityCurve], heading: str, caption: str) -> ReportFigure:
    chart = replace(complexity_chart(curves), inches=(8.5, 3.6))
    return ReportFigure(
        f"complexity_{name}", chart, caption, {"γ": "certified", "complexity": "exact"}, heading
    )


def _table(curves: dict[tuple[str, float], ComplexityCurve]) -> ReportTable:
    rows = []
    for (title, level), curve in curves.items():
        point = next(point for point in curve.points if point.gamma == GAMMA)
        figures = point.rank, point.nonzeros, point.complexity, point.svd_complexity, curve.sparse_complexity
        rows.append((title, f"{level:g}", *figures))
    caption = f"At γ = {GAMMA:g}. The truncated SVD is certified at the same γ."
    return ReportTable("complexity", _HEADER, rows, caption, {"γ": "certified", "complexity": "exact"})
