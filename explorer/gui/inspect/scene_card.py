"""The mesh, what was repaired in it, and how it stands before the camera."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from PySide6.QtWidgets import QWidget

from explorer.app.controller.controller import Controller
from explorer.app.study.changes import Change
from explorer.app.study.settings import Clip
from explorer.gui.kit.bindings import Binding, check, choice, setting, slider, spin
from explorer.gui.kit.controls import button, column, form, plain_tip, row
from explorer.gui.kit.widgets import ElidedLabel
from explorer.mesh.albedo import DEFAULT_ALBEDO
from explorer.mesh.faults.borders import surface_kind
from explorer.mesh.mesh import Mesh
from explorer.scene.camera import as_vector
from explorer.scene.directions import UP_AXES
from explorer.scene.source import Orientation

_ORIENTATIONS = {"auto": "Automatic", "keep": "As in the file", "flip": "Flipped"}
_PLANES = {"off": "Off", "view": "Facing me", "x": "Across x", "y": "Across y", "z": "Across z"}


class SceneCard(QWidget):
    def __init__(self, controller: Controller, reopen: Callable[[Orientation, bool], None]) -> None:
        super().__init__()
        self._controller = controller
        study = controller.study
        self.summary = ElidedLabel()
        self.repairs = button("", "", self._list_repairs, "link")
        up = Binding(controller, Change.up, lambda: study.scene.up, study.set_up)
        self.up = choice(up, {axis: axis.replace("-", "−") for axis in UP_AXES}, "The axis that points up.")
        self._add_loading(reopen)
        self.fov = spin(
            setting(controller, "camera.fov"), 1, 150, 1, 1, "The camera's vertical field of view.", "°"
        )
        self._add_albedo()
        self._add_clip()
        top = row(self.summary, self.repairs, self.close_cracks)
        top.setStretch(0, 1)
        self.setLayout(
            column(
                top,
                form(
                    ("Up axis", self.up),
                    ("Fronts", self.orientation),
                    ("Albedo ρ", row(self.own_albedo, self.albedo)),
                    ("Field of view", self.fov),
                    ("Clipping plane", self.plane),
                    ("", self.cut),
                ),
                None,
            )
        )
        controller.watch(Change.mesh, self._describe)

    def _add_loading(self, reopen: Callable[[Orientation, bool], None]) -> None:
        controller = self._controller
        study = controller.study
        facing = Binding(
            controller,
            Change.mesh,
            lambda: study.opened.source.orientation,
            lambda orientation: reopen(orientation, study.opened.source.repairs),
        )
        self.orientation = choice(facing, _ORIENTATIONS, "Which side of the faces is the front.")
        mending = Binding(
            controller,
            Change.mesh,
            lambda: study.opened.source.repairs,
            lambda repairs: reopen(study.opened.source.orientation, repairs),
        )
        self.close_cracks = check(
            mending,
            "Repair",
            "Close hairline cracks and remove slivers, which changes where light passes.",
        )

    def _add_albedo(self) -> None:
        controller = self._controller
        study = self._controller.study
        own = Binding(
            controller,
            Change.albedo,
            lambda: study.scene.albedo is None,
            lambda keep: study.update(albedo=None if keep else self.albedo.value()),
        )
        self.own_albedo = check(
            own, "File's", "Take the albedo from the file's colours, or 0.8 if it has none."
        )
        value = replace(setting(controller, "albedo"), get=lambda: study.scene.albedo or DEFAULT_ALBEDO)
        self.albedo = spin(value, 0.01, 1, 0.05, 2, "One albedo for the whole surface.")

    def _add_clip(self) -> None:
        controller = self._controller
        study = self._controller.study
        plane = Binding(controller, Change.clip, self._plane_name, self._set_plane)
        self.plane = choice(
            plane, _PLANES, "Cut the viewport's picture open to see into cavities; shadows stay."
        )
        depth = Binding(
            controller,
            Change.clip,
            lambda: -study.settings.clip.offset if study.settings.clip else 0.0,
            lambda value: study.update(clip=(clip := study.settings.clip) and replace(clip, offset=-value)),
        )
        self.cut = slider(depth, -1, 1, 0.005, "How deep the plane cuts.")
        controller.watch(Change.clip, lambda: self.cut.setEnabled(study.settings.clip is not None))

    def _plane_name(self) -> str:
        clip = self._controller.study.settings.clip
        if clip is None:
            return "off"
        return "xyz"[int(np.argmax(np.abs(clip.normal)))] if np.count_nonzero(clip.normal) == 1 else "view"

    def _set_plane(self, name: str) -> None:
        """The half that is nearer the eye goes."""
        normal = self._controller.study.shown_view().pose.axes[2]
        if name in ("x", "y", "z"):
            axis = np.eye(3)["xyz".index(name)]
            normal = axis if axis @ normal >= 0 else -axis
        self._controller.study.update(clip=None if name == "off" else Clip(as_vector(normal)))

    def _describe(self) -> None:
        mesh = self._controller.study.opened.mesh
        self.summary.setText(f"{len(mesh.faces):,} triangles, {surface_kind(mesh)}")
        self.summary.setToolTip(plain_tip(self._controller.study.opened.source.argument or mesh.name))
        self.repairs.setText(f"{len(mesh.repairs)} note{'' if len(mesh.repairs) == 1 else 's'}")
        self.repairs.setToolTip(plain_tip("\n".join(["Notes on loading this file:", *mesh.repairs])))
        self.repairs.setVisible(bool(mesh.repairs))
        # It takes space only where it makes a difference. A mesh that came loaded has no file to go back to.
        source = self._controller.study.opened.source
        matters = bool(mesh.origin.shape_repairs) or not source.repairs
        self.close_cracks.setVisible(matters and not isinstance(source.handed, Mesh))

    def _list_repairs(self) -> None:
        self._controller.tell("\n".join(self._controller.study.mesh.repairs))
