"""The test image that a study's settings describe, and its verdict."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from explorer.app.results.cone_requests import ConeRequest
from explorer.app.results.prover import at_hand
from explorer.app.results.verdict_overlay import trial_lighting
from explorer.app.study.cone_options import ConeOptions
from explorer.app.study.settings import Settings
from explorer.base.arrays import Array
from explorer.base.errors import InputError
from explorer.base.progress import Progress
from explorer.base.recent import RecentValues
from explorer.cones.cone import Cone
from explorer.cones.detector import DEFAULT_TAU
from explorer.cones.file import CONE_SUFFIXES, load_cone
from explorer.cones.interval import interval_text
from explorer.cones.subject import ConeRenderer
from explorer.io.meshes.load import load
from explorer.io.meshes.samples import SAMPLES
from explorer.io.pictures.photos import Photos
from explorer.scene.placing import placing_note
from explorer.scene.scene import FACTS, Scene
from explorer.verification.options import VerifyOptions
from explorer.verification.ranking import RankedCone, ranked
from explorer.verification.stored_cone import read_test_images
from explorer.verification.trial_images import mixed_image, seen_as, with_noise
from explorer.verification.verdict import Verdict
from explorer.verification.verifier import Verifier
from explorer.verification.wording import headline_of

Source = ConeRenderer | Photos
_LAST_SAMPLE = RecentValues[ConeRenderer](1)
"""A lesson tries one impostor in several steps. A file is read again, since it may have changed."""


def prepare_source(cone: Cone, request: ConeRequest, options: ConeOptions, progress: Progress) -> Source:
    """All that is slow, and need not be done again when the light or α changes."""
    _ = cone.solver.dictionary.gram
    if options.test == "file":
        if not options.test_file:
            raise InputError("Choose an image to test, or drop one here.")
        return read_test_images(cone, options.test_file, options.test_srgb, progress)
    if options.test != "mesh":
        return request.subject(progress)
    cone = at_hand(cone, request.scene)
    if cone.scene is None or options.other_mesh not in SAMPLES:
        return _impostor(cone, options, progress)
    facts = [getattr(cone.scene, name) for name in FACTS]
    key = repr((options.other_mesh, options.align_impostors, cone.ambient, cone.scene.fingerprint, facts))
    return _LAST_SAMPLE.find(key) or _LAST_SAMPLE.keep(key, _impostor(cone, options, progress))


def _impostor(cone: Cone, options: ConeOptions, progress: Progress) -> ConeRenderer:
    subject = seen_as(cone, load(options.other_mesh), progress.part(0, 0.5), options.align_impostors)
    subject.renderer.ambient_image(progress.part(0.5, 1))
    return subject


def remark_on(source: Source, options: ConeOptions) -> str:
    """How an impostor was brought to the subject, if it was."""
    return (
        placing_note(source.renderer.mesh)
        if isinstance(source, ConeRenderer) and options.test == "mesh"
        else ""
    )


def judge(cone: Cone, source: Source, settings: Settings, proving: bool) -> Verdict:
    """By the stored cone alone. If a proof is to follow, τ is the proof's."""
    options = settings.cone_options
    image, name = _test_image(source, settings)
    tau = options.tau or (DEFAULT_TAU if proving else None)
    verifier = Verifier(cone, VerifyOptions(tau=tau, eta=options.eta, proof=False, bounces=cone.bounces))
    return verifier.verify(with_noise(image, options.noise), name)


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
    bounces = None if options.try_bounces else cone.bounces
    verifier = Verifier(
        cone,
        VerifyOptions(tau=options.tau, precision=options.precision, proof=options.prove, bounces=bounces),
    )
    verdict = verifier.verify(image, file.name, progress)
    angle = f"{interval_text(*verdict.bounds)} (certified)" if verdict.bounds else f"{verdict.angle:.2f}°"
    caveat = f" (no proof: {verdict.unproven})" if options.prove and verdict.is_by_lemma else ""
    line = f"{file.name}: {angle}, {headline_of(verdict).lower()}{caveat}"
    return _Entry(file.name, RankedCone.of(verdict), line)


def _test_image(source: Source, settings: Settings) -> tuple[Array, str]:
    options = settings.cone_options
    if isinstance(source, Photos):
        index = min(options.photograph, len(source.names)) - 1
        return source.images[index], source.names[index]
    if options.test != "mesh":
        source = replace(source, ambient=settings.lighting.ambient)
    lighting = trial_lighting(settings)
    count = len(lighting.lamps)
    words = [source.renderer.mesh.name]
    if count > 1:
        words.append(f"{count} lights")
    if lighting.environment:
        words.append(lighting.environment.source.label)
    if lighting.is_approximated:
        words.append("no cast shadows" if lighting.harmonics is None else "harmonics")
    return mixed_image(source, lighting), ", ".join(words)
