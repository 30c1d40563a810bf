"""The test image that a study's settings describe, and its verdict."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path

import numpy as np

from explorer.base.arrays import Array
from explorer.base.errors import InputError
from explorer.base.progress import Progress
from explorer.cones.cone import Cone
from explorer.cones.detector import detector_for
from explorer.cones.file import CONE_SUFFIXES, load_cone
from explorer.cones.subject import Subject
from explorer.cones.trial_images import mixed_image, seen_as, with_noise
from explorer.cones.verify import Verdict, read_test_images, verify
from explorer.imaging.photos import Photos
from explorer.mesh.load import load
from explorer.results.cone_scene import Scene
from explorer.study.cone_options import ConeOptions
from explorer.study.settings import Settings

Source = Subject | Photos


def prepare_source(cone: Cone, scene: Scene, options: ConeOptions, progress: Progress) -> Source:
    """All that is slow, and need not be done again when the light or α changes."""
    _ = cone.solver.dictionary.gram
    if options.test == "file":
        if not options.test_file:
            raise InputError("Choose an image to test, or drop one here.")
        return read_test_images(cone, options.test_file, options.test_srgb, progress)
    if options.test != "mesh":
        return scene.subject(progress)
    subject = seen_as(cone, load(options.other_mesh), progress.part(0, 0.3))
    subject.renderer.ambient_image(progress.part(0.3, 1))
    return subject


def judge(cone: Cone, source: Source, settings: Settings) -> tuple[Verdict, str]:
    """With the test image's name."""
    options = settings.cone_options
    image, name = _test_image(source, settings)
    detector = detector_for(cone, options.tau, options.eta)
    return verify(cone, with_noise(image, options.noise), detector, name), name


def rank_cones(folder: Path, image: Array, progress: Progress) -> list[str]:
    """A line for each cone file in a folder, the nearest first. One that cannot be used says why."""
    ranked, refused = list[tuple[float, str]](), []
    files = sorted(file for file in folder.glob("*") if file.suffix.lower() in CONE_SUFFIXES)
    if not files:
        raise InputError(f"{folder}: the folder holds no cone files")
    for index, file in enumerate(files):
        progress(index / len(files))
        try:
            verdict = verify(load_cone(file), image, name=file.name)
        except InputError as error:
            refused.append(str(error))
        else:
            ranked.append((verdict.angle, f"{file.name}: {verdict.angle:.2f}°, {outcome(verdict).lower()}"))
    return [line for _, line in sorted(ranked)] + refused


def outcome(verdict: Verdict) -> str:
    return ("Accepted" if verdict.accept else "Rejected") + ", in the buffer" * (verdict.zone == "buffer")


def _test_image(source: Source, settings: Settings) -> tuple[Array, str]:
    options = settings.cone_options
    if isinstance(source, Photos):
        index = min(options.photograph, len(source.names)) - 1
        return source.images[index], source.names[index]
    if options.test != "mesh":
        source = replace(source, ambient=settings.ambient)
    held = [settings.camera.light(*angles) for angles in options.mix] if options.test == "mix" else []
    name = source.renderer.mesh.name + f", {len(held) + 1} lights" * bool(held)
    return mixed_image(source, np.array([settings.light, *held])), name
