"""The paper's Table 1: how near the difference of neighbouring images comes to Theorem 5.6."""

import math
from dataclasses import asdict, dataclass
from itertools import pairwise

import numpy as np

from explorer.base.parallel import each
from explorer.base.progress import Progress
from explorer.bounds.constants import Constants, measure_constants
from explorer.bounds.difference import difference_of
from explorer.bounds.grid import Grid
from explorer.bounds.sweep import UNRESOLVED, Sweep, measure_sweep
from explorer.plots.sweep import sweep_chart
from explorer.rendering.renderer import Renderer
from explorer.report.meshes import ReportMeshes
from explorer.report.plan import PAPER_STEP, ReportSizes
from explorer.report.section import ReportFigure, ReportTable, Section, listed
from explorer.shadows.shadow import Shadow

PAPER = {"vase": 0.1809, "face": 0.0302, "bunny": 0.0290}
_SHORT_PAIRS = 10
_SWEEP_CAPTION = (
    "Left: each pair of neighbouring lights. Right: the ratio over the sphere of lights. The ring marks r."
)


@dataclass(frozen=True)
class TightnessRow:
    """A ratio is None where no pair was resolved."""

    paper: float
    ratio: float | None
    at_paper_step: float | None
    """The largest ratio of some pairs at the paper's step, between the two lights that gave `ratio`."""
    bounce_factor: float
    """1 − ρ⋆ (1 − ν⋆), by which the ratios would shrink if the bound allowed for interreflection."""
    unresolved: int
    violations: int


def run(report_meshes: ReportMeshes, sizes: ReportSizes, progress: Progress) -> Section:
    rows = {}
    exhibits = []
    grid = Grid.with_step(sizes.step)
    for k, model in enumerate(report_meshes.models):
        step = progress.part(k / len(report_meshes.models), (k + 1) / len(report_meshes.models))
        renderer = model.renderer(sizes.sweep_side, step)
        sweep = measure_sweep(renderer, sizes.step, step.part(0, 0.98))
        constants = measure_constants(model.mesh, renderer.camera)
        short = _at_paper_step(renderer, sweep, constants, step.part(0.98, 1))
        ratio = worst.ratio if (worst := sweep.worst) else None
        rows[model.role] = TightnessRow(
            PAPER[model.role],
            ratio,
            short,
            1 - constants.transport_bound,
            sweep.count(UNRESOLVED),
            sweep.violations,
        )
        chart = sweep_chart(sweep)
        exhibits.append(
            ReportFigure(f"sweep_{model.role}", chart, _SWEEP_CAPTION, {"all": "estimated"}, model.title)
        )
    return Section(
        title="Tightness of the bound",
        place="Table 1",
        paper=f"r is {listed(f'{ratio:.4f} for the {role}' for role, ratio in PAPER.items())}. "
        "The bound holds in all cases, and is tightest for the vase.",
        found=finding(rows),
        standing="estimated",
        method="r is the largest ratio of ‖ȳ[u] − ȳ[u′]‖ to the bound of Theorem 5.6, over the "
        f"{grid.pairs:,} pairs of neighbours on a grid of {grid.step:g}°, in images of "
        f"{sizes.sweep_side}×{sizes.sweep_side}. All pairs are screened by subtracting images. The highest "
        "are then integrated over the exact shadows.",
        exhibits=[_table(rows, grid), *exhibits],
        differences=_differences(grid),
        data={"step": grid.step, "pairs": grid.pairs, **{role: asdict(row) for role, row in rows.items()}},
    )


def finding(rows: dict[str, TightnessRow]) -> str:
    ratios = {role: row.ratio for role, row in rows.items() if row.ratio is not None}
    if not ratios:
        return "No pair of lights was resolved, so there is no r."
    values = listed(f"{ratio:.4f} for the {role}" for role, ratio in ratios.items())
    above = sum(row.violations for row in rows.values())
    verdict = f"is exceeded in {above:,} of the" if above else "holds in all the"
    tightest = max(ratios, key=ratios.__getitem__)
    return f"r is {values}. The bound {verdict} resolved pairs, and is tightest for the {tightest}."


def _at_paper_step(
    renderer: Renderer, sweep: Sweep, constants: Constants, progress: Progress
) -> float | None:
    if not (worst := sweep.worst):
        return None
    start, end = np.transpose(sweep.grid.ends(worst.place))
    pairs = list(pairwise(np.linspace(start, end, round(sweep.grid.step / PAPER_STEP) + 1)))

    def ratio(pair: tuple) -> float:
        first, second = (Shadow(renderer.mesh, renderer.camera.light(*angles)) for angles in pair)
        reading = difference_of(renderer, first, second).reading
        return (
            reading.image.resolved * reading.image.measured / constants.image_bound(reading.distance, False)
        )

    return max(each(ratio, pairs[:: math.ceil(len(pairs) / _SHORT_PAIRS)], progress)) or None


def _table(rows: dict[str, TightnessRow], grid: Grid) -> ReportTable:
    header = (
        "Object",
        f"Paper's r, {PAPER_STEP:g}°",
        f"Our r, {grid.step:g}°",
        f"Our worst pair, cut to {PAPER_STEP:g}°",
        "Bounce factor",
        "Pairs dark or unresolved",
        "Pairs above the bound",
    )
    cells = [(role.capitalize(), *asdict(row).values()) for role, row in rows.items()]
    caption = (
        f"The cut pair is the largest ratio in up to {_SHORT_PAIRS} steps of the paper's size between the "
        "two lights that gave r. A whole sweep at that step includes those pairs."
    )
    return ReportTable("table1", header, cells, caption, {"our figures": "estimated"}, ".4f")


def _differences(grid: Grid) -> list[str]:
    coarse = (
        f"The paper's grid has a step of {PAPER_STEP:g}°, and this run's {grid.step:g}°. For small Δ the "
        "bound of a non-convex object goes as √Δ, while an image changes as Δ once its shadows move by less "
        "than a pixel. So a finer step tends to lower r, though it can also isolate a sudden change and "
        "raise it. The cut pair is a sample of this, and --full runs the paper's grid."
    )
    return [
        *([coarse] if grid.step != PAPER_STEP else []),
        "r depends on the mesh, its albedo, the camera's distance and the image's size. The paper states "
        "none of these, so its values cannot be matched one for one, and nothing here is tuned toward them.",
        "Theorem 5.6 divides by the bounce factor 1 − ρ⋆(1 − ν⋆). With no interreflection, we leave it "
        "out. The paper does not say whether it did. To keep the factor, multiply our ratios by that "
        "column.",
        "χ⋆ comes from a search over lights. If that misses the longest χ[u], the bound is too small and r "
        "too large.",
    ]
