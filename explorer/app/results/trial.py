"""The test image that a study's settings describe, and its verdict."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from explorer.app.results.cone_requests import ConeRequest
from explorer.app.results.prover import at_hand, own_scene
from explorer.app.results.verdict_overlay import lamps_of
from explorer.app.study.cone_options import ConeOptions
from explorer.app.study.settings import Settings
from explorer.base.arrays import Array
from explorer.base.errors import InputError
from explorer.base.progress import Progress
from explorer.cones.cone import Cone
from explorer.cones.detector import detector_for
from explorer.cones.file import CONE_SUFFIXES, load_cone
from explorer.cones.interval import HEADLINES, interval_text
from explorer.cones.subject import ConeRenderer
from explorer.io.meshes.load import load
from explorer.io.pictures.photos import Photos
from explorer.mesh.mesh import Mesh
from explorer.scene.placing import in_place_of, placing_note
from explorer.scene.scene import Scene
from explorer.verification.ranking import RankedCone, ranked
from explorer.verification.trial_images import mixed_image, seen_as, with_noise
from explorer.verification.verdict import Verdict, checked_image, read_test_images, verify
from explorer.verification.verifier import proving_detector, verifier_of_cone

Source = ConeRenderer | Photos


def prepare_source(cone: Cone, request: ConeRequest, options: ConeOptions, progress: Progress) -> Source:
    """All that is slow, and need not be done again when the light or α changes."""
    _ = cone.solver.dictionary.gram
    if options.test == "file":
        if not options.test_file:
            raise InputError("Choose an image to test, or drop one here.")
        return read_test_images(cone, options.test_file, options.test_srgb, progress)
    if options.test != "mesh":
        return request.subject(progress)
    own = own_scene(cone, request.scene)
    mesh = _impostor(cone, own.model if own else None, options, progress.part(0, 0.3))
    subject = seen_as(cone, mesh, progress.part(0.3, 0.5), own=mesh)  # It is in place already.
    subject.renderer.ambient_image(progress.part(0.5, 1))
    return subject


def _impostor(cone: Cone, own: Mesh | None, options: ConeOptions, progress: Progress) -> Mesh:
    """In the subject's place, and on a ground if the subject stood on one."""
    mesh = load(options.other_mesh)
    if options.align_impostors:
        from explorer.verification.photographs.impostors import aligned_with_cone

        mesh = aligned_with_cone(mesh, cone, own, progress)
    elif cone.camera is not None:
        mesh = in_place_of(mesh, own or cone.camera)
    return replace(cone.record.arrangement, hidden=()).of(mesh) if cone.record else mesh


def remark_on(source: Source, options: ConeOptions) -> str:
    """How an impostor was brought to the subject, if it was."""
    return (
        placing_note(source.renderer.mesh)
        if isinstance(source, ConeRenderer) and options.test == "mesh"
        else ""
    )


def judge(cone: Cone, source: Source, settings: Settings, proving: bool) -> tuple[Verdict, str]:
    """Against the stored cone, with the test image's name. If a proof is to follow, τ is the proof's."""
    options = settings.cone_options
    image, name = _test_image(source, settings)
    detector = (proving_detector if proving else detector_for)(cone, options.tau, options.eta)
    return verify(cone, with_noise(image, options.noise), detector, name), name


class _Entry(NamedTuple):
    name: str
    standing: RankedCone
    line: str


def rank_cones(
    folder: Path, image: Array, open_scene: Scene, options: ConeOptions, progress: Progress
) -> list[str]:
    """A line for each cone file in a folder, the nearest first. One that cannot be used says why."""
    entries = list[_Entry]()
    refused = []
    files = sorted(file for file in folder.glob("*") if file.suffix.lower() in CONE_SUFFIXES)
    if not files:
        raise InputError(f"{folder}: the folder holds no cone files")
    for index, file in enumerate(files):
        step = progress.part(index / len(files), (index + 1) / len(files))
        step(0)
        try:
            entries.append(_entry(file, image, open_scene, options, step))
        except InputError as error:
            refused.append(str(error))
    lines = []
    for index, others in ranked([entry.standing for entry in entries]):
        names = ", ".join(entries[other].name for other in others)
        lines.append(entries[index].line + f"; overlaps {names}, so their order is not proven" * bool(others))
    return lines + refused


def _entry(file: Path, image: Array, open_scene: Scene, options: ConeOptions, progress: Progress) -> _Entry:
    """Only words and numbers are kept, so that a gallery need not fit in memory."""
    cone = at_hand(load_cone(file), open_scene)
    checked_image(cone, image, file.name)  # Before the skies are traced for it.
    verifier = verifier_of_cone(
        cone, options.tau, proof=options.prove, precision=options.precision, progress=progress.part(0, 0.9)
    )
    verdict = verifier.verify(image, file.name, progress.part(0.9, 1))
    angle = f"{interval_text(*verdict.bounds)} (certified)" if verdict.bounds else f"{verdict.angle:.2f}°"
    caveat = f" (no proof: {verdict.unproven})" if options.prove and not verdict.proven else ""
    line = f"{file.name}: {angle}, {HEADLINES[verdict.verdict].lower()}{caveat}"
    return _Entry(file.name, RankedCone(verdict.angle, verdict.bounds), line)


def _test_image(source: Source, settings: Settings) -> tuple[Array, str]:
    options = settings.cone_options
    if isinstance(source, Photos):
        index = min(options.photograph, len(source.names)) - 1
        return source.images[index], source.names[index]
    if options.test != "mesh":
        source = replace(source, ambient=settings.lighting.ambient)
    lamps = lamps_of(settings)
    return mixed_image(source, lamps), source.renderer.mesh.name + f", {len(lamps)} lights" * (len(lamps) > 1)
