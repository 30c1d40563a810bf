"""The row of steps, the cone in use, and the files that are dropped on them."""

from __future__ import annotations

from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtGui import QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import QBoxLayout, QMenu

from explorer.app.controller.controller import Controller
from explorer.app.results.cone_controller import STATE, ConeController
from explorer.app.study.changes import Change
from explorer.app.study.sky_maps import Dots
from explorer.base.progress import Progress
from explorer.cones.cone import Cone
from explorer.cones.interval import obstacle_to_proof, rounded_up
from explorer.gui.cones.build_card import LIGHT_SUFFIXES
from explorer.gui.cones.build_page import BuildPage
from explorer.gui.cones.compare_page import ComparePage
from explorer.gui.cones.photo_grid_card import PhotoGridCard
from explorer.gui.cones.reduce_page import ReducePage
from explorer.gui.cones.shape_page import ShapePage
from explorer.gui.cones.verify_page import VerifyPage
from explorer.gui.kit import dialogs
from explorer.gui.kit.controls import button, restyle, row
from explorer.gui.kit.paged_tab import PagedTab
from explorer.gui.kit.stage_panel import StagePanel
from explorer.gui.kit.widgets import ElidedLabel, job_button
from explorer.io.meshes.load import MESH_SUFFIXES
from explorer.io.pictures.photos import holds_photos, is_stack

if TYPE_CHECKING:
    from explorer.cones.build import Build

_CONE_FILES = {"Cone files": (".npz",)}


class ConesTab(PagedTab):
    def __init__(self, controller: Controller) -> None:
        super().__init__(controller, "cones")
        self.setAcceptDrops(True)
        cone_controller = ConeController(controller)
        self.cone_controller = cone_controller
        self.build_page = self.add("build", BuildPage(cone_controller))
        self.reduce_page = self.add("reduce", ReducePage(cone_controller))
        self.verify_page = self.add("verify", VerifyPage(cone_controller))
        self.compare_page = self.add("compare", ComparePage(cone_controller))
        self.shape_page = self.add("shape", ShapePage(cone_controller))
        self.photo_grid = PhotoGridCard(self, cone_controller)
        self.photo_grid.subject.home.setParent(self)
        self.photo_grid.subject.home.hide()
        self._dots: Dots | None = None
        self.arrange(self._cone_in_use())
        cone_controller.built_anew.connect(self._offer_epsilon_map)
        self.follow(STATE | Change.panel, self._describe)
        self.follow(STATE | Change.panel | Change.verdict, self._show_dots)

    @property
    def stand_in(self) -> StagePanel | None:
        return self.photo_grid.subject if self.photo_grid.cone else None

    def build(self) -> None:
        self.cone_controller.build()

    def reduce(self) -> None:
        self.cone_controller.reduce()

    def compare(self) -> None:
        self.compare_page.compare()

    def build_and_verify(self) -> None:
        self.cone_controller.build()
        self.go_to("verify")

    def take_file(self, path: str | Path) -> bool:
        """Use a cone file, photographs, a test image or a list of lights, and say whether it was one."""
        path = Path(path)
        cone_controller = self.cone_controller
        verifying = self.study.cone is not None and not (self.is_open and self.step == "build")
        if path.suffix.lower() in _CONE_FILES["Cone files"]:
            cone_controller.open(path)
            self.go_to("verify" if self.step == "verify" else "build")
        elif path.is_dir() or (is_stack(path) and not verifying and _holds_several(path)):
            cone_controller.set(source="photographs", photos=str(path))
            cone_controller.build()
            self.go_to("build")
        elif holds_photos(path):
            cone_controller.take_test_file(path)
            self.go_to("verify")
        elif path.suffix.lower() in LIGHT_SUFFIXES:
            cone_controller.set(source="mesh", lights="file", light_file=str(path))
            self.go_to("build")
        else:
            return False
        return True

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        event.setAccepted(any(url.isLocalFile() for url in event.mimeData().urls()))

    def dropEvent(self, event: QDropEvent) -> None:
        """What this tab has no use for goes to the window."""
        paths = [Path(url.toLocalFile()) for url in event.mimeData().urls() if url.isLocalFile()]
        meshes = [str(path) for path in paths if path.suffix.lower() in MESH_SUFFIXES]
        if meshes and self.step == "verify":
            self.cone_controller.set(test="mesh", other_mesh=meshes[0])
        elif meshes and self.step == "compare":
            for mesh in meshes:
                self.compare_page.add_impostor(mesh)
        elif not any([self.take_file(path) for path in paths]):  # noqa: C419 (each is taken)
            self.window().dropEvent(event)
            return
        event.acceptProposedAction()

    def set_open(self, is_open: bool) -> None:
        super().set_open(is_open)
        if not is_open:
            if self._dots is not None and self.controller.dots is self._dots:
                self.controller.set_dots(None)
            self._dots = None

    def _cone_in_use(self) -> QBoxLayout:
        self.summary = ElidedLabel()
        self.summary.setAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        files = button(
            "Cone file",
            "Open a cone, or save the one in use; you can also drop a cone file here.",
            role="menu",
        )
        files.setMenu(menu := QMenu(files))
        self.open = menu.addAction("Open…", self._open)
        self.save = menu.addAction("Save…", self._save)
        tip = "Build a cone with the settings of step 1, and test the live image against it."
        self.go = job_button(self.cone_controller.building, "Build and verify", tip, self.build_and_verify)
        self.first_action = self.go
        top = row(self.summary, files)
        top.setStretch(0, 1)
        return top

    def _offer_epsilon_map(self, built: Build) -> None:
        """Not beside a verdict with a proof, which owes nothing to ε."""
        cone = built.cone
        proven = self.cone_controller.options.prove and not obstacle_to_proof(cone.ambient)
        matters = self.is_open and not (proven and self.verify_page.is_open)
        if built.estimate and matters and self.study.settings.picker_map == "none":
            self.study.amend("picker_map", "epsilon")

    def _describe(self) -> None:
        cone = self.study.cone
        changed = self.cone_controller.differences(self.study.cone)
        if self.step == "compare":
            self.summary.say("Compare builds models of its own")
        elif changed and cone:
            self.summary.say(f"Built for another {' and '.join(changed)}: {_summary(cone)}", "warn")
        elif cone is None and self.cone_controller.building.active:
            self.summary.say("The cone is being built and measured…")
        else:
            self.summary.say(f"Cone of {_summary(cone)}" if cone else "No cone yet")
        self.save.setEnabled(cone is not None)
        restyle(
            self.go,
            role="primary" if (cone is None or changed) and not self.cone_controller.building.active else "",
        )

    def _show_dots(self) -> None:
        """A click snaps to a dot, where the angle is 0, so verifying shows only the lights that explain."""
        cone_controller = self.cone_controller
        found = self.verify_page.finding
        dots = None
        cone = cone_controller.draft.cone if cone_controller.draft else self.study.cone
        if self.step == "verify" and found:
            dots = Dots(
                np.zeros((0, 3)),
                cone_controller.directions(found.cone, found.verdict.lights[0]),
                found.verdict.lights[1],
            )
        elif cone is not None and (self.step in ("build", "reduce") or self.stand_in):
            dots = Dots(cone_controller.directions(cone, cone.lights))
        if dots is not None or self._dots is not None:
            self._dots = dots
            self.controller.set_dots(dots)

    def _open(self) -> None:
        if path := dialogs.file_to_open(self, "Open a cone", _CONE_FILES):
            self.cone_controller.open(path)

    def _save(self) -> None:
        cone = self.study.cone
        if cone and (path := dialogs.file_to_save(self, "Save the cone", Path(cone.name).stem, _CONE_FILES)):
            self.controller.write(path, partial(_save, cone, path))


def _summary(cone: Cone) -> str:
    mesh = cone.source == "mesh"
    parts = [cone.name, f"{len(cone.lights):,} lights" if mesh else f"{cone.columns:,} photographs"]
    parts += ["reduced"] * (cone.factors is not None) + [f"ambient α = {cone.ambient:g}"] * mesh
    parts.append(f"{cone.shape[1]}×{cone.shape[0]}")
    if cone.delta_certified is not None:
        parts.append(f"error δ ≤ {rounded_up(cone.delta_certified)}")
    return ", ".join(parts)


def _holds_several(path: Path) -> bool:
    """From an .npy's header alone. A damaged one is refused later, by name."""
    try:
        array = np.load(path, mmap_mode="r")
        return array.ndim > 2 and len(array) > 1
    except (OSError, ValueError, EOFError, AttributeError):
        return False


def _save(cone: Cone, path: Path, progress: Progress) -> None:
    from explorer.cones.file import save_cone

    save_cone(cone, path)
