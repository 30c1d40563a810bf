"""`gnomon verify`"""

from __future__ import annotations

from typing import TYPE_CHECKING

import click

from explorer.base.errors import InputError
from explorer.base.writing import check_apart
from explorer.cli.output import json_option, progress_bar, report
from explorer.cli.values import Number

if TYPE_CHECKING:
    from explorer.cones.cone import Cone
    from explorer.cones.detector import Detector
    from explorer.imaging.photos import Photos

srgb_option = click.option(
    "--srgb/--linear",
    default=None,
    help="How values are stored. If unset: like the cone's photographs, else sRGB for 8-bit pictures.",
)
_TAU_SOURCES = {"given": "", "default": " (the default)", "leave-one-out": " (from leave-one-out angles)"}


@click.command("verify", short_help="Accept or reject images by their angle to a cone.")
@click.argument("cone_file", metavar="CONE.npz")
@click.argument("images", nargs=-1, required=True, metavar="IMAGE...")
@click.option(
    "--tau", type=Number(0, 90, True, True), metavar="DEG", help="Accept all that is within this angle τ."
)
@click.option(
    "--eta", type=Number(0), metavar="E", help="Reject all beyond (1+η)τ; the smallest allowed if unset."
)
@srgb_option
@click.option("-o", "--output", metavar="FILE", help="For one image: draw it beside the cone's nearest.")
@json_option
def command(
    cone_file: str, images: tuple[str, ...], tau: float | None, eta: float | None, srgb: bool | None,
    output: str | None, as_json: bool,
) -> None:  # fmt: skip
    """Accept or reject images by their angle to a cone (Lemma 2.3).

    An IMAGE is a picture file, a folder of them, or an H×W or K×H×W .npy.
    """
    from explorer.cones.detector import detector_for
    from explorer.cones.file import load_cone
    from explorer.cones.verify import angles_of_files, read_test_images

    cone = load_cone(cone_file)
    detector = detector_for(cone, tau, eta)
    with progress_bar("Verifying") as progress:
        found, notes = angles_of_files(cone, images, srgb, progress)
    if output is not None:
        if len(found) > 1:
            raise InputError("--output draws one image, and there are several")
        _draw(cone, detector, read_test_images(cone, images[0], srgb), output)
    results = [
        {"image": path, "angle_deg": angle, "accept": detector.accepts(angle), "zone": detector.zone(angle)}
        for path, angle in found
    ]
    rows = [(path, _outcome(detector, angle)) for path, angle in found]
    data = {
        "threshold_deg": detector.threshold, "tau_deg": detector.tau, "eta": detector.eta,
        "delta": detector.delta, "delta_allowed": detector.delta_allowed, "lemma_holds": detector.holds,
        "remark": detector.remark, "notes": notes, "results": results,
    }  # fmt: skip
    report(as_json, data, [*_settings(cone, detector), ("Images", "; ".join(notes)), *rows])


def _outcome(detector: Detector, angle: float) -> str:
    caution = ", in the buffer" if detector.zone(angle) == "buffer" else ""
    return f"{angle:7.3f}°  {'accept' if detector.accepts(angle) else 'reject'}{caution}"


def _draw(cone: Cone, detector: Detector, photos: Photos, output: str) -> None:
    from explorer.cones.verify import verify
    from explorer.plots.verdict import verdict_chart

    check_apart(photos.paths, {"--output": output})
    name = photos.names[0]
    verdict_chart(verify(cone, photos.images[0], detector, name), name).save(output)


def _settings(cone: Cone, detector: Detector) -> list[tuple[str, str]]:
    parts = [] if cone.epsilon is None else [f"ε = {cone.epsilon:.3g} (estimated)"]
    parts += [] if cone.gamma is None else [f"γ = {cone.gamma:.3g} (certified)"]
    return [
        ("Cone", ", ".join([cone.name, f"{cone.columns:,} images", *parts])),
        ("Must accept", f"within τ = {detector.tau:.3g}°{_TAU_SOURCES[detector.tau_source]}"),
        ("Must reject", f"beyond {detector.reject_beyond:.3g}°, with η = {detector.eta:.3g}"),
        ("Threshold", f"ξ = {detector.threshold:.3f}°"),
        ("Note", detector.remark),
    ]
