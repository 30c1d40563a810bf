"""The open study. Views subscribe to it, and every control calls one of its methods."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import reduce
from operator import or_
from pathlib import Path
from typing import TYPE_CHECKING, Any

from explorer.app.study.angle_frame import AngleFrame
from explorer.app.study.bookmark import Bookmark
from explorer.app.study.changes import NOTHING, Change, change_of
from explorer.app.study.history import History, UndoState
from explorer.app.study.lighting_edits import with_environment_turned
from explorer.app.study.picking import view_of
from explorer.app.study.placing import followed, with_lights_carried
from explorer.app.study.settings import TOOL_SETTINGS, Layer, Settings, first_settings
from explorer.app.study.stored_results import Results, ResultSerialiser, StoredResult, Value
from explorer.app.study.view import View
from explorer.io.meshes.samples import SAMPLES, Sample
from explorer.mesh.points import SurfacePoint
from explorer.scene.camera import Camera, Vector
from explorer.scene.first_view import THREE_QUARTER
from explorer.scene.scene import FACTS, Scene, Up
from explorer.scene.source import OpenedMesh

if TYPE_CHECKING:
    from explorer.cones.cone import Cone

_NAMES = (*FACTS, "lighting", "light", "ambient", *TOOL_SETTINGS)
EVERYTHING = (
    reduce(or_, map(change_of, _NAMES))
    | Change.mesh
    | Change.view
    | Change.bookmarks
    | Change.cone
    | Change.file
    | Change.results
)
_NOT_UNDONE = ("panel", "stage", "image_view")
"""Where the user looks is neither an undo step nor unsaved work."""


@dataclass(frozen=True, eq=False)
class StudyContents:
    """All that a study holds."""

    settings: Settings
    view: View
    bookmarks: tuple[Bookmark, ...] = ()
    cone: Cone | None = None
    file: Path | None = None
    results: Results = field(default_factory=dict)
    digest: str = ""
    """SHA-256 of the `file`, as it was read or written."""
    recovered: bool = False
    """Whether this is from a recovery copy, and so is not what the `file` holds."""

    @staticmethod
    def of(opened: OpenedMesh, sample: Sample | None = None) -> StudyContents:
        settings = first_settings(opened, sample or SAMPLES.get(opened.source.sample or ""))
        return StudyContents(settings, View.fitted(opened.mesh, settings.scene.camera))

    @property
    def opened(self) -> OpenedMesh:
        return self.settings.scene.opened


class Study:
    """Listeners get the names of what changed."""

    def __init__(self, contents: StudyContents) -> None:
        self._listeners: list[Callable[[Change], None]] = []
        self._held = 0
        self.open(contents)

    def subscribe(self, listener: Callable[[Change], None]) -> None:
        self._listeners.append(listener)

    def open(self, contents: StudyContents) -> None:
        self.settings = contents.settings
        self.view = contents.view
        self.bookmarks = contents.bookmarks
        self.cone = contents.cone
        self.file = contents.file
        self._arrange()
        self._saved = contents
        self.results = contents.results
        self._history = History()
        self._announce(EVERYTHING)

    @property
    def scene(self) -> Scene:
        return self.settings.scene

    @property
    def opened(self) -> OpenedMesh:
        return self.scene.opened

    def contents(self) -> StudyContents:
        digest = self._saved.digest
        return StudyContents(
            self.settings, self.view, self.bookmarks, self.cone, self.file, self.results, digest
        )

    def mark_saved(self, contents: StudyContents) -> None:
        if contents.opened == self.opened:
            self._saved = contents
            self.file = contents.file
            self._announce(Change.file)

    def take_as_saved(self, cone: Cone | None, keys: Iterable[str]) -> None:
        """This cone and these results can be made again with no trouble, so nobody is asked about them."""
        results = {**self._saved.results, **{key: self.results[key] for key in keys if key in self.results}}
        self._saved = replace(self._saved, cone=cone or self._saved.cone, results=results)
        self._announce(Change.file)

    @property
    def unsaved(self) -> list[str]:
        """The work that would be lost. A changed setting or mesh counts only once the study has a file."""
        saved = self._saved
        if saved.recovered:
            return ["the recovered work"]
        scene = saved.opened.source, self._as_looked_at(saved.settings)
        changed = {
            "the scene": self.file is not None and scene != (self.opened.source, self.settings),
            "the bookmarks": self.bookmarks != saved.bookmarks,
            "the cone": self.cone not in (None, saved.cone),
        }
        new = [kept.words for key, kept in self.results.items() if kept is not saved.results.get(key)]
        return list(dict.fromkeys(filter(None, [*(name for name in changed if changed[name]), *new])))

    def reload(self, opened: OpenedMesh) -> None:
        """Another version of the mesh, in the same view and light."""

        def fitted(step: Settings) -> Settings:
            return replace(step, probe=None, scene=step.scene.reopened(opened))

        self.settings = fitted(self.settings)
        self._history.rewrite(fitted)
        self._arrange()
        self._announce(Change.mesh | Change.probe | Change.scene)

    def update(self, **changes: Any) -> None:
        """Change anything that `Settings.changed` takes, as one undo step."""
        after = followed(self.settings, self.settings.changed(**changes))
        if names := _differences(self.settings, self._as_looked_at(after)):
            self._history.note(self._moment, names, self.in_gesture)
            if _map_of(after) is not _map_of(self.settings):
                self._history.forget_what_is_large()
        self._apply(after)

    def amend(self, name: str, value: Any) -> None:
        """Change a setting on the user's behalf, as if it had been so since they last set it."""
        old = self.settings.value(name)
        self._history.rewrite(
            lambda then: replace(then, **{name: value}) if getattr(then, name) == old else None
        )
        if getattr(self._saved.settings, name) == old:
            self._saved = replace(self._saved, settings=replace(self._saved.settings, **{name: value}))
        self._apply(replace(self.settings, **{name: value}))

    def begin_gesture(self) -> None:
        """Until `end_gesture`, all changes are one undo step."""
        self._held = self._held + 1
        self._history.last = None

    def end_gesture(self) -> None:
        self._held = max(self._held - 1, 0)
        self._history.last = None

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
        return bool(self._history.past)

    @property
    def can_redo(self) -> bool:
        return bool(self._history.future)

    def undo(self) -> None:
        if self.can_undo:
            self._return_to(self._history.back(self._moment))

    def redo(self) -> None:
        if self.can_redo:
            self._return_to(self._history.forward(self._moment))

    def checkpoint(self) -> Callable[[], None]:
        """A way to take back the settings that change from now on, and leave no step of it."""
        opened = self.opened
        moment = self._moment
        history = replace(self._history, last=None)

        def take_back() -> None:
            if self.opened == opened and self.cone is moment.cone:
                self._history = history
                self._apply(self._as_looked_at(moment.settings))

        return take_back

    def light_angles(self, name: str = "light") -> tuple[float, float]:
        azimuth, elevation = self.settings.scene.camera.angles(self.settings.value(name))
        return float(azimuth), float(elevation)

    def aim(self, azimuth: float, elevation: float, name: str = "light") -> None:
        """Put the light, or the `other`, at these angles from the camera."""
        self.update(**{name: self.settings.scene.camera.light(azimuth, elevation)})

    @property
    def angle_frame(self) -> AngleFrame:
        """The frame that the user has chosen for the light's sphere and its angles."""
        return AngleFrame.of(self.settings, self.view)

    def nudge(self, right: float, up: float, name: str = "light") -> None:
        """Move the light, or the `other`, by degrees. A map that shines alone is turned instead."""
        lighting = self.settings.lighting
        if name == "light" and lighting.environment and not lighting.lamps:
            self.turn_environment(right if self.angle_frame.is_dome else -right)
            return
        around, above = self.angle_frame.angles(self.settings.value(name))
        # Short of the poles, where the azimuth would be lost.
        self.update(**{name: self.angle_frame.light(around + right, min(max(above + up, -89.9), 89.9))})

    def turn_environment(self, degrees: float) -> None:
        """Further clockwise, seen from above."""
        self.update(**with_environment_turned(self.settings, degrees))

    def edit(self, changes: dict[str, Any]) -> None:
        """An undo step of its own, however soon it follows a like one."""
        with self.gesture():
            self.update(**changes)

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
            self.set_view(view_of(self.mesh, point, self.shown_view(), self.settings.scene.up))

    def set_up(self, up: Up) -> None:
        """Stand the object on another axis, and frame it afresh under the same light angles."""
        old = self.settings.scene.camera
        camera = Camera.framing(self.mesh.subject, THREE_QUARTER, up, old.fov, (old.width, old.height))
        self.view = View.fitted(self.mesh, camera)
        self.update(up=up, camera=camera, **with_lights_carried(self.settings, old, camera))
        self._announce(Change.view)

    def shown_view(self, light: Vector | None = None) -> View:
        """The viewport's view, allowing for the viewpoint."""
        settings = self.settings
        if settings.viewpoint == "light":
            return self.view.along(light or settings.light, settings.scene.up)
        return View(settings.scene.camera) if settings.viewpoint == "camera" else self.view

    def set_view(self, view: View) -> None:
        """Move the viewport, and never the imaging camera."""
        down_light = self.settings.viewpoint == "light" and view.is_parallel_to(self.shown_view())
        self.view = replace(view, parallel=self.view.parallel) if down_light else view
        if not down_light:
            self.update(viewpoint="free")
        self._announce(Change.view)

    def put_camera_here(self) -> None:
        pose = self.shown_view().pose
        camera = self.settings.scene.camera
        self.update(camera=replace(pose, width=camera.width, height=camera.height))

    def set_bookmarks(self, bookmarks: Iterable[Bookmark]) -> None:
        self.bookmarks = tuple(bookmarks)
        self._announce(Change.bookmarks)

    def add_bookmark(self, note: str = "") -> None:
        self.set_bookmarks([*self.bookmarks, Bookmark.of(self.settings, note)])

    def set_cone(self, cone: Cone | None, *results: StoredResult, same: bool = False, **changes: Any) -> None:
        """One undo step, with the `results` that are about it and any `changes` of settings.

        What went with the old cone goes too, unless this is another form of the `same` one.
        """
        self._history.note(self._moment, Change.cone, False)
        kept = {key: one for key, one in self.results.items() if same or not one.with_cone}
        self.cone = cone
        self.results = kept | {one.key: one for one in results}
        self._apply(self.settings.changed(**changes), Change.cone | Change.results)

    def keep(self, result: StoredResult) -> None:
        """In place of the last of its kind."""
        self.results = {**self.results, result.key: result}
        self._announce(Change.results)

    def result(self, serialiser: ResultSerialiser[Value]) -> Value | None:
        return kept.value(serialiser) if (kept := self.results.get(serialiser.key)) else None

    @property
    def _moment(self) -> UndoState:
        return UndoState(
            self.settings, self.cone, {key: one for key, one in self.results.items() if one.with_cone}
        )

    def _as_looked_at(self, settings: Settings) -> Settings:
        return replace(settings, **{name: self.settings.value(name) for name in _NOT_UNDONE})

    def _return_to(self, moment: UndoState) -> None:
        names = NOTHING
        if moment.cone is not self.cone:
            others = {key: one for key, one in self.results.items() if not one.with_cone}
            self.cone = moment.cone
            self.results = {**others, **moment.results}
            names = Change.cone | Change.results
        self._apply(self._as_looked_at(moment.settings), names)

    def _apply(self, settings: Settings, names: Change = NOTHING) -> None:
        names |= _differences(self.settings, settings)
        if settings.scene.arrangement != self.scene.arrangement:
            names |= Change.mesh
        self.settings = settings
        if names & (Change.mesh | Change.albedo):
            self._arrange()
        if names:
            self._announce(names)

    def _arrange(self) -> None:
        self.shape = self.scene.shape
        """Without the hidden parts, and on its ground if it has one."""
        self.mesh = self.scene.mesh
        """The shape, with the albedo that is set."""

    def _announce(self, names: Change) -> None:
        for listener in list(self._listeners):
            listener(names)


def _map_of(settings: Settings) -> object:
    return settings.lighting.environment and settings.lighting.environment.map


def _differences(one: Settings, other: Settings) -> Change:
    changed = [name for name in _NAMES if one.value(name) != other.value(name)]
    names = reduce(or_, map(change_of, changed), NOTHING)
    return names | Change.scene if set(changed) & set(FACTS) else names
