"""The paper's Figure 6: images of the face as a low-rank part plus a sparse part."""

import numpy as np

from explorer.base.progress import Progress
from explorer.cones.reduction.parts import column_parts
from explorer.cones.reduction.reduce import reduce
from explorer.cones.subject import ConeRenderer
from explorer.plots.pictures import decomposition_chart
from explorer.report.meshes import ReportMeshes
from explorer.report.plan import AMBIENT, GAMMA, ReportSizes
from explorer.report.section import ReportFigure, Section, light_name

# The dictionary's nearest lights to these are shown.
_AZIMUTHS = (-75, -44, 6, 44, 84)
_ELEVATIONS = (16, 36, 66, -34, 6)


def run(report_meshes: ReportMeshes, sizes: ReportSizes, progress: Progress) -> Section:
    renderer = report_meshes.face.renderer(sizes.parts_side, progress)
    cone = ConeRenderer(renderer, AMBIENT).cone(sizes.lights, progress.part(0, 0.2))
    images = np.asarray(cone.images)
    camera = renderer.camera
    reduction = reduce(images, GAMMA, progress=progress.part(0.2, 1))
    factors = reduction.factors
    shown = {
        light_name(*map(float, camera.angles(cone.lights[k]))): column_parts(images, factors, k, cone.shape)
        for k in (camera.light(_AZIMUTHS, _ELEVATIONS) @ cone.lights.T).argmax(axis=1)
    }
    caption = (
        "One column for each light, by azimuth and elevation. In S, blue darkens L and red brightens it."
    )
    return Section(
        title="Low rank plus sparse",
        place="Figure 6",
        paper="A low-rank term captures the smooth variation of the images, while cast shadows are often "
        "sparse.",
        found=f"L has rank {factors.rank} and S fills {factors.nonzeros / images.size:.1%} of the entries. "
        f"They take {factors.complexity:.1%} of the dictionary's numbers, and move its cone by at most γ = "
        f"{reduction.gamma_certified:.3g}.",
        standing="certified",
        method=f"The dictionary A holds the face under {len(cone.lights):,} lights at α = {AMBIENT:g}, in "
        f"images of {sizes.parts_side}×{sizes.parts_side}. L + S stands in for A, with a certificate by "
        "Theorem 6.3.",
        exhibits=[
            ReportFigure(
                "decomposition",
                decomposition_chart(shown),
                caption,
                {"γ": "certified", "images": "estimated"},
            )
        ],
        differences=[
            "The paper does not give this figure's size, α or γ. We take α and γ from its ROC experiment.",
            "Nothing tells S where the shadows are. It takes the largest errors of L, whatever their cause.",
        ],
        data={
            "rank": factors.rank,
            "nonzeros": factors.nonzeros,
            "complexity": factors.complexity,
            "gamma_certified": reduction.gamma_certified,
        },
    )
