"""Opening, reloading and saving. Whatever fails leaves the open study as it is."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtCore import QFileSystemWatcher, QObject, QSettings, QTimer
from PySide6.QtWidgets import QWidget

from explorer.app.controller.controller import Controller, MessageAction
from explorer.app.controller.saving import StudySaver
from explorer.app.study.changes import Change
from explorer.app.study.lighting_edits import under_environment
from explorer.app.study.linked_files import LinkProblem, MapProblem
from explorer.app.study.start import open_contents
from explorer.app.study.study import StudyContents
from explorer.app.study.study_file import STUDY_SUFFIXES, has_changed_on_disk, load_study, save_study
from explorer.gui.files.recovery import Recovery
from explorer.gui.inspect.material_loader import MaterialLoader
from explorer.gui.kit import dialogs
from explorer.io.environments import open_environment
from explorer.io.meshes.load import MESH_SUFFIXES
from explorer.io.meshes.opening import open_mesh, reopen
from explorer.io.meshes.samples import Sample, download
from explorer.io.pictures.environment import ENVIRONMENT_SUFFIXES
from explorer.scene.environment import Environment
from explorer.scene.source import OpenedMesh, Orientation

_MOST_RECENT = 10
_MAPS = {"Environment maps": ENVIRONMENT_SUFFIXES}


def recent_files() -> list[str]:
    stored = QSettings().value("recent") or []
    return [stored] if isinstance(stored, str) else list(stored)


class Files(QObject):
    def __init__(self, controller: Controller, window: QWidget) -> None:
        super().__init__(window)
        self._controller = controller
        self._window = window
        self._opening = controller.jobs.worker("Opening", cancellable=True)
        self._reloading = controller.jobs.worker("Reloading")
        self._lighting = controller.jobs.worker("Opening the map", cancellable=True)
        self._saver = StudySaver(controller)
        self._saver.saved.connect(self._remember)
        self._materials = MaterialLoader(controller, window)
        self.recovery = Recovery(controller, self)
        self._watcher = QFileSystemWatcher(self)
        self._stamp: tuple[int, int] | None = None
        # A program that writes a file changes it many times over: wait until it has finished.
        self._quiet = QTimer(self, singleShot=True, interval=400)
        self._quiet.timeout.connect(self._reload_if_changed)
        self._watcher.fileChanged.connect(lambda _: self._quiet.start())
        self._watcher.directoryChanged.connect(lambda _: self._quiet.start())
        controller.watch(Change.mesh, self._watch)
        controller.watch(Change.afresh, self._lighting.cancel)

    def choose(self) -> None:
        kinds = {"Meshes and studies": (*MESH_SUFFIXES, *STUDY_SUFFIXES), "Studies": STUDY_SUFFIXES}
        if path := dialogs.file_to_open(self._window, "Open a mesh or a study", kinds | _MAPS):
            self.open_map(path) if path.suffix.lower() in ENVIRONMENT_SUFFIXES else self.open(path)

    def open(self, source: Any, then: Callable[[], None] | None = None) -> None:
        """A study, a mesh file or a sample's name. `then` is called once it is open."""
        self._load(lambda: open_contents(source), source, then)

    def open_sample(self, sample: Sample) -> None:
        if sample.is_download:
            self._load(lambda: StudyContents.of(open_mesh(download(sample.name)), sample), sample.name)
        else:
            self.open(sample.name)

    def choose_map(self) -> None:
        if path := dialogs.file_to_open(self._window, "Open an environment map", _MAPS):
            self.open_map(path)

    def open_map(self, source: str | Path | None, *offers: MessageAction) -> None:
        """A file or a bundled sky's name; with None, the map goes. `offers` go with the news of it."""
        study = self._controller.study

        def take(environment: Environment) -> None:
            study.edit(under_environment(study.settings, environment))
            hint = f"The map “{environment.source.label}” lights the scene. Drag on the sphere to turn it."
            self._controller.tell("\n".join([hint, *environment.map.notes]), *offers)

        if source is None:
            self._lighting.cancel()
            study.edit(under_environment(study.settings, None))
        else:
            self._lighting.submit(lambda _: open_environment(source), take)

    def orient(self, orientation: Orientation) -> None:
        self.reopen(orientation, self._controller.study.opened.source.repairs)

    def reopen(self, orientation: Orientation, repairs: bool) -> None:
        source = replace(self._controller.study.opened.source, orientation=orientation, repairs=repairs)
        self._reloading.submit(lambda _: reopen(source), self._controller.study.reload)

    def reload(self) -> None:
        source = self._controller.study.opened.source
        if source.path is not None:
            self._stamp = _stamp(source.path)
            found = replace(source, materials=source.materials.found_from(source.path))
            self._reloading.submit(lambda _: reopen(found), self._take_version)

    def save(self, wait: bool = True) -> bool:
        """Whether it was saved; or, if it is not to `wait` for that, whether the saving has begun."""
        self._saver.finish()
        contents = self._controller.study.contents()
        if contents.file is None or not has_changed_on_disk(contents):
            return self.save_as(contents.file, wait)
        text = (
            f"{contents.file.name} has been changed by another window or program since you opened or "
            "saved it. Saving over it would lose those changes."
        )
        answer = dialogs.ask(self._window, text, "Save under another name…", "Overwrite")
        return answer is not None and self.save_as(contents.file if answer == "Overwrite" else None, wait)

    def save_as(self, path: Path | None = None, wait: bool = True) -> bool:
        study = self._controller.study
        stem = Path(study.mesh.name).stem
        path = path or dialogs.file_to_save(self._window, "Save the study", stem, {"Studies": STUDY_SUFFIXES})
        if path is None:
            return False
        self._saver.start(path, save_study)
        return self._saver.finish() if wait else True

    def may_discard(self) -> bool:
        if not self._saver.finish():
            return False
        if not (work := self._controller.study.unsaved):
            return True
        listed = " and ".join(filter(None, (", ".join(work[:-1]), work[-1])))
        text = f"Do you want to save {listed} in a study file first?"
        answer = dialogs.ask(self._window, text, "Save", "Discard")
        return self.save() if answer == "Save" else answer == "Discard"

    def offer_recovery(self) -> None:
        """At the start. A copy that is neither restored nor discarded is offered again at the next."""
        for copy in self.recovery.left_over():
            text = (
                f"Gnomon ended before your work on {copy.name} was saved. "
                f"Do you want to restore it, as it was on {copy.time:%Y-%m-%d at %H:%M}?"
            )
            answer = dialogs.ask(self._window, text, "Restore", "Discard")
            if answer == "Restore":
                self.open(copy.study)
            if answer != "Discard":
                return
            self.recovery.discard(copy)

    def greet(self) -> None:
        """Note the open file among the recent ones, and say what was done to its mesh."""
        self._remember()
        study = self._controller.study
        environment = study.settings.lighting.environment
        text = "\n".join([*study.mesh.repairs, *(environment.map.notes if environment else ())])
        offers = self._materials.offers()
        if study.mesh.origin.orientation_guessed and study.opened.source.orientation == "auto":
            flip = MessageAction("Flip the faces", partial(self.orient, "flip"))
            keep = MessageAction("Keep them", lambda: None)
            self._controller.tell(text or "Which way the faces point is a guess.", flip, keep, *offers)
        else:
            self._controller.tell(text, *offers)

    def refuse(self, error: Exception, source: Any, chosen: dict[str, Any] | None = None) -> None:
        """Say why `source` did not open. For a study's mesh or map, offer a way on.

        `chosen` holds what the user has put in their places so far, as `load_study` takes it.
        """
        offers = self._ways_on(error, source, chosen or {}) if isinstance(error, LinkProblem) else []
        self._controller.complain(error, *offers)

    def _ways_on(self, problem: LinkProblem, study: Path, chosen: dict[str, Any]) -> list[MessageAction]:
        what, kinds = (
            ("map", _MAPS) if isinstance(problem, MapProblem) else ("mesh", {"Meshes": MESH_SUFFIXES})
        )

        def use(path: Path | None) -> None:
            if isinstance(problem, MapProblem):
                now = chosen | {"maps": chosen.get("maps", {}) | {problem.index: path}}
            else:
                now = chosen | {"mesh": path}
            self._load(lambda: load_study(study, **now), study, chosen=now)

        def locate() -> None:
            if path := dialogs.file_to_open(self._window, f"Locate the study's {what}", kinds):
                use(path)

        offers = [MessageAction(f"Locate the {what}…", locate)]
        if problem.changed is not None:
            offers.append(MessageAction("Use it as it is", partial(use, problem.changed)))
        if isinstance(problem, MapProblem):
            offers.append(MessageAction("Do without it", partial(use, None)))
        return offers

    def _load(
        self,
        read: Callable[[], StudyContents],
        source: Any,
        then: Callable[[], None] | None = None,
        chosen: dict[str, Any] | None = None,
    ) -> None:
        def take(contents: StudyContents) -> None:
            if self.may_discard():
                self._controller.study.open(self.recovery.reclaimed(contents))
                self.greet()
                if then:
                    then()

        self._opening.submit(lambda _: read(), take, failed=lambda error: self.refuse(error, source, chosen))

    def _remember(self) -> None:
        study = self._controller.study
        if path := study.file or study.opened.source.path:
            QSettings().setValue("recent", list(dict.fromkeys([str(path), *recent_files()]))[:_MOST_RECENT])

    def _watch(self) -> None:
        """The folder too, because many programs save by replacing the file."""
        self._reloading.cancel()
        if watched := self._watcher.files() + self._watcher.directories():
            self._watcher.removePaths(watched)
        if (path := self._controller.study.opened.source.path) is not None:
            self._stamp = _stamp(path)
            self._watcher.addPaths([str(path), str(path.parent)])

    def _reload_if_changed(self) -> None:
        path = self._controller.study.opened.source.path
        if path is not None and _stamp(path) not in (self._stamp, None):
            self._watcher.addPath(str(path))
            self.reload()

    def _take_version(self, opened: OpenedMesh) -> None:
        study = self._controller.study
        old = self._controller.study.mesh
        new = opened.mesh
        study.reload(opened)
        lines = [f"Reloaded {new.name}.", *new.repairs]
        offers = []
        if math.dist(old.centre, new.centre) + abs(old.radius - new.radius) > min(old.radius, new.radius) / 2:
            lines[0] += " It has moved or changed its size, and the view and the camera have not."
            offers.append(MessageAction("Frame it afresh", lambda: study.set_up(study.scene.up)))
        self._controller.tell("\n".join(lines), *offers)


def _stamp(path: Path) -> tuple[int, int] | None:
    try:
        status = path.stat()
    except OSError:
        return None
    return status.st_mtime_ns, status.st_size
