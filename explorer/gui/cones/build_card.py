"""What a cone is built from."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from PySide6.QtWidgets import QWidget

from explorer.app.study.changes import Change
from explorer.gui.cones.page import ConePage
from explorer.gui.kit import dialogs
from explorer.gui.kit.bindings import Binding, bounces_choice, choice, setting, spin
from explorer.gui.kit.controls import Card, button, form, row
from explorer.gui.kit.widgets import (
    DECODING_TIP,
    DECODINGS,
    NAMED_LIGHTS,
    job_button,
    name_on,
    show_rows,
    yielding,
)

LIGHT_SUFFIXES = (".txt", ".csv", ".lp")
_SOURCES = {"mesh": "The mesh", "photographs": "Photographs"}
_LIGHTS = {"even": "Even", "adaptive": "Adaptive", "certified": "Certified", **NAMED_LIGHTS, "file": "A file"}
_ERRORS = {"measure": "Measure error ε", "certify": "Certify error δ", "neither": "Neither"}
_SIDES = {side: f"{side} pixels" for side in (20, 40, 64, 100, 200)}


class BuildCard(Card):
    def __init__(self, page: ConePage) -> None:
        super().__init__("Build from")
        cone_controller = page.cone_controller
        self._cone_controller = cone_controller
        self.source = choice(page.option("source"), _SOURCES, "Render the open mesh, or take photographs.")
        self.header.addWidget(self.source)
        self._add_mesh_controls(page)
        self._add_photo_controls(page)
        self._form = form(
            ("Lights", self.lights),
            ("Count n", self.light_count),
            ("To error ε", self.target),
            ("To error δ", self.delta),
            ("At most", self.most),
            ("File", self.light_file),
            ("Resolution", self.side),
            ("Ambient α", self.ambient),
            ("Bounces", self.bounces),
            ("Folder", self.folder),
            ("Or a stack", self.stack),
            ("Resolution", self.photo_side),
            ("Decoding", self.decoding),
        )
        self.build = job_button(
            cone_controller.building, "Build", "Build a cone with these settings.", cone_controller.build
        )
        self.add(self._form, None, row(self.error, None, self.build))
        page.follow(Change.cone_options, self._refresh)
        self._refresh()

    def _add_mesh_controls(self, page: ConePage) -> None:
        option = page.option
        controller = page.controller
        tip = "Adaptive lights go where the cone is worst, and certified ones go on until a δ is proved."
        lights = Binding(controller, Change.cone_options, self._kind_of_lights, self._set_lights)
        self.lights = yielding(choice(lights, _LIGHTS, tip))
        self.light_count = page.count_box("count", 200_000, 50, "How many lights are spread over the sphere.")
        tip = "Lights are added until the estimate of ε is under this."
        self.target = spin(option("target"), 0.005, 0.995, 0.01, 3, tip)
        tip = "Lights are added until it is proved that no lighting is farther than this from the cone."
        self.delta = spin(option("delta"), 0.005, 0.995, 0.01, 3, tip)
        self.most = page.count_box("most", 200_000, 100, "The number of lights at which to give up.")
        self.most.setSuffix(" lights")
        tip = "Rows of x y z, or of azimuth and elevation from the camera."
        self.light_file = yielding(button("", tip, self._choose_lights))
        self.side = choice(
            option("size"), _SIDES, "The longer side of the cone's images.", "{} pixels".format
        )
        tip = "The light from all directions that is added to each image; more of it narrows the cone."
        self.ambient = spin(setting(controller, "ambient"), 0, 100, 0.05, 2, tip)
        self.bounces = bounces_choice(controller)
        tip = "Estimate the cone's error ε from unseen lights, or prove a bound δ for every lighting."
        self.error = choice(
            Binding(controller, Change.cone_options, self._kind_of_error, self._set_error), _ERRORS, tip
        )

    def _kind_of_lights(self) -> str:
        options = self._cone_controller.options
        return "certified" if options.lights == "adaptive" and options.certify else options.lights

    def _set_lights(self, kind: str) -> None:
        adaptive = kind in ("adaptive", "certified")
        certify = kind == "certified" if adaptive else self._cone_controller.options.certify
        self._cone_controller.set(lights="adaptive" if adaptive else kind, certify=certify)

    def _kind_of_error(self) -> str:
        options = self._cone_controller.options
        return "certify" if options.certify else "measure" if options.measure else "neither"

    def _set_error(self, kind: str) -> None:
        self._cone_controller.set(certify=kind == "certify", measure=kind != "neither")

    def _add_photo_controls(self, page: ConePage) -> None:
        tip = "A folder of photographs in one pose; you can also drop it here."
        self.folder = yielding(
            button("", tip, lambda: self._take(dialogs.folder_to_open(self, "Photographs")))
        )
        kinds = {"Stacks of images": (".npy", ".tif", ".tiff")}
        tip = "A K×H×W .npy, or a TIFF of several pages."
        self.stack = yielding(
            button("", tip, lambda: self._take(dialogs.file_to_open(self, "A stack", kinds)))
        )
        sides: dict[Any, str] = {None: "As they are"}
        sides.update(_SIDES)
        tip = "The longer side to which the photographs are resampled."
        self.photo_side = choice(page.option("photo_size"), sides, tip, "{} pixels".format)
        self.decoding = choice(page.option("srgb"), DECODINGS, DECODING_TIP)

    def _choose_lights(self) -> None:
        if path := dialogs.file_to_open(self, "Choose the lights", {"Lists of lights": LIGHT_SUFFIXES}):
            self._cone_controller.set(light_file=str(path))

    def _take(self, path: Path | None) -> None:
        if path is not None:
            self._cone_controller.set(photos=str(path))
            self._cone_controller.build()

    def _refresh(self) -> None:
        options = self._cone_controller.options
        mesh = options.source == "mesh"
        photos = Path(options.photos)
        kinds: dict[QWidget, str] = {
            self.light_count: "even",
            self.target: "adaptive",
            self.delta: "certified",
            self.most: "certified",
            self.light_file: "file",
        }
        shown = {one: mesh and self._kind_of_lights() == kind for one, kind in kinds.items()}
        for control in (self.lights, self.side, self.ambient, self.bounces):
            shown[control] = mesh
        for control in (self.folder, self.stack, self.photo_side, self.decoding):
            shown[control] = not mesh
        show_rows(self._form, shown)
        self.error.setVisible(mesh and options.lights != "adaptive")
        stacked = photos.suffix.lower() in (".npy", ".tif", ".tiff")
        name_on(self.light_file, Path(options.light_file).name or "Choose…")
        name_on(self.folder, "Choose…" if stacked else photos.name or "Choose…")
        name_on(self.stack, photos.name if stacked else "Choose…")
