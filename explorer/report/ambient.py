"""The paper's Figure 1: one light on the face, at rising ambient levels."""

import numpy as np

from explorer.base.progress import Progress
from explorer.cones.angles import angles_between
from explorer.cones.dictionary import unit_rows
from explorer.plots.pictures import ambient_chart
from explorer.report.meshes import ReportMeshes
from explorer.report.plan import ReportSizes
from explorer.report.section import ReportFigure, Section

LEVELS = (0.0, 0.1, 0.5, 1.0, 5.0)
LIGHT = (70.0, 20.0)


def run(report_meshes: ReportMeshes, sizes: ReportSizes, progress: Progress) -> Section:
    renderer = report_meshes.face.renderer(sizes.picture, progress)
    ambient = renderer.ambient_image(progress)
    direct = renderer.image(renderer.camera.light(*LIGHT))
    images = {level: direct + level * ambient for level in LEVELS}
    units = unit_rows(np.array([image.ravel() for image in images.values()]))[0]
    sky = unit_rows(ambient.reshape(1, -1))[0]
    angles = angles_between(units, units @ sky.T * sky).tolist()
    dark = float(np.mean(direct.ravel()[np.unique(renderer.sensor.pixels)] == 0))
    caption = (
        "The exposure is divided by 1 + α/4, the most that a surface can receive, so that no image clips."
    )
    return Section(
        title="Ambient level",
        place="Figure 1",
        paper="Renders a face under extreme lights, from α = 0 to α = 5. A larger α gives a smaller cone.",
        found=f"At α = 0, {dark:.0%} of the face's pixels are black. The image's angle to the ambient image "
        f"is {angles[1]:.0f}° at α = {LEVELS[1]:g}, and {angles[-1]:.0f}° at α = {LEVELS[-1]:g}.",
        standing="estimated",
        method=f"Each image is ȳ[u] + α yₐ, where yₐ is the mean image over all lights. The light is "
        f"{LIGHT[0]:g}° to the camera's right and {LIGHT[1]:g}° up.",
        exhibits=[
            ReportFigure("ambient", ambient_chart(images, renderer.camera), caption, {"images": "estimated"})
        ],
        differences=[
            "The paper's faces are from the Bosphorus database, so the pictures compare in kind only."
        ],
        data={"levels": LEVELS, "angles_deg": angles, "black_share": dark},
    )
