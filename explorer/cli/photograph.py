"""The part of `gnomon verify` that is for photographs: calibrated cameras, clutter and pose."""

from __future__ import annotations

import functools
from collections.abc import Callable, Sequence
from dataclasses import dataclass, fields
from typing import TYPE_CHECKING, Any

import click

from explorer.base.errors import InputError
from explorer.base.writing import check_not_an_input, check_output
from explorer.cli.output import progress_bar, report

if TYPE_CHECKING:
    from explorer.cli.scene import SceneArguments
    from explorer.cones.cone import Cone
    from explorer.scene.scene import Scene
    from explorer.verification.photographs.verdict import PhotoVerdict, PhotoVerifier
    from explorer.verification.photographs.view import Background

Command = Callable[..., Any]

_OPTIONS = (
    click.option("--align", is_flag=True, help="First fit the mesh's pose to each image."),
    click.option("--camera", metavar="F.json", help="A calibrated camera, with K, R and t as in OpenCV."),
    click.option(
        "--background",
        type=click.Choice(["black", "any"]),
        help="With any, only the object's own pixels count. If unset: any with --camera, else black.",
    ),
    click.option("--mask", metavar="FILE", help="A picture that is black where pixels are to be left out."),
    click.option("--impostor", metavar="MESH", help="Try this mesh, at the subject's place and size."),
    click.option("--save-camera", metavar="F.json", help="For one image: save its camera, as aligned."),
)


@dataclass(frozen=True)
class PhotoArguments:
    align: bool = False
    camera: str | None = None
    background: Background | None = None
    mask: str | None = None
    impostor: str | None = None
    save_camera: str | None = None

    @property
    def given(self) -> list[str]:
        """The options that were typed."""
        typed = [one.name for one in fields(self) if getattr(self, one.name) not in (None, False)]
        return ["--" + name.replace("_", "-") for name in typed]


@dataclass(frozen=True)
class VerifyArguments:
    """What the rest of `verify`'s options say."""

    scene: Scene
    """The scene's or the cone's. With --camera, only its size is used."""
    ambient: float
    images: Sequence[str]
    tau: float | None
    precision: float
    srgb: bool | None
    output: str | None
    proof: str | None


def needs_own_camera(images: Sequence[str], size: tuple[int, int]) -> bool:
    """Whether some image has other proportions than the scene's (W, H), so that shrinking it will not do."""
    from explorer.io.pictures.resample import check_proportions
    from explorer.verification.photographs.photograph import photograph_shapes

    shapes = {shape for path in images for shape in photograph_shapes(path).values()}
    try:
        for shape in shapes:
            check_proportions(shape, size[::-1], "", "")
    except InputError:
        return True
    return False


def scene_of(
    source: Cone | str, mesh: str | None, arguments: SceneArguments, photo: PhotoArguments, no_proof: bool
) -> tuple[Scene, float]:
    """The scene and α: a cone's, or those that the options give. A photograph needs a proof."""
    from explorer.cones.mesh_record import find_scene
    from explorer.verification.verifier import obstacle_to_proof

    option = next(iter(photo.given), "an image of other proportions")
    if no_proof:
        raise InputError(f"{option} cannot go with --no-proof")
    if photo.camera is not None and (typed := set(arguments.given) & {"view", "eye", "target", "fov"}):
        raise InputError(f"--{min(typed)} cannot go with --camera, which says where the camera is")
    if isinstance(source, str):
        if obstacle := obstacle_to_proof(arguments.ambient, arguments.given.get("bounces", 0)):
            raise InputError(f"{option} needs a proof: {obstacle}")
        return arguments.open(source), arguments.ambient
    if (
        obstacle := obstacle_to_proof(source.ambient, source.bounces, source.source)
    ) or source.camera is None:
        raise InputError(f"{option} needs a proof: {obstacle or 'the cone does not record its camera'}")
    try:
        return (
            source.found_scene if mesh is None else find_scene(source, mesh),
            source.ambient,
        )
    except InputError as error:
        raise InputError(f"{option} needs the cone's mesh: {error}") from error


def photograph_options(command: Command) -> Command:
    """Give a command these options, gathered in its argument `photo`."""

    @functools.wraps(command)
    def gathered(**values: Any) -> Any:
        photo = PhotoArguments(**{one.name: values.pop(one.name) for one in fields(PhotoArguments)})
        return command(photo=photo, **values)

    for option in reversed(_OPTIONS):
        option(gathered)
    return gathered


def verify_photographs(request: VerifyArguments, photo: PhotoArguments, as_json: bool) -> None:
    from explorer.io.meshes.load import load
    from explorer.scene.placing import placing_note
    from explorer.verification.photographs.impostors import standing_in_for
    from explorer.verification.photographs.move import BOUNDS, MOST_DISTANCE, MOST_SHIFT, MOST_TURN
    from explorer.verification.photographs.verdict import PhotoVerifier

    background = photo.background or ("black" if photo.camera is None else "any")
    size = min(request.scene.camera.shape)
    mesh = request.scene.mesh
    if photo.impostor is not None:
        mesh = standing_in_for(load(photo.impostor), request.scene)
    verifier = PhotoVerifier(mesh, background, request.ambient, size, request.tau, request.precision)
    found, notes = _verdicts(verifier, request, photo)
    _save(found[0], mesh.name, request, photo)
    placed = [note] if (note := placing_note(mesh)) else []
    tau = max(one.tau for one in found)
    bounds = {"turn_deg": MOST_TURN, "shift_radii": MOST_SHIFT, "distance_share": MOST_DISTANCE}
    data = {
        "threshold_deg": tau,
        "tau_deg": tau,
        "eta": None,
        "delta": None,
        "delta_allowed": None,
        "delta_certified": None,
        "lemma_holds": None,
        "remark": "",
        "unproven": None,
        "notes": notes + placed,
        "background": background,
        "pose_bounds": bounds if photo.align else None,
        "results": [_result(one) for one in found],
    }
    source = {"any": " (the default in clutter)", "black": " (the default on black)"}[background]
    rows = [
        ("Mesh", f"{mesh.name}, under all lights, α = {request.ambient:g}"),
        *(("Note", note) for note in placed),
        ("Accept", f"within τ = {tau:g}°{source * (request.tau is None)}"),
        *[("Pose", f"fitted, within {BOUNDS}")] * photo.align,
        ("Images", "; ".join(notes)),
    ]
    report(as_json, data, rows + [row for one in found for row in _rows(one)])


def _verdicts(
    verifier: PhotoVerifier, request: VerifyArguments, photo: PhotoArguments
) -> tuple[list[PhotoVerdict], list[str]]:
    from explorer.io.camera_file import read_camera
    from explorer.scene.pinhole import Pinhole
    from explorer.verification.photographs.photograph import photograph_shapes, read_photographs

    pinhole = None if photo.camera is None else read_camera(photo.camera)
    names = [name for path in request.images for name in photograph_shapes(path)]
    _check_outputs(names, request, photo)
    found: list[PhotoVerdict] = []
    notes: list[str] = []
    with progress_bar("Verifying") as progress:
        for path in request.images:
            for photograph in read_photographs(path, request.srgb):
                step = progress.part(len(found) / len(names), (len(found) + 1) / len(names))
                start = pinhole or Pinhole.of(request.scene.camera, photograph.shape)
                masked = photograph.with_mask(photo.mask)
                found.append(verifier.verify(masked, start, photo.align, step, photo.camera or "the camera"))
                notes += photograph.notes
    return found, list(dict.fromkeys(notes))


def _check_outputs(names: list[str], request: VerifyArguments, photo: PhotoArguments) -> None:
    from explorer.cones.proof.proof import PROOF_SUFFIXES
    from explorer.io.camera_file import CAMERA_SUFFIXES
    from explorer.plots.chart import CHART_SUFFIXES

    outputs = {"--output": request.output, "--proof": request.proof, "--save-camera": photo.save_camera}
    kinds = CHART_SUFFIXES, PROOF_SUFFIXES, CAMERA_SUFFIXES
    for (option, path), suffixes in zip(outputs.items(), kinds, strict=True):
        if path is not None:
            check_output(path, suffixes)
            if len(names) > 1:
                raise InputError(f"{option} is for one image, and there are several")
    check_not_an_input(
        [*request.images, *names, photo.camera, photo.mask, request.scene.mesh.origin.path], outputs
    )


def _save(found: PhotoVerdict, mesh_name: str, request: VerifyArguments, photo: PhotoArguments) -> None:
    from explorer.io.camera_file import save_camera

    if request.proof is not None:
        if found.proof is None:
            raise InputError(f"--proof: there is no proof to save, since {found.evidence.doubt}")
        found.proof.save(request.proof)
    if photo.save_camera is not None:
        save_camera(found.pose, photo.save_camera)
    if request.output is not None:
        from explorer.plots.photograph import photograph_chart

        photograph_chart(found, mesh_name).save(request.output)


def _result(found: PhotoVerdict) -> dict[str, Any]:
    evidence = found.evidence
    move = found.move
    zone = {"accept": "must accept", "reject": "must reject", "undecided": "buffer"}[found.verdict]
    return {
        "image": found.name,
        "verdict": found.verdict,
        "proven": found.verdict != "undecided",
        "reason": found.reason,
        "accept": found.accept,
        "zone": zone,
        "tau_deg": found.tau,
        "angle_deg": found.high,
        "angle_low_deg": found.low,
        "angle_high_deg": found.high,
        "angle_before_deg": found.angle_before,
        "pose": found.pose.as_json(),
        "turn_deg": move and move.degrees,
        "pose_at_bound": move and move.is_at_bound,
        "pixels": found.pixels,
        "object_pixels": vars(evidence.tally),
        "explained": evidence.explained,
        "detail": evidence.detail,
    }


def _rows(found: PhotoVerdict) -> list[tuple[str, str]]:
    evidence = found.evidence
    left_out = found.evidence.tally.left_out
    angle = "" if found.proof is None else f", {found.proof.interval} (certified)"
    rows = [
        (found.name, found.verdict + angle),
        ("", found.reason),
        (
            "  Pixels",
            f"{evidence.tally.used:,} of the object in use" + f"; left out: {left_out}" * bool(left_out),
        ),
    ]
    if found.proof is not None:
        detail = "" if evidence.detail is None else f"; detail matches by {evidence.detail:.2f}"
        rows.append(("  Explained", f"{evidence.explained:.0%} of the contrast{detail}"))
    if found.move is not None:
        before = "" if found.angle_before is None else f"; before, {found.angle_before:.1f}° (estimated)"
        rows.append(("  Aligned", found.move.description + before))
    return rows
