"""What the photograph is, how it was taken, and the button that aligns the mesh with it."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path

from PySide6.QtCore import QSignalBlocker
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QMenu, QPushButton, QWidget

from explorer.app.results.photo_controller import PhotoController
from explorer.app.study.changes import Change
from explorer.base.bundled import RESOURCES
from explorer.gui.cones.trial_card import BOUNCES_TIP
from explorer.gui.kit import dialogs
from explorer.gui.kit.bindings import Binding, check, choice, setting, spin
from explorer.gui.kit.controls import Card, boxed, button, configured, form, row
from explorer.gui.kit.widgets import DECODING_TIP, DECODINGS, job_button, mesh_button, name_on, yielding
from explorer.io.camera_file import CAMERA_SUFFIXES, READ_CAMERA_SUFFIXES, save_camera
from explorer.io.cameras.points import POINTS_SUFFIXES, save_points
from explorer.io.pictures.picture import PICTURE_SUFFIXES
from explorer.verification.options import LARGEST_IGNORE
from explorer.verification.photographs.move import BOUNDS
from explorer.verification.photographs.view import CLUTTER_TAU, tau_for

ALIGN_TIP = f"Fit the mesh's pose to the photograph, allowing for {BOUNDS}, and then verify it."
_PICTURES = {"Pictures": (*PICTURE_SUFFIXES, ".npy")}
_CAMERAS = {"Camera files": READ_CAMERA_SUFFIXES}
_POINTS = {"Point pairs": POINTS_SUFFIXES}
_EXAMPLE = RESOURCES / "examples" / "desk.jpg"
_BACKGROUNDS = {"any": "Any", "black": "Black"}


class ControlsCard(Card):
    def __init__(self, photo_controller: PhotoController) -> None:
        super().__init__()
        self._photo_controller = photo_controller
        controller = photo_controller.controller
        self.file = self._file_button()
        self.camera = self._camera_button()
        fov = Binding(
            controller,
            Change.photo,
            self._fov,
            lambda fov: photo_controller.move(lambda one: one.with_fov(fov)),
        )
        self.fov = yielding(spin(fov, 1, 120, 1, 1, "The vertical field of view of the lens.", "°"))
        tip = "With Any only the object's own pixels count; with Black its outline does too."
        self.background = yielding(choice(setting(controller, "photo.background"), _BACKGROUNDS, tip))
        self.mesh = self._mesh_button()
        self.try_bounces = check(setting(controller, "photo.try_bounces"), "Allow for bounces", BOUNCES_TIP)
        self.colour = self._colour_check()
        self._form = form(
            ("Photograph", self.file),
            ("Camera", self.camera),
            ("Field of view", self.fov),
            ("Background", self.background),
            ("Mesh", self.mesh),
            ("Tolerance τ", self._tau_controls()),
            ("Drop at most", self._ignore_controls()),
        )
        tip = "Verify at the pose that is shown, without moving the mesh."
        self.verify = button("Verify as is", tip, lambda: photo_controller.verify(False))
        self.align = job_button(
            photo_controller.judging, "Align", ALIGN_TIP, lambda: photo_controller.verify(True)
        )
        self.add(
            self._form, row(self.colour, None, self.try_bounces), None, row(self.verify, None, self.align)
        )

    def refresh(self) -> None:
        photo_controller = self._photo_controller
        options = self._photo_controller.options
        ready = photo_controller.handle is not None
        name_on(self.file, Path(options.file).name or "Choose…")
        source = "From points" if options.points_origin else Path(options.camera_file).name
        name_on(self.camera, source or "Placed by hand")
        self.save_points.setEnabled(bool(options.pairs))
        name_on(self.mesh, Path(options.impostor).name or photo_controller.study.mesh.name)
        self.example.setVisible(photo_controller.study.opened.source.sample == "rabbit")
        self.try_bounces.setEnabled(ready and not photo_controller.study.scene.bounces)
        self.unmask.setVisible(bool(options.mask))
        for srgb, action in self.decodings.items():
            action.setChecked(srgb == options.srgb)
        for control in (
            self.camera,
            self.background,
            self.mesh,
            self.tau,
            self.auto_tau,
            self.colour,
            self.ignore,
            self.auto_ignore,
            self.align,
        ):
            control.setEnabled(ready)
        self.fov.setEnabled(ready and not options.camera_file)
        for action in (self.choose_mask, *self.decodings.values()):
            action.setEnabled(ready)
        # These depend on the photograph, which is known only once it has been read.
        for box, value in ((self.fov, self._fov()), (self.tau, self._tau()), (self.ignore, self._ignore())):
            with QSignalBlocker(box):
                box.setValue(value)
        self.verify.setEnabled(ready and not photo_controller.judging.active)

    def _file_button(self) -> QPushButton:
        photo_controller = self._photo_controller
        widget = button("", "The picture to verify; you can also drop one on the window.")
        widget.setMenu(menu := QMenu(widget, toolTipsVisible=True))
        self.choose_file = menu.addAction(
            "A photograph…", self._asking("photograph", _PICTURES, photo_controller.open)
        )
        self.example = menu.addAction(
            "The example: the rabbit on a desk", lambda: photo_controller.open(_EXAMPLE)
        )
        ask = self._asking("mask", _PICTURES, lambda path: photo_controller.use(mask=str(path)))
        self.choose_mask = menu.addAction("A mask file…", ask)
        self.choose_mask.setToolTip("A picture that is black where pixels are to be left out.")
        self.unmask = menu.addAction("No mask file", lambda: photo_controller.use(mask=""))
        menu.addSeparator()
        self.decodings = {
            srgb: menu.addAction(
                f"Decode {name[0].lower()}{name[1:]}", partial(photo_controller.use, srgb=srgb)
            )
            for srgb, name in DECODINGS.items()
        }
        for action in self.decodings.values():
            action.setCheckable(True)
            action.setToolTip(DECODING_TIP)
        return yielding(widget)

    def _camera_button(self) -> QPushButton:
        widget = button("", "Load a calibrated camera, or save the one that is shown; you can also drop one.")
        widget.setMenu(menu := QMenu(widget))
        load = self._asking("camera file", _CAMERAS, self._photo_controller.camera_file.load)
        self.load = menu.addAction("Load a camera file…", load)
        self.save = menu.addAction("Save the camera…", self._save_camera)
        menu.addSeparator()
        load = self._asking("file of point pairs", _POINTS, self._photo_controller.points.load)
        self.load_points = menu.addAction("Load point pairs…", load)
        self.save_points = menu.addAction("Save the point pairs…", self._save_points)
        menu.addSeparator()
        self.choices: list[QAction] = []
        menu.aboutToShow.connect(partial(self._offer_choices, menu))
        return yielding(widget)

    def _offer_choices(self, menu: QMenu) -> None:
        for action in self.choices:
            menu.removeAction(action)
            action.deleteLater()
        choices = self._photo_controller.camera_file.choices
        self.choices = [menu.addAction(caption.replace("&", "&&"), act) for caption, act in choices.items()]

    def _colour_check(self) -> QWidget:
        grey = setting(self._photo_controller.controller, "photo.grey")
        binding = Binding(grey.controller, grey.watched, lambda: not grey.get(), lambda on: grey.set(not on))
        tip = (
            "Fit red, green and blue, each with its own lighting, where photograph and mesh both have colour."
        )
        return check(binding, "Use colour", tip)

    def _ignore_controls(self) -> QWidget:
        share = setting(self._photo_controller.controller, "photo.ignore")
        percent = replace(share, get=self._ignore, set=lambda value: share.set(value / 100))
        tip = "The share of the worst pixels that may be left out, for highlights and things in front."
        self.ignore = yielding(spin(percent, 0, 100 * LARGEST_IGNORE, 1, 0, tip, "%"))
        usual = "Pixels of another colour are dropped first, few of the object's own, and none on black."
        self.auto_ignore = _automatic(share, lambda: self._ignore() / 100, usual)
        return configured(boxed(row(self.ignore, self.auto_ignore)), toolTip=tip)

    def _ignore(self) -> float:
        photo_controller = self._photo_controller
        return 100 * photo_controller.verify_options.ignore_for(photo_controller.options.background)

    def _mesh_button(self) -> QPushButton:
        tip = "Try an impostor, which is brought to the place and size of the open mesh."
        widget = mesh_button("", tip, lambda name: self._photo_controller.use(impostor=name))
        menu = widget.menu()
        self.own_mesh = menu.addAction("The open mesh", lambda: self._photo_controller.use(impostor=""))
        menu.insertAction(menu.actions()[0], self.own_mesh)
        return widget

    def _tau_controls(self) -> QWidget:
        tau = setting(self._photo_controller.controller, "photo.tau")
        value = self._tau
        tip = "The photograph is accepted only if some lighting reproduces it within this angle."
        self.tau = yielding(
            spin(Binding(tau.controller, tau.watched, value, tau.set), 0.01, 89.9, 0.5, 1, tip, "°")
        )
        usual = f"{CLUTTER_TAU:g}° for a real photograph, and less on black, where the outline counts."
        self.auto_tau = _automatic(tau, value, usual)
        return configured(boxed(row(self.tau, self.auto_tau)), toolTip=tip)

    def _tau(self) -> float:
        options = self._photo_controller.options
        handle = self._photo_controller.handle
        if handle is None:
            return options.tau or CLUTTER_TAU
        return tau_for(handle.mesh, handle.camera, options.background, self._photo_controller.verify_options)

    def _fov(self) -> float:
        return (
            handle.camera.fov
            if (handle := self._photo_controller.handle)
            else self._photo_controller.study.scene.camera.fov
        )

    def _asking(self, what: str, kinds: dialogs.Kinds, take: Callable[[Path], None]) -> Callable[[], None]:
        def ask() -> None:
            if path := dialogs.file_to_open(self, f"Choose a {what}", kinds):
                take(path)

        return ask

    def _save_camera(self) -> None:
        options = self._photo_controller.options
        stem = f"{Path(options.file).stem}-camera"
        if (pose := self._photo_controller.camera_to_save) and (
            path := dialogs.file_to_save(self, "Save the camera", stem, {"Camera files": CAMERA_SUFFIXES})
        ):
            self._photo_controller.controller.write(path, lambda _: save_camera(pose, path))

    def _save_points(self) -> None:
        pairs = self._photo_controller.points.pairs
        stem = f"{Path(self._photo_controller.options.file).stem}-points"
        if path := dialogs.file_to_save(self, "Save the point pairs", stem, {"Point pairs": (".csv",)}):
            self._photo_controller.controller.write(path, lambda _: save_points(pairs, path))


def _automatic(chosen: Binding, shown: Callable[[], float], tip: str) -> QWidget:
    """For a setting that is None until the user chooses. Clearing the box keeps the value that is shown."""
    is_unset = replace(
        chosen, get=lambda: chosen.get() is None, set=lambda on: chosen.set(None if on else shown())
    )
    return check(is_unset, "Automatic", tip)
