"""The image to verify, τ, and the proof's precision or else Lemma 2.3's η."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path

from PySide6.QtWidgets import QCheckBox, QComboBox, QDoubleSpinBox

from explorer.app.study.changes import Change
from explorer.cones.detector import DEFAULT_TAU, Detector
from explorer.gui.cones.page import ConePage
from explorer.gui.kit import dialogs
from explorer.gui.kit.bindings import Binding, check, choice, slider, spin
from explorer.gui.kit.controls import Card, boxed, button, form, label, row
from explorer.gui.kit.widgets import (
    DECODING_TIP,
    DECODINGS,
    mesh_button,
    name_on,
    paragraph,
    show_rows,
    yielding,
)
from explorer.io.meshes.samples import FACES
from explorer.io.pictures.picture import PICTURE_SUFFIXES

_TESTS = {"live": "The live image", "mix": "A mix of lights", "mesh": "Another mesh", "file": "A file"}
_HINTS = {
    "live": "Drag the light: the verdict follows, and yellow dots mark the lights that explain it.",
    "mesh": "Same camera, same light.",
}
_SWAPS = {
    "live": ("Try an impostor", "Test another mesh under the same light."),
    "mesh": ("Back to the subject", "Test the open mesh's own image again."),
}
_PRECISIONS = {1.0: "To within 1°", 0.3: "To within 0.3°", 0.1: "To within 0.1°", None: "None: Lemma 2.3"}
_MOST_MIXED = 100
BOUNCES_TIP = "Before an image is rejected, try whether light that bounces between surfaces explains it."


class TrialCard(Card):
    def __init__(
        self, page: ConePage, detector: Callable[[], Detector | None], proving: Callable[[], bool]
    ) -> None:
        """`detector` gives the one in use, whose τ and η are shown while they are automatic."""
        super().__init__("Test")
        self._page = page
        self._cone_controller = page.cone_controller
        self._detector = detector
        self._proving = proving
        self.test = choice(
            page.option("test"),
            _TESTS,
            "The image that is tested, in grey. Its lamps and map are scaled to sum to 1, beside α.",
        )
        self.header.addWidget(self.test)
        self._add_sources()
        self.noise = slider(
            page.option("noise"), 0, 1, 0.01, "Gaussian noise, as a share of the image's length."
        )
        self._noise = label()
        tip = "Every image within this angle of the true cone must be accepted."
        self.tau, self.auto_tau = self._automatic("tau", DEFAULT_TAU, 0.01, 89.9, tip, "°")
        tip = "With no proof, every image beyond (1+η)τ must be rejected."
        self.eta, self.auto_eta = self._automatic("eta", 1.0, 0, 9999, tip, "")
        self.precision = self._precision_choice()
        self.try_bounces = check(page.option("try_bounces"), "Allow for bounces", BOUNCES_TIP)
        self._other = boxed(row(self.mesh, self.align))
        self._slack = boxed(row(self.eta, self.auto_eta))
        stack = row(self.file, yielding(self.photograph))
        for place, share in enumerate((2, 1)):
            stack.setStretch(place, share)
        self._file = boxed(stack)
        self._form = form(
            ("Add", self.hold),
            ("Remove", self.release),
            ("Mesh", self._other),
            ("File", self._file),
            ("Decoding", self.decoding),
            ("Noise", row(self.noise, self._noise)),
            ("Tolerance τ", row(self.tau, self.auto_tau)),
            ("Proof", self.precision),
            ("", self.try_bounces),
            ("Slack η", self._slack),
        )
        self.hint = paragraph()
        self.impostor = button("", "", self._swap)
        self.add(self._form, self.hint, self.impostor)
        page.follow(Change.cone_options | Change.cone, self._refresh)
        page.follow(Change.verdict, self._show_slack)
        self._refresh()

    def _add_sources(self) -> None:
        cone_controller = self._cone_controller
        self.hold = yielding(button("A light here", "Leave a light shining where u is now.", self._hold))
        self.release = yielding(
            button("", "Put out the lights that shine beside u.", lambda: cone_controller.set(mix=()))
        )
        tip = "An impostor, which is brought to the subject's place and size."
        self.mesh = mesh_button("", tip, lambda name: cone_controller.set(other_mesh=name))
        tip = "Fit this mesh's pose to the subject first, which gives it its best chance."
        self.align = check(self._page.option("align_impostors"), "Align", tip)
        self.file = yielding(
            button("", "A picture or an .npy; you can also drop it here.", self._choose_file)
        )
        self.photograph = self._page.count_box("photograph", 10**6, 1, "Which image of a stack is tested.")
        self.photograph.setPrefix("#")
        decodings = {**DECODINGS, None: "As the cone"}
        self.decoding = yielding(choice(self._page.option("test_srgb"), decodings, DECODING_TIP))

    def _precision_choice(self) -> QComboBox:
        cone_controller = self._cone_controller

        def change(degrees: float | None) -> None:
            cone_controller.set(
                prove=degrees is not None, precision=degrees or cone_controller.options.precision
            )

        def degrees() -> float | None:
            return cone_controller.options.precision if cone_controller.options.prove else None

        tip = "How close a proof's two bounds must be; with none, the stored cone's angle decides."
        binding = Binding(self._page.controller, Change.cone_options, degrees, change)
        return yielding(choice(binding, _PRECISIONS, tip, "To within {:g}°".format))

    def _automatic(
        self, name: str, usual: float, low: float, high: float, tip: str, suffix: str
    ) -> tuple[QDoubleSpinBox, QCheckBox]:
        option = self._page.option(name)
        controller = self._page.controller

        def value() -> float:
            return getattr(self._detector(), name, usual) if option.get() is None else option.get()

        box = spin(
            Binding(controller, Change.cone_options | Change.detector, value, option.set),
            low,
            high,
            0.5,
            2,
            tip,
            suffix,
        )
        automatic = Binding(
            controller,
            Change.cone_options,
            lambda: option.get() is None,
            lambda on: option.set(None if on else value()),
        )
        rule = {
            "tau": "2°, or with neither proof nor ε, how far each image lies from the cone of the others.",
            "eta": "The smallest η that Lemma 2.3 allows for this cone.",
        }
        return yielding(box), check(automatic, "Auto", rule[name])

    def _swap(self) -> None:
        if self._cone_controller.options.test == "mesh":
            self._cone_controller.set(test="live")
            return
        other = self._cone_controller.options.other_mesh
        own = other == self._cone_controller.study.opened.source.sample
        self._cone_controller.set(
            test="mesh", other_mesh=next(face for face in FACES if face != other) if own else other
        )

    def _hold(self) -> None:
        self._cone_controller.set(
            mix=(*self._cone_controller.options.mix, self._cone_controller.study.light_angles())[
                -_MOST_MIXED:
            ]
        )

    def _choose_file(self) -> None:
        if path := dialogs.file_to_open(self, "Choose an image", {"Images": (*PICTURE_SUFFIXES, ".npy")}):
            self._cone_controller.take_test_file(path)

    def _show_slack(self) -> None:
        """A proof has no buffer, and photographs have no proof."""
        cone = self._cone_controller.study.cone
        slack = not self._cone_controller.options.prove if cone is None else not self._proving()
        is_of_mesh = cone is None or cone.source == "mesh"
        bounces = cone.bounces if cone else self._cone_controller.study.scene.bounces
        is_certified = cone is not None and cone.certified is not None
        is_direct = is_of_mesh and not bounces and (self._cone_controller.options.prove or is_certified)
        show_rows(self._form, {self._slack: slack, self.precision: is_of_mesh, self.try_bounces: is_direct})

    def _refresh(self) -> None:
        options = self._cone_controller.options
        kinds = {self.hold: "mix", self.release: "mix", self._other: "mesh"}
        kinds |= dict.fromkeys((self._file, self.decoding), "file")
        show_rows(self._form, {control: options.test == kind for control, kind in kinds.items()})
        self.release.setText(f"{len(options.mix)} other light{'s' * (len(options.mix) != 1)}")
        self.hint.setText(_HINTS.get(options.test, ""))
        cone = self._cone_controller.study.cone
        self.impostor.setVisible(options.test in _SWAPS and bool(cone and cone.camera))
        text, tip = _SWAPS.get(options.test, _SWAPS["live"])
        self.impostor.setText(text)
        self.impostor.setToolTip(tip)
        self.release.setEnabled(bool(options.mix))
        name_on(self.mesh, Path(options.other_mesh).name)
        name_on(self.file, Path(options.test_file).name or "Choose…")
        self._noise.setText(f"{options.noise:.0%}")
        self._noise.setMinimumWidth(self._noise.fontMetrics().horizontalAdvance("100%"))
