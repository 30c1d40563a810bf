"""Keeps what is computed in step with the study. Panels know this, and never each other."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from explorer.app.controller.appearance import Appearance
from explorer.app.controller.displays import Displays
from explorer.app.controller.imaging import ImagePreparation, ImageRefinement
from explorer.app.controller.jobs import Jobs, Worker
from explorer.app.controller.level_of_detail import LevelOfDetail
from explorer.app.controller.loop import Loop
from explorer.app.controller.shadow_map_refinement import ShadowMapRefinement
from explorer.app.controller.signal import Signal
from explorer.app.study.changes import Change
from explorer.app.study.frame import Demand, Frame, compute_frame, prepare_renderer
from explorer.app.study.lighting_images import ImageRequest, LightingImages
from explorer.app.study.settings import Staged
from explorer.app.study.sky_maps import Dots, SkyMap
from explorer.app.study.study import EVERYTHING, Study
from explorer.base.arrays import Array
from explorer.base.blas import one_blas_thread
from explorer.base.errors import InputError
from explorer.base.progress import Progress
from explorer.base.writing import check_output
from explorer.mesh.mesh import Mesh

if TYPE_CHECKING:
    from explorer.rendering.renderer import Renderer
    from explorer.shadows.visibility import Visibility

SURFACE = Change.mesh | Change.albedo
"""The changes after which `Study.mesh` is another."""
OPTICS = SURFACE | Change.scene
"""The changes after which every image is another."""
_FRAME = (
    OPTICS
    | Change.lighting
    | Change.light
    | Change.other
    | Change.selected
    | Change.colour
    | Change.probe
    | Change.colouring
    | Change.demands
    | Change.world
    | Change.shadow_map
)
REST_SECONDS = 0.25
"""How long after the last change the user is taken to have stopped."""


@dataclass(frozen=True)
class MessageAction:
    """A button on a message."""

    text: str
    act: Callable[[], None]


class Controller:
    """Each result is None until it is ready, and again from the moment that it is out of date."""

    def __init__(self, study: Study, appearance: Appearance, loop: Loop) -> None:
        self.study = study
        self.appearance = appearance
        self.jobs = Jobs(loop)
        self.changed = Signal[[Change]]()
        """What `Study` announced, or which of the attributes below have changed."""
        self.told = Signal[[str, bool, tuple[MessageAction, ...]]]()
        """A message, whether it is a complaint, and its buttons."""
        self.frame: Frame | None = None
        """The newest that is finished. During a drag its light can be a step behind the study's."""
        self.renderer: Renderer | None = None
        self.camera_problem = ""
        self.ambient_image: Array | None = None
        self.visibility: Visibility | None = None
        self.maps: dict[str, SkyMap] = {}
        """What the picker can show, under the names of `PickerMap`."""
        self.dots: Dots | None = None
        self.moving = False
        """Whether a light or the view moved just now, so that speed matters more than polish."""
        self._demands = frozenset[Demand]()
        self._frames = self.jobs.worker(follows=True)
        self._optics = self.jobs.worker("Preparing the image")
        self._sky = self.jobs.worker("Measuring visibility")
        self.level_of_detail = LevelOfDetail(
            study, self.jobs, lambda: self.demands, lambda: self.announce(Change.level_of_detail)
        )
        self.displays = Displays(study, self.jobs)
        self.refinement = ImageRefinement(self.jobs, self.announce)
        self.shadow_map_refinement = ShadowMapRefinement(self.jobs)
        self._preparation = ImagePreparation(self.jobs, "Preparing the lighting", self._request_frame)
        self._request: ImageRequest | None = None
        self._frame_owed = False
        self._during_drag = ExitStack()
        self._writers: list[Worker] = []
        self._rest = loop.timer(REST_SECONDS, self._come_to_rest)
        self.jobs.refused.connect(self.complain)
        self.watch(Change.images, self._refine)
        self.watch(
            Change.frame | Change.moving, lambda: self.shadow_map_refinement.follow(self.frame, self.moving)
        )
        study.subscribe(self._follow)

    def start(self) -> None:
        self._follow(EVERYTHING | Change.appearance | Change.dots)

    def close(self, seconds: float) -> bool:
        """Stop all work, and say whether it ended in time."""
        self._during_drag.close()
        return self.jobs.close(seconds)

    def watch(self, names: Change, react: Callable[[], object]) -> None:
        """Call `react` whenever one of `names` changes. `start` changes them all."""
        # As plain numbers, since a drag asks some hundred watchers at each step, and a flag's & is slow.
        wanted = Change(names).value
        self.changed.connect(lambda changed: react() if changed._value_ & wanted else None)

    def announce(self, names: Change) -> None:
        self.changed.emit(Change(names))

    def visit(self, panel: str, stage: Staged = "auto") -> None:
        """The user opens a tab or a page. A lesson or a study sets the panel without this announcement."""
        self.study.update(panel=panel, stage=stage)
        self.announce(Change.visit)

    @property
    def demands(self) -> frozenset[Demand]:
        colours_difference = self.study.settings.colouring == "difference"
        return self._demands | {"pair"} if colours_difference else self._demands

    @property
    def compares(self) -> bool:
        """Whether u′ is in use."""
        return "pair" in self.demands

    def demand(self, what: Demand, wanted: bool) -> None:
        """A view says what it needs computed, so the model need not know which of them is open."""
        if wanted != (what in self._demands):
            self._demands ^= {what}
            self._follow(Change.demands)

    def tell(self, text: str, *offers: MessageAction) -> None:
        self.told.emit(text, False, offers)

    def complain(self, problem: str | Exception, *offers: MessageAction) -> None:
        self.told.emit(str(problem), True, offers)

    def attempt(self, action: Callable[[], Any]) -> None:
        """Do something quick that bad input can refuse."""
        try:
            action()
        except InputError as error:
            self.complain(error)

    def write(self, path: Path, work: Callable[[Progress], Any]) -> None:
        """Save a file in the background. Unlike other jobs, one never replaces another."""
        try:
            check_output(path)
        except InputError as error:
            self.complain(error)
            return
        worker = next((worker for worker in self._writers if not worker.busy), None)
        if worker is None:
            self._writers.append(worker := self.jobs.worker("Exporting", cancellable=True))
        worker.submit(work, lambda _: self.tell(f"Saved {path}"))

    @property
    def writing(self) -> bool:
        return any(worker.active for worker in self._writers)

    def set_appearance(self, appearance: Appearance) -> None:
        self.appearance = appearance
        self.announce(Change.appearance)

    def set_map(self, name: str, sky_map: SkyMap | None) -> None:
        self.maps.pop(name, None)
        if sky_map is not None:
            self.maps[name] = sky_map
        self.announce(Change.maps)

    def set_dots(self, dots: Dots | None) -> None:
        self.dots = dots
        self.announce(Change.dots)

    def move(self, urgent: bool = True) -> None:
        """Call at each step of a drag."""
        if urgent:
            self.jobs.hurry()
        self._rest.start()
        if not self.moving:
            if not self.study.settings.has_one_plain_lamp:
                # A preview's products would wake BLAS's threads, which then spin on the cores that draw.
                self._during_drag.enter_context(one_blas_thread())
            self.moving = True
            self.announce(Change.moving)

    def await_frame(self, seconds: float) -> bool:
        """During a drag, wait so long for the picture that is being computed. Whether one has come."""
        worker = self.level_of_detail.frames if self.level_of_detail.frame else self._frames
        return self.moving and worker.busy and worker.join(seconds)

    @staticmethod
    def rest(progress: Progress) -> None:
        """A job that waits until the user has stopped, if it is submitted again at each change."""
        assert progress.stop is not None
        progress.stop.wait(REST_SECONDS)

    @property
    def pictured(self) -> Frame | None:
        """The frame for pictures: the coarse level of detail's, while that is ahead."""
        current = self.frame is not None and self.frame.is_lit_like(self.study.settings)
        return self.frame if current else self.level_of_detail.frame or self.frame

    @property
    def images(self) -> LightingImages | None:
        """Those of the frame for pictures, refined if they have been. None while they are not ready."""
        frame = self.pictured
        if frame is None or (frame is self.frame and frame.renderer is not self.renderer):
            return None
        return self.refinement.images_of(frame)

    @property
    def settled(self) -> bool:
        return self.jobs.idle and not self.moving

    def _come_to_rest(self) -> None:
        if self._frames.active:
            self._rest.start()  # A slow picture is no rest, and refining would slow the next one too.
            return
        self.moving = False
        self._during_drag.close()
        if self._frame_owed:
            self._request_frame()
        self._refine()
        self.announce(Change.moving)

    def _follow(self, names: Change) -> None:
        if self.jobs.closed:
            return
        if Change.mesh in names:
            self._sky.cancel()
            self.visibility = None
            self.maps = {}
            names = names | Change.visibility | Change.maps
        if names & SURFACE:
            self._frames.cancel()
            self.frame = None
            names = names | Change.frame
        if names & OPTICS:
            self.renderer = None
            self.ambient_image = None
            self.camera_problem = ""
            names = names | Change.renderer | Change.ambient_image
            self._preparation.restart()
            self._prepare_optics()
            self.level_of_detail.restart()
        restaged = names & (Change.stage | Change.image_view)
        if names & _FRAME or (restaged and ImageRequest.of(self.study.settings) != self._request):
            self._request_frame()
        elif Change.picker_map in names:
            self._refine()
        if EVERYTHING in names:
            self.changed.emit(Change.afresh)
        self.changed.emit(names)

    def _request_frame(self) -> None:
        self._request = ImageRequest.of(self.study.settings)
        self.refinement.drop_stale(self.renderer, self._request)
        if self.renderer is not None:
            self._preparation.ask(self.renderer, self._request)
        self.level_of_detail.follow()
        self._frame_owed = self.moving and self.level_of_detail.frame is not None
        if self._frame_owed:
            return
        compute = partial(
            compute_frame, self.study.settings, self.renderer, self.demands, self._preparation.done
        )
        self._frames.submit(lambda _: compute(self.frame), self._show_frame)

    def _show_frame(self, frame: Frame) -> None:
        self.frame = frame
        if self.moving:
            self._rest.start()
        self.announce(Change.frame)
        self._refine()
        self._measure_visibility()

    def _refine(self) -> None:
        frame = self.frame
        if self.moving or frame is None or frame.renderer is not self.renderer:
            return
        if frame.images is not None and frame.images.request == self._request:
            measure = "light_count_error" in self.demands or self.study.settings.picker_map == "lights"
            self.refinement.refine(frame, measure)

    def _prepare_optics(self) -> None:
        prepare = partial(prepare_renderer, self.study.scene)
        self._optics.submit(prepare, self._take_renderer, failed=self._refuse_camera)

    def _take_renderer(self, renderer: Renderer) -> None:
        self.renderer = renderer
        self._request_frame()
        self._optics.submit(renderer.ambient_image, self._take_ambient_image)
        self.announce(Change.renderer)

    def _refuse_camera(self, error: Exception) -> None:
        self.camera_problem = str(error)
        self.announce(Change.renderer)
        self._measure_visibility()

    def _take_ambient_image(self, image: Array) -> None:
        self.ambient_image = image
        self.announce(Change.ambient_image)

    def _measure_visibility(self) -> None:
        """Only once the first picture is whole, which it would hold up."""
        whole = self.frame is not None and (self.frame.renderer is not None or self.camera_problem)
        if whole and self.visibility is None and not self._sky.active:
            mesh = self.study.mesh
            self._sky.submit(lambda p: _visibility(mesh, p), self._take_visibility, self._take_visibility)

    def _take_visibility(self, visibility: Visibility) -> None:
        self.visibility = visibility
        self.announce(Change.visibility)


def _visibility(mesh: Mesh, progress: Progress) -> Visibility:
    from explorer.shadows.visibility import visibility_of

    return visibility_of(mesh, progress)
