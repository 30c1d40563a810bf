"""`gnomon verify`"""

from __future__ import annotations

import os
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from explorer.base.errors import InputError
from explorer.base.writing import check_not_an_input, check_output
from explorer.cli.output import json_option, progress_bar, report
from explorer.cli.photograph import (
    PhotoArguments,
    VerifyArguments,
    needs_own_camera,
    photograph_options,
    scene_of,
    verify_photographs,
)
from explorer.cli.scene import SceneArguments, scene_options
from explorer.cli.values import Number
from explorer.cones.interval import DEFAULT_PRECISION, FINEST_PRECISION, interval_text, rounded_up
from explorer.plots.chart import CHART_SUFFIXES

if TYPE_CHECKING:
    from explorer.base.progress import Progress
    from explorer.verification.verdict import Verdict
    from explorer.verification.verifier import Verifier

srgb_option = click.option(
    "--srgb/--linear",
    default=None,
    help="How values are stored. If unset: like the cone's photographs, else sRGB for 8-bit pictures.",
)
precision_option = click.option(
    "--precision",
    type=Number(FINEST_PRECISION, 90),
    default=DEFAULT_PRECISION,
    show_default=True,
    metavar="DEG",
    help="Refine a proof until its bounds are this close.",
)
no_proof_option = click.option("--no-proof", is_flag=True, help="Use the stored images alone, by Lemma 2.3.")
_TAU_SOURCES = {"given": "", "default": " (the default)", "leave-one-out": " (from leave-one-out angles)"}


@click.command("verify", short_help="Accept or reject images, with a proof against every lighting.")
@click.argument("source", metavar="MESH|CONE.npz")
@click.argument("images", nargs=-1, required=True, metavar="IMAGE...")
@click.option(
    "--tau", type=Number(0, 90, True, True), metavar="DEG", help="Accept all that is within this angle τ."
)
@precision_option
@click.option("--proof", "proof_file", metavar="F.npz", help="For one image: save its proof.")
@click.option("--mesh", metavar="MESH", help="Where the cone's mesh is, if it has moved.")
@no_proof_option
@click.option(
    "--eta", type=Number(0), metavar="E", help="With no proof, reject all beyond (1+η)τ; the least if unset."
)
@srgb_option
@click.option("-o", "--output", metavar="FILE", help="For one image: draw it beside the nearest one.")
@photograph_options
@scene_options(size=40, ambient=0.1)
@json_option
def command(
    source: str,
    images: tuple[str, ...],
    tau: float | None,
    precision: float,
    proof_file: str | None,
    mesh: str | None,
    no_proof: bool,
    eta: float | None,
    srgb: bool | None,
    output: str | None,
    photo: PhotoArguments,
    arguments: SceneArguments,
    as_json: bool,
) -> None:
    """Accept an image if some lighting of the mesh comes within τ of it, and reject it if none can.

    Both are proven. A cone file finds its mesh; where there can be no proof, Lemma 2.3 decides by the
    angle to its images. An IMAGE is a picture file, a folder of them, or an H×W or K×H×W .npy.
    A real photograph needs --align, and mostly --camera.
    """
    _check_options(source, images, proof_file, mesh, no_proof, output, arguments)
    if photo.given or (not is_cone_file(source) and needs_own_camera(images, arguments.size)):
        from explorer.cones.file import load_cone

        subject = scene_of(
            load_cone(source) if is_cone_file(source) else source, mesh, arguments, photo, no_proof
        )
        verify_photographs(
            VerifyArguments(*subject, images, tau, precision, srgb, output, proof_file), photo, as_json
        )
        return
    notes: list[str] = []
    results = list[dict[str, Any]]()
    rows = []
    with progress_bar("Verifying") as progress:
        settings = {"tau": tau, "eta": eta, "proof": not no_proof, "precision": precision}
        verifier = _verifier(source, mesh, arguments, settings, progress.part(0, 0.8))
        if proof_file is not None and verifier.full is None:
            raise InputError(f"--proof has nothing to save: {verifier.unproven}")
        for path, verdict in verifier.verify_files(images, srgb, notes, progress.part(0.8, 1)):
            if results and (output or proof_file):
                option = "--output draws" if output else "--proof saves the proof of"
                raise InputError(f"{option} one image, and there are several")
            results.append({"image": path, **findings(verdict)})
            rows.append((path, outcome(verdict, precision)))
    _save(verdict, path, proof_file, output)
    detector = verifier.detector
    data = {
        "threshold_deg": detector.threshold,
        "tau_deg": detector.tau,
        "eta": detector.eta,
        "delta": detector.delta,
        "delta_certified": verifier.cone.delta_certified,
        "delta_allowed": detector.delta_allowed,
        "lemma_holds": detector.holds,
        "remark": _remark(verifier),
        "unproven": verifier.unproven or None,
        "notes": notes,
        "results": results,
    }
    report(as_json, data, [*_settings(verifier), ("Images", "; ".join(notes)), *rows])


def is_cone_file(name: str) -> bool:
    """By its name, or by what it holds: a cone file may have been given any name."""
    import zipfile

    if Path(name).suffix.lower() == ".npz":
        return True
    try:
        with zipfile.ZipFile(name) as archive:
            return "meta.npy" in archive.namelist()
    except (OSError, ValueError, RuntimeError, zipfile.BadZipFile):
        return False


def findings(verdict: Verdict) -> dict[str, Any]:
    return {
        "angle_deg": verdict.angle,
        "accept": verdict.accept,
        "zone": verdict.zone,
        "verdict": verdict.verdict,
        "proven": verdict.proven,
        "angle_low_deg": verdict.angle_low,
        "angle_high_deg": verdict.angle_high,
    }


def outcome(verdict: Verdict, precision: float) -> str:
    tau = f"τ = {verdict.detector.tau:.3g}°"
    proof = verdict.proof
    if verdict.bounds is None or not verdict.proven:
        caution = ", in the buffer" if verdict.verdict == "undecided" else ""
        return f"{verdict.angle:7.3f}°  {verdict.verdict}{caution}"
    count = len(proof.lights) if proof else len(verdict.lights[0])
    reason = {
        "accept": f"{count} light{'s' * (count != 1)} and ambient light reproduce it within {tau}",
        "reject": f"no lighting comes within {tau}",
        "undecided": f"{tau} lies between the bounds",
    }[verdict.verdict]
    if proof and proof.high - proof.low > (FINEST_PRECISION if proof.verdict == "undecided" else precision):
        reason += "; the bounds could not be brought closer, which a larger α would help"
    return f"{verdict.verdict}  {interval_text(*verdict.bounds)} (certified): {reason}"


def _check_options(
    source: str,
    images: tuple[str, ...],
    proof_file: str | None,
    mesh: str | None,
    no_proof: bool,
    output: str | None,
    arguments: SceneArguments,
) -> None:
    from explorer.io.pictures.photos import holds_photos

    if is_cone_file(source) and arguments.given:
        raise InputError(
            f"--{min(arguments.given)} applies to a mesh: a cone keeps the scene that it was built in"
        )
    if mesh is not None and not is_cone_file(source):
        raise InputError("--mesh applies to a cone file")
    if not is_cone_file(source) and holds_photos(source):
        raise InputError(
            f"{source}: this is not a cone file or a mesh; `gnomon build` makes a cone of photographs"
        )
    if no_proof and proof_file is not None:
        raise InputError("--proof cannot go with --no-proof")
    for path, suffixes in ((proof_file, (".npz",)), (output, CHART_SUFFIXES)):
        if path is not None:
            check_output(path, suffixes)
    # The set-up takes seconds, which a mistyped name should not cost.
    if missing := next((image for image in images if not os.path.lexists(image)), None):
        raise InputError(f"{missing}: no such file or folder")
    check_not_an_input([source, mesh, *images], {"--proof": proof_file, "--output": output})


def _verifier(
    source: str, mesh: str | None, arguments: SceneArguments, settings: dict[str, Any], progress: Progress
) -> Verifier:
    from explorer.cones.file import load_cone
    from explorer.verification.verifier import verifier_of_cone, verifier_of_scene

    if is_cone_file(source):
        return verifier_of_cone(load_cone(source), mesh=mesh, progress=progress, **settings)
    return verifier_of_scene(arguments.open(source), arguments.ambient, progress=progress, **settings)


def _save(verdict: Verdict, path: str, proof_file: str | None, output: str | None) -> None:
    if output is not None:
        from explorer.plots.verdict import verdict_chart

        check_not_an_input([path], {"--output": output})
        verdict_chart(verdict, Path(path).name).save(output)
    if proof_file is not None and verdict.proof is not None:
        verdict.proof.save(proof_file)


def _remark(verifier: Verifier) -> str:
    if verifier.full is None:
        return verifier.detector.remark
    count = len(verifier.full.sampled.points.gains)
    return f"Proven for every lighting, with the camera taken as {count:,} fixed samples of the surface."


def _settings(verifier: Verifier) -> list[tuple[str, str]]:
    cone = verifier.cone
    detector = verifier.detector
    tau = f"within τ = {detector.tau:.3g}°{_TAU_SOURCES[detector.tau_source]}"
    if verifier.full is not None:
        subject = f"{cone.name}, {cone.shape[1]}x{cone.shape[0]} pixels, α = {cone.ambient:g}"
        return [("Subject", subject), ("Accepts", f"{tau} of some lighting"), ("Proof", _remark(verifier))]
    parts = [] if cone.epsilon is None else [f"ε = {cone.epsilon:.3g} (estimated)"]
    parts += [] if cone.certified is None else [f"δ ≤ {rounded_up(cone.certified)} (certified)"]
    parts += [] if cone.gamma is None else [f"γ ≤ {rounded_up(cone.gamma)} (certified)"]
    return [
        ("Cone", ", ".join([cone.name, f"{cone.columns:,} images", *parts])),
        ("No proof" if cone.certified is None else "By its δ alone", verifier.unproven),
        ("Must accept", tau),
        ("Must reject", f"beyond {detector.reject_beyond:.3g}°, with η = {detector.eta:.3g}"),
        ("Threshold", f"ξ = {detector.threshold:.3f}°"),
        ("Note", detector.remark),
    ]
