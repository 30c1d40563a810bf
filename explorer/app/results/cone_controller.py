"""The cone in use, what is known about it, and the jobs that replace it. The pages share this."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from threading import Event
from typing import TYPE_CHECKING, Any

import numpy as np

from explorer.app.controller.controller import OPTICS, Controller
from explorer.app.controller.signal import Signal
from explorer.app.results.certifying import certified_build, shortfall
from explorer.app.results.cone_requests import ConeRequest, build_from_mesh, chosen_lights, improve
from explorer.app.results.cone_results import WORK, ConeResults
from explorer.app.study.changes import Change
from explorer.app.study.cone_options import ConeOptions
from explorer.app.study.sky_maps import SkyMap
from explorer.app.study.stored_results import StoredResult
from explorer.base.arrays import Array
from explorer.base.progress import Progress
from explorer.cones.cone import Cone
from explorer.cones.provenance import differences

if TYPE_CHECKING:
    from explorer.cones.build import Build
    from explorer.cones.epsilon import Estimate
    from explorer.cones.photo_cone import PhotoCone
    from explorer.cones.proof.cover import Cover
    from explorer.cones.reduction.history import History
    from explorer.cones.reduction.reduce import Reduction

STATE = OPTICS | Change.ambient | Change.cone | Change.results | Change.cone_options | Change.cone_controller
"""The changes that can alter what a page says, apart from the light's."""
_REDRAW_SECONDS = 0.5


class ConeController:
    """Announces `Change.cone_controller` when a job moves on. Whatever is finished is in the study."""

    def __init__(self, controller: Controller) -> None:
        self.controller = controller
        self.study = controller.study
        self.building = controller.jobs.worker("Building the cone", cancellable=True)
        self.reducing = controller.jobs.worker("Reducing the cone", cancellable=True)
        self.built_anew = Signal[["Build"]]()
        self.draft: Build | None = None
        """The running build so far. It replaces the cone only once it is whole."""
        self.proving: Cover | None = None
        """The running proof of δ so far."""
        self.steps: History = ()
        """Of the running reduction."""
        self.enough = Event()
        self.asked: ConeOptions | None = self.options if self.reduction else None
        """The settings of the latest reduction, whether or not it ended."""
        self.files_taken = 0
        """Counts the test files that were handed over, so that one of the same name is read again."""
        self._after_build: Callable[[], None] | None = None
        self._request: ConeRequest | None = None
        self._photos = ""
        """Those of the last cone of photographs, which are also its first test images."""
        self._mapped: Estimate | None = None
        self._forms = self.dense, self.reduced
        for worker in (self.building, self.reducing):
            worker.busy_changed.connect(self._tidy)
        controller.changed.connect(self._follow)
        self._map_epsilon()

    @property
    def work(self) -> ConeResults:
        return self.study.result(WORK) or ConeResults.of(self.study.cone)

    @property
    def dense(self) -> Cone | None:
        return self.work.dense

    @property
    def reduced(self) -> Cone | None:
        return self.work.reduced

    @property
    def built(self) -> Build | None:
        return self.work.built

    @property
    def reduction(self) -> Reduction | None:
        return self.work.reduction

    @property
    def cover(self) -> Cover | None:
        """The cells of the running proof of δ, or else those of the cone's, if it is of this scene."""
        proof = self.built.certified if self.built and self.current and not self.draft else None
        return self.proving or (proof.cover if proof else None)

    @property
    def options(self) -> ConeOptions:
        return self.study.settings.cone_options

    def set(self, **changes: Any) -> None:
        self.study.update(cone_options=replace(self.options, **changes))

    def request(self, cone: Cone | None = None) -> ConeRequest:
        """The study's, at the size that is set or at that of a `cone`."""
        self._request = ConeRequest.of(self.study, cone.shape[::-1] if cone else None, self._request)
        return self._request

    def differences(self, cone: Cone | None) -> list[str]:
        if cone is None or cone.source != "mesh":
            return []
        settings = self.study.settings
        return differences(cone, settings.scene, settings.lighting.ambient)

    @property
    def current(self) -> bool:
        """Whether the cone in use is the open mesh's, as that is seen and lit now."""
        cone = self.study.cone
        return cone is not None and cone.source == "mesh" and not self.differences(cone)

    def directions(self, cone: Cone, lights: Array) -> Array:
        """Some of a cone's lights in the mesh's coordinates. Those of photographs turn with the camera."""
        return lights if cone.source == "mesh" else lights @ self.study.scene.camera.axes

    def column(self, cone: Cone) -> int:
        """The one whose light is nearest to u."""
        if not len(cone.lights):
            return min(self.options.photograph, cone.columns) - 1
        return int(np.argmax(self.directions(cone, cone.lights) @ self.study.settings.light))

    @property
    def next_target(self) -> float | None:
        """The ε to which adding lights would take the cone, if any can be added."""
        cone = self.study.cone
        target = self.options.target
        if cone is None or not self.current or (cone.epsilon or 0) < 1e-3:
            return None
        return min(target, float(f"{0.7 * (cone.epsilon or 0):.2g}"))

    @property
    def next_delta(self) -> float | None:
        """The same for a cone whose δ is certified."""
        cone = self.study.cone
        if cone is None or not self.current or (cone.certified or 0) < 1e-3:
            return None
        return min(self.options.delta, float(f"{0.7 * (cone.certified or 0):.2g}"))

    def build(self) -> None:
        options = self.options
        if options.source == "mesh" and options.certify:
            self._submit(partial(_certified, self.request(), options))
        elif options.source == "mesh":
            self._submit(partial(build_from_mesh, self.request(), options))
        elif options.photos:
            self.building.submit(
                partial(_from_photographs, options), partial(self._take_photos, options.photos)
            )
        else:
            self.controller.complain("Choose a folder of photographs first.")

    def improve(self, target: float | None) -> None:
        """Measure ε; with a `target`, add lights where the cone is worst."""
        if (cone := self.study.cone) is not None and self.current:
            self._submit(partial(improve, self.request(cone), cone, target), target)

    def certify(self, delta: float | None) -> None:
        """Prove δ for the cone's lights; with a `delta`, add to them until that is proved."""
        if (cone := self.study.cone) is not None and self.current:
            self._submit(partial(certified_build, self.request(cone), cone.lights, delta, self.options.most))

    def open(self, path: Path) -> None:
        self.building.submit(partial(_opened, path), lambda cone: self._use(ConeResults.of(cone)))

    def take_test_file(self, path: Path) -> None:
        self.files_taken += 1
        self.set(test="file", test_file=str(path), photograph=1)
        self.controller.announce(Change.cone_controller)

    def reduce(self) -> None:
        """After the running build, or a new one if there is no full cone."""
        if self.dense is None and not self.building.active:
            self.build()
        if self.building.active:
            self._after_build = self.reduce
        elif self.dense is not None:
            self.enough = Event()
            self.steps = ()
            self.asked = self.options
            work = partial(_reduced, self.dense, self.options, self.enough)
            self.reducing.submit(work, self._take_reduction, self._take_steps)

    def _submit(self, work: Callable[[Progress], Build], target: float | None = None) -> None:
        self.draft = None
        self.proving = None
        self.building.submit(work, partial(self._take_build, target), self._take_draft)

    def _use(self, work: ConeResults, *results: StoredResult, **options: Any) -> None:
        """A new cone, with what else is known about it and the `options` that suit it, as one undo step."""
        after = self._after_build
        self._after_build = None
        self.draft = None
        self.proving = None
        self.reducing.cancel()
        self._forms = work.dense, work.reduced
        changed = replace(self.options, **options)
        self.study.set_cone(work.dense or work.reduced, WORK.of(work), *results, cone_options=changed)
        if after is not None and self.dense is not None:
            after()

    def _take_draft(self, draft: Build | Cover) -> None:
        from explorer.cones.build import Build

        self.draft, self.proving = (draft, None) if isinstance(draft, Build) else (None, draft)
        self.controller.announce(Change.cone_controller)

    def _take_build(self, target: float | None, built: Build) -> None:
        of_photos = self.options.test == "file" and self.options.test_file in (
            self._photos,
            self.options.photos,
        )
        self._use(ConeResults.of(built.cone, built), test="live" if of_photos else self.options.test)
        target = built.growth.target if built.growth else target
        if target and (built.cone.epsilon or 0) >= target:
            self.controller.tell(
                f"The error ε is still over {target:g} at the limit of {len(built.cone.lights):,} lights."
            )
        if built.certified and not built.certified.reached:
            self.controller.tell(shortfall(built.certified))
        self.built_anew.emit(built)

    def _take_photos(self, path: str, made: PhotoCone) -> None:
        new = path != self._photos or self.options.test != "file"
        options: dict[str, Any] = {"test": "file", "test_file": path, "photograph": 1} if new else {}
        self._use(ConeResults.of(made.cone, notes=made.photos.decoding), **options)
        self._photos = path
        if self.study.settings.picker_map == "epsilon":
            self.study.amend("picker_map", "none")
        notes = list(made.warnings)
        if skipped := made.skipped:
            notes.append(f"Skipped {', '.join(skipped[:8])}{', …' * (len(skipped) > 8)}")
        if notes:
            self.controller.tell("\n".join(notes))

    def _take_steps(self, steps: History) -> None:
        """Drawing every step would slow the solver down."""
        if not self.steps or steps[-1].seconds > self.steps[-1].seconds + _REDRAW_SECONDS:
            self.steps = steps
            self.controller.announce(Change.cone_controller)

    def _take_reduction(self, result: tuple[Cone, Reduction]) -> None:
        work = replace(self.work, reduced=result[0], reduction=result[1])
        self._forms = work.dense, work.reduced
        self.study.set_cone(work.reduced, WORK.of(work), same=True)

    def _tidy(self) -> None:
        if not self.building.active:
            self.draft = None
            self.proving = None
            self._after_build = None
        self.controller.announce(Change.cone_controller)

    def _follow(self, names: Change) -> None:
        """A job that was started for one cone must not land on another, which undo or a file has brought."""
        forms = self.dense, self.reduced
        if Change.afresh in names or (Change.cone in names and forms != self._forms):
            self._forms = forms
            self.building.cancel()
            self.reducing.cancel()
        if Change.afresh in names:
            self._request = None
            self.enough = Event()
            self.asked = self.options if self.reduction else None
        elif names & STATE:
            self._map_epsilon()

    def _map_epsilon(self) -> None:
        shown = self.draft or self.built
        estimate = shown.estimate if shown and not self.differences(shown.cone) else None
        if estimate is not self._mapped or (estimate is not None and "epsilon" not in self.controller.maps):
            self._mapped = estimate
            text = "Cone error, estimated: the sine of each light's angle"
            sky = SkyMap.through(text, estimate.directions, estimate.sines) if estimate else None
            self.controller.set_map("epsilon", sky)


def _certified(request: ConeRequest, options: ConeOptions, progress: Progress) -> Build:
    if options.lights == "adaptive":
        return certified_build(request, None, options.delta, options.most, progress)
    return certified_build(request, chosen_lights(options), None, options.most, progress)


def _from_photographs(options: ConeOptions, progress: Progress) -> PhotoCone:
    from explorer.cones.photo_cone import photo_cone

    return photo_cone(options.photos, options.photo_size, options.srgb, progress=progress)


def _opened(path: Path, progress: Progress) -> Cone:
    from explorer.cones.file import load_cone

    progress(0, "Opening the cone")
    return load_cone(path)


def _reduced(cone: Cone, options: ConeOptions, enough: Event, progress: Progress) -> tuple[Cone, Reduction]:
    from explorer.cones.reduction.reduce import reduce_cone

    return reduce_cone(cone, options.gamma, options.method, progress, enough=enough)
