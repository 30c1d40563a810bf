"""The paper's open problem: the images that a guarantee takes, by Lemma 3.3 and by a proof."""

import math
from dataclasses import replace

from explorer.base.progress import Progress
from explorer.bounds.counts import measure_demand, measure_spread
from explorer.cones.interval import PROOFS_REST_ON, rounded_up
from explorer.cones.proof.counts import AMBIENTS, certified_counts
from explorer.plots.certified import certified_chart
from explorer.report.meshes import ReportMeshes
from explorer.report.plan import ReportSizes
from explorer.report.section import ReportFigure, Section, Standing, listed


def run(report_meshes: ReportMeshes, sizes: ReportSizes, progress: Progress) -> Section:
    renderer = report_meshes.face.renderer(sizes.cone_side, progress)
    name = report_meshes.face.mesh.name
    first = measure_demand(renderer, AMBIENTS[0], progress.part(0, 0.1))
    demands = {first.ambient: first}
    for ambient in AMBIENTS[1:]:
        eta_star, norm = measure_spread(renderer, ambient, progress.part(0.1, 0.1))
        demands[ambient] = replace(first, ambient=ambient, eta_star=eta_star, ambient_norm=norm)
    curves = certified_counts(renderer.scene, AMBIENTS, sizes.deltas, progress.part(0.1, 1))
    ends = [(curve.ambient, curve.deltas[-1], curve.counts[-1]) for curve in curves]
    demanded = [demands[ambient].count(delta) for ambient, delta, _ in ends]
    lemma = listed(
        f"{count:.0e}".replace("e+", "e") if math.isfinite(count) else "no finite number"
        for count in demanded
    )
    ours = listed(f"{count:,} images have δ ≤ {rounded_up(delta)} at α = {a:g}" for a, delta, count in ends)
    standings: dict[str, Standing] = {"dots": "certified", "dashed lines": "estimated"}
    caption = "Each dot is a cone whose δ is proved for every light and every mixture of lights."
    return Section(
        title="A certified cone",
        place="Lemma 3.3 and Theorem 5.6",
        paper="Enough evenly spread lights bring the cone within any δ of the true one, and their number is "
        "polynomial in 1/δ.",
        found=f"{ours}. For the same δ, the lemma demands an estimated {lemma}.",
        standing="certified",
        method=f"Lights are added to a cone of {name}, at {sizes.cone_side}×{sizes.cone_side}, wherever a "
        f"proof over cells of the sphere fails. {PROOFS_REST_ON}",
        exhibits=[ReportFigure("guarantee", certified_chart(curves, demands), caption, standings)],
        differences=[
            "The paper has no such experiment. The lemma knows the object by a few constants, while the "
            "proof knows the sky of each sample.",
            "The proof is for the camera's fixed samples, and the lemma for the integral over each pixel.",
        ],
        data={
            "curves": [
                {
                    "alpha": curve.ambient,
                    "delta_certified": curve.deltas,
                    "images": curve.counts,
                    "images_demanded": [demands[curve.ambient].count(delta) for delta in curve.deltas],
                }
                for curve in curves
            ]
        },
    )
