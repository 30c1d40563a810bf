"""From a study's settings to its cones and experiments. The slow calls import what they need."""

from __future__ import annotations

import zlib
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from explorer.app.study.cone_options import ConeOptions
from explorer.app.study.study import Study
from explorer.base.cached import Cache
from explorer.base.errors import InputError
from explorer.base.progress import Progress
from explorer.cones.cone import Cone, check_size
from explorer.io.meshes.load import load
from explorer.io.meshes.samples import FACES
from explorer.scene.camera import Camera
from explorer.scene.scene import Scene

if TYPE_CHECKING:
    from explorer.cones.build import Build
    from explorer.cones.reduction.curve import ComplexityCurve
    from explorer.cones.subject import ConeRenderer, LightChoice
    from explorer.rendering.renderer import Renderer
    from explorer.verification.roc import Roc

AMBIENT_LEVELS = (0.0, 0.1, 1.0)
_USUAL_PROOFS = ConeOptions().roc_proofs


@dataclass(frozen=True)
class ConeRequest:
    """A request for a `ConeRenderer`, which is quick to make and to compare."""

    scene: Scene
    ambient: float
    stand_in: str = ""
    """A file or a sample that takes the place of the scene's mesh. It is opened only once it is needed."""
    reframed: bool = False
    """Whether the stand-in gets a camera of its own."""
    cache: Cache = field(default_factory=Cache, compare=False)

    @staticmethod
    def of(study: Study, size: tuple[int, int] | None = None, last: ConeRequest | None = None) -> ConeRequest:
        """By default at the size that is set for cones. The `last` one's renderer is kept if it fits."""
        settings = study.settings
        camera = study.scene.camera
        scale = settings.cone_options.size / max(camera.shape)
        size = size or (max(round(camera.width * scale), 1), max(round(camera.height * scale), 1))
        request = ConeRequest(study.scene.resized(size), settings.lighting.ambient)
        if last and last.scene == request.scene and last.scene.mesh is study.mesh:
            return replace(last, ambient=request.ambient)
        return request

    @property
    def name(self) -> str:
        return Path(self.stand_in).name if self.stand_in else self.scene.model.name

    @property
    def size(self) -> tuple[int, int]:
        """Width and height."""
        return self.scene.camera.width, self.scene.camera.height

    @property
    def stamp(self) -> str:
        if not self.stand_in:
            return self.scene.fingerprint.cone_stamp(self.ambient)
        camera = None if self.reframed else self.scene.camera
        return repr((self.stand_in, (camera, self.size, self.scene.bounces, self.ambient)))

    def with_mesh(self, mesh: str) -> ConeRequest:
        return replace(self, stand_in=mesh, cache=Cache())

    def _opened(self) -> Scene:
        from explorer.verification.impostors import impostor_scene

        if not self.stand_in:
            return self.scene
        mesh = load(self.stand_in)
        if self.reframed:
            return replace(self.scene.with_mesh(mesh), camera=Camera.framing(mesh, size=self.size))
        return impostor_scene(mesh, self.scene)

    def subject(self, progress: Progress) -> ConeRenderer:
        from explorer.cones.subject import ConeRenderer
        from explorer.rendering.shared import shared_renderer

        def prepare() -> Renderer:
            renderer = shared_renderer(self._opened(), progress.part(0, 0.2, "Aiming the camera"))
            if renderer.bounces:
                renderer.interreflection(progress.part(0.2, 0.7, "Finding which patches see each other"))
            renderer.ambient_image(progress.part(0.7, 1, "Tracing ambient light"))
            return renderer

        return ConeRenderer(self.cache.get("renderer", prepare), self.ambient)


def chosen_lights(options: ConeOptions) -> LightChoice:
    if options.lights == "file" and not options.light_file:
        raise InputError("Choose a file of lights first.")
    if options.lights == "file":
        return Path(options.light_file)
    return options.count if options.lights in ("even", "adaptive") else options.lights


def build_from_mesh(request: ConeRequest, options: ConeOptions, progress: Progress) -> Build:
    """With previews, and without the bound of Lemma 3.3, which takes far longer."""
    from explorer.cones.build import build_cone, build_to_epsilon

    lights = chosen_lights(options)
    check_size(request.size[::-1], options.count if options.lights == "even" else 1)
    subject = request.subject(progress.part(0, 0.1))
    rest = _rest(progress, 0.1)
    if options.lights == "adaptive":
        return build_to_epsilon(subject, options.target, progress=rest, bound=False)
    return build_cone(subject, lights, options.measure, rest, bound=False)


def improve(request: ConeRequest, cone: Cone, target: float | None, progress: Progress) -> Build:
    """Measure ε for a cone of this scene; with a `target`, add lights until ε is under it."""
    from explorer.cones.build import build_cone, build_to_epsilon

    subject = request.subject(progress.part(0, 0.05))
    rest = _rest(progress, 0.05)
    if target is None:
        return build_cone(subject, cone.lights, True, rest, bound=False)
    # The first few of these lights were not chosen, so they would make no fair curve of ε against n.
    return replace(build_to_epsilon(subject, target, cone.lights, progress=rest, bound=False), growth=None)


def line_up(study: Study, request: ConeRequest) -> tuple[ConeRequest, tuple[str, ...]]:
    """The subject of an experiment and its impostors."""
    impostors = study.settings.cone_options.impostors
    sample = study.opened.source.sample
    if impostors:
        return request, impostors
    if sample in FACES:
        return request, tuple(face for face in FACES if face != sample)
    return replace(request.with_mesh(FACES[0]), reframed=True), FACES[1:]


@dataclass(frozen=True)
class RocRequest:
    request: ConeRequest
    impostors: tuple[str, ...]
    lights: int | str
    gamma: float | None
    positives: int
    negatives: int
    aligned: bool = False
    proofs: int = _USUAL_PROOFS

    @staticmethod
    def of(study: Study, request: ConeRequest) -> RocRequest:
        options = study.settings.cone_options
        gamma = options.gamma if options.roc_reduced else None
        counts = options.positives, options.negatives
        meshes = line_up(study, request)
        return RocRequest(
            *meshes, options.roc_lights, gamma, *counts, options.align_impostors, options.roc_proofs
        )

    @property
    def stamp(self) -> str:
        asked = self.request.stamp, self.impostors, self.lights, self.gamma, self.positives, self.negatives
        proofs = "" if self.proofs == _USUAL_PROOFS else f" {self.proofs} proofs"
        return repr(asked) + " aligned" * self.aligned + proofs

    def run(self, progress: Progress) -> Roc:

        from explorer.verification.roc import roc_experiment

        check_size(self.request.size[::-1], self.positives + self.negatives, "the test images")
        subject = self.request.subject(progress.part(0, 0.02))
        others = [load(one) for one in self.impostors]

        counts = self.positives, self.negatives
        rest = _rest(progress, 0.02)
        return roc_experiment(
            subject, others, self.lights, self.gamma, *counts, 0, rest, self.proofs, align=self.aligned
        )


@dataclass(frozen=True)
class ComplexityRequest:
    """A request for complexity against γ: of one cone, or of several scenes under the same lights."""

    source: Cone | tuple[ConeRequest, ...]
    lights: ConeOptions = field(default_factory=ConeOptions)

    @staticmethod
    def of(study: Study, request: ConeRequest, cone: Cone | None) -> ComplexityRequest:
        options = study.settings.cone_options
        if options.curves == "cone" and cone is not None:
            return ComplexityRequest(cone)
        lights = ConeOptions(lights=options.lights, count=options.count, light_file=options.light_file)
        if options.curves == "meshes":
            first, others = line_up(study, request)
            return ComplexityRequest((first, *map(first.with_mesh, others)), lights)
        levels = AMBIENT_LEVELS if options.curves == "ambient" else (request.ambient,)
        return ComplexityRequest(tuple(replace(request, ambient=level) for level in levels), lights)

    @property
    def whose(self) -> str:
        sources = (self.source,) if isinstance(self.source, Cone) else self.source
        return ", ".join(dict.fromkeys(source.name for source in sources))

    @property
    def stamp(self) -> str:
        if isinstance(self.source, Cone):
            sample = np.asarray(self.source.images)[:: 1 + self.source.pixels // 97]
            return f"{self.source!r} {zlib.crc32(sample.tobytes())}"
        lights = self.lights.lights, self.lights.count, self.lights.light_file
        return repr(([request.stamp for request in self.source], lights))

    def run(self, progress: Progress) -> tuple[ComplexityCurve, ...]:
        from explorer.cones.reduction.curve import complexity_curves, subject_curves

        if isinstance(self.source, Cone):
            cone = self.source
            name = f"{cone.name}, α = {cone.ambient:g}" if cone.source == "mesh" else cone.name
            return complexity_curves({name: np.asarray(cone.images)}, progress=progress)
        subjects = [request.subject(progress.part(0, 0)) for request in self.source]
        return subject_curves(subjects, chosen_lights(self.lights), progress=progress)


def _rest(progress: Progress, start: float) -> Progress:
    return progress.part(start, 1, on_preview=progress.on_preview)
