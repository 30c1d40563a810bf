"""`gnomon verify`"""

from __future__ import annotations

import os
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from explorer.base.errors import InputError
from explorer.base.writing import check_not_an_input, check_output
from explorer.cli.figure import figure_options, save_figure
from explorer.cli.output import json_option, progress_bar, report
from explorer.cli.photograph import (
    PhotoArguments,
    needs_own_camera,
    photograph_names,
    photograph_options,
    scene_for_photographs,
    verify_photographs,
)
from explorer.cli.scene import SceneArguments, scene_options
from explorer.cli.values import Number
from explorer.cones.interval import DEFAULT_PRECISION, FINEST_PRECISION
from explorer.plots.chart import CHART_SUFFIXES
from explorer.verification.ignore import DEFAULT_IGNORE, DEFAULT_OWN_COLOUR_IGNORE, LARGEST_IGNORE

if TYPE_CHECKING:
    from explorer.cones.cone import Cone
    from explorer.scene.scene import Scene
    from explorer.verification.verdict import Verdict

Outputs = dict[str, str | None]
"""The files to write, by their options."""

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
BOUNCES_HELP = "Prove with so many bounces. If unset, interreflection is tried before any rejection."
no_proof_option = click.option("--no-proof", is_flag=True, help="Use the stored images alone, by Lemma 2.3.")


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
@click.option("--grey", is_flag=True, help="Leave colour out of a photograph's test.")
@click.option(
    "--ignore",
    type=Number(0, LARGEST_IGNORE),
    metavar="SHARE",
    help="Drop up to this share of a photograph's worst pixels. If unset: none on black, and in clutter "
    f"{DEFAULT_OWN_COLOUR_IGNORE:g}, or {DEFAULT_IGNORE:g} with those of another colour.",
)
@scene_options(size=40, ambient=0.1, bounces_help=BOUNCES_HELP)
@figure_options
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
    grey: bool,
    ignore: float | None,
    arguments: SceneArguments,
    as_json: bool,
) -> None:
    """Accept an image if some lighting of the mesh comes within τ of it, and reject it if none can.

    Both are proven. A cone file finds its mesh; where there can be no proof, Lemma 2.3 decides by the
    angle to its images. An IMAGE is a picture file, a folder of them, or an H×W, H×W×3 or K×H×W .npy.
    A real photograph needs --align, and --camera or --points.
    """
    from explorer.cli.verdict_report import settings_json, settings_rows, verdict_json, verdict_rows
    from explorer.scene.placing import placing_note
    from explorer.verification.options import VerifyOptions, default_background
    from explorer.verification.verifier import Verifier

    outputs = {"--output": output, "--proof": proof_file, "--save-camera": photo.save_camera}
    _check_options(source, images, mesh, no_proof, arguments, outputs)
    if no_proof and ignore:
        raise InputError("--ignore cannot go with --no-proof")
    check_not_an_input([source, mesh, *images, *photo.files], outputs)
    background = photo.background or default_background(photo.has_camera)
    bounces = arguments.given.get("bounces")
    options = VerifyOptions(
        arguments.ambient, tau, eta, precision, not no_proof, bounces, background, photo.align
    )
    options = replace(options, grey=grey, ignore=ignore)
    verifier = Verifier(_subject(source, None if no_proof else mesh, arguments), options)
    notes: list[str] = []
    placed: list[str] = []
    results = list[dict[str, Any]]()
    rows = []
    with progress_bar("Verifying") as progress:
        if photo.given or ignore or (not is_cone_file(source) and needs_own_camera(images, arguments.size)):
            scene = scene_for_photographs(verifier, arguments, photo)
            placed += filter(None, [placing_note(scene.model)])
            names = photograph_names(images)
            _check_one_image(len(names), outputs)
            check_not_an_input([*names, scene.model.origin.path], outputs)
            options = replace(options, ambient=verifier.ambient, size=min(verifier.shape))
            verdicts = verify_photographs(scene, options, images, srgb, photo, notes, progress)
        else:
            share = 0.5 if bounces is None else 0.8  # The set-up for interreflection may yet follow.
            unproven = verifier.prepare(progress.part(0, share)).unproven
            if proof_file is not None and unproven:
                raise InputError(f"--proof has nothing to save: {unproven}")
            verdicts = verifier.verify_files(images, srgb, notes, progress.part(share, 1))
        # Only one verdict is held on to, since a proof is large. Photographs may differ in their τ.
        widest = None
        for verdict in verdicts:
            results.append({"image": verdict.name, **verdict_json(verdict)})
            rows += verdict_rows(verdict, options)
            _check_one_image(len(results), outputs)
            widest = verdict if widest is None or verdict.tau > widest.tau else widest
    assert widest is not None
    _save(widest, outputs)
    data = settings_json(widest, options) | {"notes": notes + placed, "results": results}
    report(as_json, data, settings_rows(widest, options, notes) + [("Note", note) for note in placed] + rows)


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


def _check_options(
    source: str,
    images: tuple[str, ...],
    mesh: str | None,
    no_proof: bool,
    arguments: SceneArguments,
    outputs: Outputs,
) -> None:
    from explorer.io.camera_file import CAMERA_SUFFIXES
    from explorer.io.pictures.photos import holds_photos

    if is_cone_file(source) and (typed := set(arguments.given) - {"bounces"}):
        raise InputError(f"--{min(typed)} applies to a mesh: a cone keeps the scene that it was built in")
    if mesh is not None and not is_cone_file(source):
        raise InputError("--mesh applies to a cone file")
    if not is_cone_file(source) and holds_photos(source):
        raise InputError(
            f"{source}: this is not a cone file or a mesh; `gnomon build` makes a cone of photographs"
        )
    if no_proof and outputs["--proof"] is not None:
        raise InputError("--proof cannot go with --no-proof")
    suffixes = {"--output": CHART_SUFFIXES, "--proof": (".npz",), "--save-camera": CAMERA_SUFFIXES}
    for option, path in outputs.items():
        if path is not None:
            check_output(path, suffixes[option])
    # The set-up takes seconds, which a mistyped name should not cost.
    if missing := next((image for image in images if not os.path.lexists(image)), None):
        raise InputError(f"{missing}: no such file or folder")


def _check_one_image(count: int, outputs: Outputs) -> None:
    for option, path in outputs.items():
        if path is not None and count > 1:
            raise InputError(f"{option} is for one image, and there are several")


def _subject(source: str, mesh: str | None, arguments: SceneArguments) -> Scene | Cone:
    from explorer.cones.file import load_cone
    from explorer.verification.verifier import with_mesh

    return with_mesh(load_cone(source), mesh) if is_cone_file(source) else arguments.open(source)


def _save(verdict: Verdict, outputs: Outputs) -> None:
    from explorer.io.camera_file import save_camera

    check_not_an_input([verdict.name], outputs)
    if (path := outputs["--proof"]) is not None:
        if verdict.proof is None:
            raise InputError(f"--proof has nothing to save: {verdict.unproven}")
        verdict.proof.save(path)
    if (path := outputs["--save-camera"]) is not None and verdict.pose is not None:
        save_camera(verdict.pose, path)
    if (path := outputs["--output"]) is not None:
        from explorer.plots.verdict import verdict_chart

        save_figure(verdict_chart(verdict), path)
