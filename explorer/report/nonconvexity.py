"""The paper's Figures 4 and 5: its two measures of non-convexity, ν̃ and χ[u]."""

import numpy as np

from explorer.base.arrays import Array
from explorer.base.progress import Progress
from explorer.plots.pictures import gnomon_chart, visibility_chart
from explorer.rendering.sensor import Sensor
from explorer.report.meshes import ReportMeshes
from explorer.report.plan import ReportSizes
from explorer.report.section import ReportFigure, ReportTable, Section, light_name, listed
from explorer.shadows.shadow import Shadow
from explorer.shadows.visibility import Visibility, visibility_of

_HEADER = ("Object", "Light", "Mean ν̃", "Least ν̃, ν⋆", "Length of χ[u] / diameter", "Cast shadow / area")


def run(report_meshes: ReportMeshes, sizes: ReportSizes, progress: Progress) -> Section:
    maps = {}
    scenes = {}
    rows = []
    data = {}
    for k, model in enumerate(report_meshes.models):
        step = progress.part(k / len(report_meshes.models), (k + 1) / len(report_meshes.models), model.role)
        mesh = model.mesh
        renderer = model.renderer(sizes.picture, step)
        sky = visibility_of(mesh, step.part(0, 0.6))
        renderer.ambient_image(step.part(0.6, 1))
        shadow = Shadow(mesh, renderer.camera.light(*model.light))
        maps[model.title] = seen_visibility(sky, renderer.sensor)
        scenes[model.title] = (renderer, shadow)
        shares = shadow.gnomon_length / mesh.diameter, shadow.areas.cast / mesh.area
        rows.append((model.title, light_name(*model.light), sky.mean, sky.minimum, *shares))
        data[model.role] = {
            "nu_mean": sky.mean,
            "nu_min": sky.minimum,
            "light": shadow.light,
            "gnomon_length": shadow.gnomon_length,
            "diameter": mesh.diameter,
            "cast_area": shadow.areas.cast,
        }
    means = listed(f"{figures['nu_mean']:.2f} on the {role}" for role, figures in data.items())
    return Section(
        title="Two measures of non-convexity",
        place="Figures 4 and 5",
        paper="Illustrates the visibility ν̃ and the shadowing edges χ[u], with no numbers. "
        "On a convex body ν̃ is 1 and χ[u] is empty.",
        found=f"The mean of ν̃ is {means}.",
        standing="estimated",
        method="ν̃ is the cosine-weighted share of the sky that a point sees, from rays. χ[u] is the parts "
        "of edges that cast a shadow on the object itself, from clipping each edge in the light's view.",
        exhibits=[
            ReportFigure(
                "visibility",
                visibility_chart(maps),
                "ν̃ as the camera sees it, with no shading.",
                {"ν̃": "estimated"},
            ),
            ReportFigure(
                "gnomon",
                gnomon_chart(scenes),
                "χ[u] in yellow, where the camera sees it. The red arrow is the way that the light travels.",
                {"χ[u]": "exact", "images": "estimated"},
            ),
            ReportTable(
                "nonconvexity",
                _HEADER,
                rows,
                "Over the whole surface, hidden parts included. Lights are by azimuth and elevation.",
                {"ν̃": "estimated", "χ[u] and areas": "exact"},
            ),
        ],
        differences=[
            "The paper assumes a closed solid. Here a mesh may be open: a face blocks light on both sides "
            "and reflects on its front.",
            "ν⋆ comes from sampling and a local search, so the true minimum can be lower.",
        ],
        data=data,
    )


def seen_visibility(sky: Visibility, sensor: Sensor) -> Array:
    """(2, H, W): the mean of ν̃ on what each pixel sees, or NaN, and the share of the pixel that sees it."""
    used = sensor.gains > 0
    values = np.zeros(sensor.gains.shape)
    values[used] = sky.lattice.interpolate(sky.values, sensor.faces[used], sensor.weights[used])
    with np.errstate(invalid="ignore"):
        means = sensor.expose((values * sensor.gains).sum(axis=1)) / sensor.expose(sensor.gains.sum(axis=1))
    covered = sensor.expose((sensor.ray_faces >= 0).mean(axis=1)) / sensor.per_pixel**2
    return np.stack([means, covered]).reshape(2, *sensor.camera.shape)
