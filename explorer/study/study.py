"""The open study. Views subscribe to it, and every control calls one of its methods."""

from __future__ import annotations

import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, fields, replace
from functools import reduce
from operator import or_
from pathlib import Path
from typing import TYPE_CHECKING, Any

from explorer.imaging.camera import Camera, Vector, as_vector
from explorer.imaging.directions import as_light
from explorer.mesh.points import SurfacePoint
from explorer.mesh.samples import SAMPLES, Sample
from explorer.study.changes import NOTHING, Change
from explorer.study.dial import Dial
from explorer.study.picking import view_of
from explorer.study.placing import followed
from explorer.study.settings import Layer, Settings, Up, first_settings
from explorer.study.source import Opened
from explorer.study.view import View
from explorer.world.first_view import THREE_QUARTER

if TYPE_CHECKING:
    from explorer.cones.cone import Cone

SETTINGS = tuple(field.name for field in fields(Settings))
EVERYTHING = (
    reduce(or_, (Change[name] for name in SETTINGS))
    | Change.mesh
    | Change.view
    | Change.bookmarks
    | Change.cone
    | Change.file
)
# Changes to the same settings within this many seconds are one undo step, as when a key repeats.
_ONE_STEP = 0.4


@dataclass(frozen=True)
class Bookmark:
    light: Vector
    note: str = ""

    def __post_init__(self) -> None:
        as_light(self.light)


@dataclass(frozen=True, eq=False)
class Contents:
    """All that a study holds."""

    opened: Opened
    settings: Settings
    view: View
    bookmarks: tuple[Bookmark, ...] = ()
    cone: Cone | None = None
    file: Path | None = None

    @staticmethod
    def of(opened: Opened, sample: Sample | None = None) -> Contents:
        settings = first_settings(opened.mesh, sample or SAMPLES.get(opened.source.sample or ""))
        return Contents(opened, settings, View.fitted(opened.mesh, settings.camera))


class Study:
    """Listeners get the names of what changed."""

    def __init__(self, contents: Contents) -> None:
        self._listeners: list[Callable[[Change], None]] = []
        self._held = 0
        self.open(contents)

    def subscribe(self, listener: Callable[[Change], None]) -> None:
        self._listeners.append(listener)

    def open(self, contents: Contents) -> None:
        self.opened, self.settings, self.view = contents.opened, contents.settings, contents.view
        self.bookmarks, self.cone, self.file = contents.bookmarks, contents.cone, contents.file
        self._arrange()
        self._saved = contents
        self._undo: list[Settings] = []
        self._redo: list[Settings] = []
        self._last: tuple[Change, float] | None = None
        self._announce(EVERYTHING)

    def contents(self) -> Contents:
        return Contents(self.opened, self.settings, self.view, self.bookmarks, self.cone, self.file)

    def mark_saved(self, contents: Contents) -> None:
        if contents.opened is self.opened:
            self._saved, self.file = contents, contents.file
            self._announce(Change.file)

    @property
    def unsaved(self) -> list[str]:
        """The work that would be lost. A changed setting or mesh counts only once the study has a file."""
        saved = self._saved
        scene = saved.opened.source, replace(saved.settings, panel=self.settings.panel)
        changed = {
            "the scene": self.file is not None and scene != (self.opened.source, self.settings),
            "the bookmarks": self.bookmarks != saved.bookmarks,
            "the cone": self.cone not in (None, saved.cone),
        }
        return [name for name in changed if changed[name]]

    def reload(self, opened: Opened) -> None:
        """Another version of the mesh, in the same view and light."""

        def fitted(step: Settings) -> Settings:
            return replace(step, probe=None, world=step.world.within(opened.mesh))

        self.opened, self.settings = opened, fitted(self.settings)
        for steps in (self._undo, self._redo):
            steps[:] = map(fitted, steps)
        self._arrange()
        self._announce(Change.mesh | Change.probe | Change.world)

    def update(self, **changes: Any) -> None:
        """Change settings, as one undo step."""
        before = self.settings
        after = followed(self.opened.mesh, before, replace(before, **changes))
        names = _differences(before, after) & ~Change.panel
        if names:
            now, last = time.monotonic(), self._last
            if last is None or not (self._held or (names == last[0] and now - last[1] < _ONE_STEP)):
                self._undo = [*self._undo[-999:], before]
            self._last, self._redo = (names, now), []
        self._apply(after)

    def amend(self, name: str, value: Any) -> None:
        """Change a setting on the user's behalf, as if it had been so since they last set it."""
        old = getattr(self.settings, name)
        for steps in (self._undo, self._redo):
            for index in reversed(range(len(steps))):
                if getattr(steps[index], name) != old:
                    break
                steps[index] = replace(steps[index], **{name: value})
        if getattr(self._saved.settings, name) == old:
            self._saved = replace(self._saved, settings=replace(self._saved.settings, **{name: value}))
        self._apply(replace(self.settings, **{name: value}))

    def begin_gesture(self) -> None:
        """Until `end_gesture`, all changes are one undo step."""
        self._held, self._last = self._held + 1, None

    def end_gesture(self) -> None:
        self._held, self._last = max(self._held - 1, 0), None

    @property
    def in_gesture(self) -> bool:
        return self._held > 0

    @contextmanager
    def gesture(self) -> Iterator[None]:
        self.begin_gesture()
        try:
            yield
        finally:
            self.end_gesture()

    @property
    def can_undo(self) -> bool:
        return bool(self._undo)

    @property
    def can_redo(self) -> bool:
        return bool(self._redo)

    def undo(self) -> None:
        self._step(self._undo, self._redo)

    def redo(self) -> None:
        self._step(self._redo, self._undo)

    def light_angles(self, name: str = "light") -> tuple[float, float]:
        azimuth, elevation = self.settings.camera.angles(getattr(self.settings, name))
        return float(azimuth), float(elevation)

    def aim(self, azimuth: float, elevation: float, name: str = "light") -> None:
        """Put the light, or the `other`, at these angles from the camera."""
        self.update(**{name: self.settings.camera.light(azimuth, elevation)})

    @property
    def dial(self) -> Dial:
        """The frame that the user has chosen for the light's sphere and its angles."""
        return Dial.of(self.settings, self.view)

    def nudge(self, right: float, up: float, name: str = "light") -> None:
        around, above = self.dial.angles(getattr(self.settings, name))
        # Short of the poles, where the azimuth would be lost.
        self.update(**{name: self.dial.light(around + right, min(max(above + up, -89.9), 89.9))})

    def show_layer(self, layer: Layer, shown: bool) -> None:
        layers = self.settings.layers
        self.update(layers=layers | {layer} if shown else layers - {layer})

    def probe(self, point: SurfacePoint | None) -> None:
        """Ask about a point, whose sky the picker then shows; or with None, stop asking."""
        shown = self.settings.picker_map
        self.update(probe=point, picker_map="sky" if point else "none" if shown == "sky" else shown)

    def show_point(self, point: SurfacePoint) -> None:
        """Probe a point, and turn the viewport to it from a side where it shows, if there is one."""
        with self.gesture():
            self.probe(point)
            self.look(view_of(self.mesh, point, self.shown_view(), self.settings.up))

    def set_up(self, up: Up) -> None:
        """Stand the object on another axis, and frame it afresh under the same light angles."""
        old = self.settings.camera
        camera = Camera.framing(self.mesh.subject, THREE_QUARTER, up, old.fov, (old.width, old.height))
        light, other = (camera.light(*self.light_angles(name)) for name in ("light", "other"))
        self.view = View.fitted(self.mesh, camera)
        self.update(up=up, camera=camera, light=light, other=other)
        self._announce(Change.view)

    def shown_view(self, light: Vector | None = None) -> View:
        """The viewport's view, allowing for the viewpoint."""
        settings = self.settings
        if settings.viewpoint == "light":
            return self.view.along(light or settings.light, settings.up)
        return View(settings.camera) if settings.viewpoint == "camera" else self.view

    def look(self, view: View) -> None:
        """Move the viewport, and never the imaging camera."""
        down_light = self.settings.viewpoint == "light" and view.is_parallel_to(self.shown_view())
        self.view = replace(view, parallel=self.view.parallel) if down_light else view
        if not down_light:
            self.update(viewpoint="free")
        self._announce(Change.view)

    def put_camera_here(self) -> None:
        pose, camera = self.shown_view().pose, self.settings.camera
        self.update(camera=replace(pose, width=camera.width, height=camera.height))

    def set_bookmarks(self, bookmarks: Iterable[Bookmark]) -> None:
        self.bookmarks = tuple(bookmarks)
        self._announce(Change.bookmarks)

    def add_bookmark(self, note: str = "") -> None:
        self.set_bookmarks([*self.bookmarks, Bookmark(as_vector(self.settings.light), note)])

    def set_cone(self, cone: Cone | None) -> None:
        self.cone = cone
        self._announce(Change.cone)

    def _step(self, source: list[Settings], target: list[Settings]) -> None:
        if source:
            target.append(self.settings)
            self._last = None
            self._apply(replace(source.pop(), panel=self.settings.panel))

    def _apply(self, settings: Settings) -> None:
        names = _differences(self.settings, settings)
        if settings.arrangement != self.settings.arrangement:
            names |= Change.mesh
        self.settings = settings
        if names & (Change.mesh | Change.albedo):
            self._arrange()
        if names:
            self._announce(names)

    def _arrange(self) -> None:
        self.shape = self.settings.arrangement.of(self.opened.mesh)
        """Without the hidden parts, and on its ground if it has one."""
        self.mesh = self.shape.with_albedo(self.settings.albedo)
        """The shape, with the albedo that is set."""

    def _announce(self, names: Change) -> None:
        for listener in list(self._listeners):
            listener(names)


def _differences(one: Settings, other: Settings) -> Change:
    return reduce(
        or_, (Change[name] for name in SETTINGS if getattr(one, name) != getattr(other, name)), NOTHING
    )
