"""The paper's Figure 7: on a wall and a floor, the irradiance changes as √Δ."""

import math

import numpy as np

from explorer.base.arrays import Array
from explorer.base.progress import Progress
from explorer.bounds.constants import measure_constants
from explorer.bounds.curve import FITTED_UP_TO, SHORTEST, measure_curve
from explorer.io.meshes.load import load
from explorer.io.meshes.samples import SAMPLES, sample_path
from explorer.plots.curve import curve_chart
from explorer.plots.square_root import square_root_chart
from explorer.report.meshes import ReportMesh, ReportMeshes
from explorer.report.plan import ReportSizes
from explorer.report.section import ReportFigure, Section
from explorer.scene.camera import Camera
from explorer.scene.scene import Scene
from explorer.shadows.shadow import Shadow

# From the zenith, behind the wall. Beyond `_LAST` the shadow's edge leaves the floor.
_TILT = math.pi / 4
_LAST = math.atan(2)


def run(report_meshes: ReportMeshes, sizes: ReportSizes, progress: Progress) -> Section:
    # By its path, since a file named "toy" in the working folder would come before the sample.
    mesh = load(sample_path("toy")).with_albedo(1.0)
    preset = SAMPLES["toy"]
    toy = ReportMesh(
        "toy", Scene(mesh, Camera.framing(mesh, preset.view, preset.up)), preset.view, preset.light
    )
    renderer = toy.renderer(sizes.sweep_side, progress)
    constants = measure_constants(toy.mesh, renderer.camera, progress.part(0, 0.4))
    curve = measure_curve(renderer, _light(_TILT), _light(_LAST), progress.part(0.4, 0.8))
    near = curve.distances < 2 * math.sin((_LAST - _TILT) / 2)
    distances = curve.distances[near]
    measured = np.array([n.measured for n in curve.norms("direct")])[near]
    formula = _closed_form(distances)
    error = float(abs(measured / formula - 1).max())
    slack = constants.direct_bound(distances[0]) / measured[0]
    slopes = {"direct": curve.slope("direct"), "image": curve.slope("image")}
    shown = {where: "unresolved" if slope is None else f"{slope:.3f}" for where, slope in slopes.items()}
    picture = toy.renderer(sizes.picture, progress.part(0.8, 1))
    chart = square_root_chart(picture, Shadow(toy.mesh, curve.light), distances, measured, formula)
    return Section(
        title="The square-root law",
        place="Figure 7",
        paper="On two perpendicular surfaces, the change in irradiance is proportional to √Δ, as the bound "
        "is.",
        found=f"The fitted exponent of Δ is {shown['direct']} on the surface. The points agree with the "
        f"closed form to {int(-math.log10(max(error, 1e-15)))} digits.",
        standing="exact",
        method="A wall of 1×1 stands on a floor of 1×2, with an albedo of 1. The light u is behind the "
        "wall, 45° from the zenith, and u′ sinks away from it; Δ = ‖u − u′‖. Exponents are fitted from Δ = "
        f"{SHORTEST:g} to {FITTED_UP_TO:g}.",
        exhibits=[
            ReportFigure(
                "toy",
                chart,
                "As in the paper, the prediction is rescaled: here, to meet the first point. It is a law "
                "for small Δ, and the closed form has higher terms too.",
                {"points": "exact", "picture": "estimated"},
            ),
            ReportFigure(
                "toy_bounds",
                curve_chart(curve, constants),
                "The same on logarithmic axes, with the bounds at their true scale, and for the image too.",
                {"surface": "exact", "image and bounds": "estimated"},
            ),
        ],
        differences=[
            f"The paper drops the bound's constants. With them, at Δ = {SHORTEST:g}, Theorem 5.3 is "
            f"{slack:.0f} times the measurement (estimated).",
            f"The paper measures the surface only. In the image the exponent is {shown['image']} "
            "(estimated). A pixel averages over the strip that the shadow sweeps, so expect 1 once that "
            "strip is thinner than a pixel.",
            "The paper does not give the toy's sides or its light. We chose ones that have a closed form.",
        ],
        data={"slopes": slopes, "closed_form_error": error, "bound_over_measured": slack},
    )


def _light(tilt: float) -> tuple[float, float, float]:
    return 0.0, -math.sin(tilt), math.cos(tilt)


def _closed_form(distances: Array) -> Array:
    """‖D[u] − D[u′]‖: from the floor that both lights reach, and from the strip that only u does."""
    a = _TILT
    b = _TILT + 2 * np.arcsin(distances / 2)
    return np.sqrt((np.cos(a) - np.cos(b)) ** 2 * (2 - np.tan(b)) + np.cos(a) ** 2 * (np.tan(b) - np.tan(a)))
