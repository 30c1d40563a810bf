"""Why the clicked point is lit or dark."""

import math

from PySide6.QtCore import Qt

from explorer.app.controller.controller import Controller
from explorer.app.controller.probe_sky import ProbeSky
from explorer.app.results.sun_hours import SunHours
from explorer.app.study.changes import Change
from explorer.app.study.explanation import explained
from explorer.app.study.placing import with_part
from explorer.app.study.probe import ProbeReading, face_name
from explorer.gui.inspect.texel_card import TexelCard
from explorer.gui.kit.controls import Card, Figures, button, label, number, restyle, vector
from explorer.gui.kit.widgets import ElidedLabel
from explorer.gui.panels.figures_panel import show_figure

_QUESTION = "Why is a point lit or dark?"
_HINT = "Click the surface or a pixel to probe it. Click a yellow edge or a shadow line to join the two."


def _ray_sentence(reading: ProbeReading) -> str:
    if reading.blocker is not None:
        return "The green ray to the light stops at the blocker."
    return "The green ray is its clear way to the light." if reading.state == "lit" else ""


class ProbeCard(Card):
    def __init__(self, controller: Controller, hours: SunHours) -> None:
        super().__init__(_QUESTION)
        self._controller = controller
        self.figures = Figures()
        self.state = label(_HINT, "faint", wrap=True)
        self.state.setAlignment(Qt.AlignmentFlag.AlignTop)
        self.clear = button("Clear", "Stop probing (Esc).", lambda: controller.study.probe(None), "flat")
        self.hide_part = button(
            "Hide it", "Take the part that casts this shadow out of the scene.", self._hide, "flat"
        )
        self.header.addWidget(self.hide_part)
        self.header.addWidget(self.clear)
        add = self.figures.add
        add("face", "Face", "", "Its part, and its number in the file, counted from 0.")
        add("position", "Position", "exact", "In the file's coordinates.")
        add("normal", "Normal n", "exact", "The face's unit normal.")
        add(
            "cosine",
            "Cosine to light n·u",
            "exact",
            "Zero or less where the point faces away from the light.",
        )
        add("albedo", "Albedo ρ", "exact", "The share of the light that the surface reflects here.")
        add("visibility", "Visibility ν̃", "estimated", "The cosine-weighted share of the sky that is open.")
        add("direct", "Direct light D[u]", "exact", "ρ n·u where the light arrives, and otherwise 0.")
        tip = "What it sends back of all the lamps and the map: grey, and without harmonics or ambient light."
        add("whole", "Direct light, in all", "estimated", tip)
        add(
            "bounced",
            "Bounced light",
            "estimated",
            "What the rest of the object adds, from the whole lighting.",
        )
        add(
            "hours",
            "Hours of sun",
            "estimated",
            "Direct sun at this point, over the days that are set under Sun.",
        )
        self.of_u = ElidedLabel()
        self.texel = TexelCard(controller)
        self.add(self.state, self.of_u, self.texel, self.figures, None)
        self._hours = hours
        self._sky = ProbeSky(controller, self._show_visibility)
        controller.watch(Change.frame, self._refresh)
        controller.watch(Change.view | Change.viewpoint | Change.clip, self._say)
        hours.changed.connect(self._show_hours)

    def _show_visibility(self) -> None:
        frame = self._controller.frame
        sky = self._sky.sky
        if sky is not None:
            self.figures.put("visibility", f"{sky.visibility:.4f}", "exact")
        elif frame is not None and frame.reading is not None:
            self.figures.put("visibility", f"{frame.reading.visibility:.3f}", "estimated")

    def _show_hours(self) -> None:
        days = self._controller.study.settings.world.counted
        hours = self._hours.at_probe
        show_figure(self.figures, "hours", days is not None)
        if days is None or hours is None:
            self.figures.put("hours", None)
        else:
            self.figures.put(
                "hours", f"{hours:.2f}" if days.count == 1 else f"{hours:.1f} in {days.count:,} days"
            )

    def _hide(self) -> None:
        study = self._controller.study
        frame = self._controller.frame
        if frame and frame.reading and (part := frame.reading.blocking_part):
            scene = with_part(study.scene, part, False)
            self._controller.attempt(lambda: study.update(scene=scene))

    def _say(self) -> None:
        frame = self._controller.frame
        if frame is None or frame.reading is None:
            self.title.setText(_QUESTION)
            self.of_u.hide()
            self.state.setText(_HINT)
            restyle(self.state, role="faint", tone="")
            return
        cause, headline, detail = explained(
            frame.reading, frame.settings, self._controller.study.shown_view()
        )
        detail = detail or _ray_sentence(frame.reading)
        self.title.setText("The clicked point")
        self.state.setText(headline)
        restyle(self.state, role="title", tone={None: "good", "facing_away": ""}.get(cause, "warn"))
        self.of_u.say(detail)
        self.of_u.setVisible(bool(detail))

    def _refresh(self) -> None:
        frame = self._controller.frame
        reading = frame.reading if frame else None
        self.clear.setVisible(reading is not None)
        self.hide_part.setVisible(reading is not None and reading.blocking_part not in (None, reading.part))
        self._say()
        explains_texel = self.texel.refresh()
        self.figures.setVisible(reading is not None and not explains_texel)
        if frame is None or reading is None:
            return
        show_figure(self.figures, "bounced", reading.bounced is not None)
        show_figure(self.figures, "whole", reading.whole is not None)
        for key in ("normal", "direct"):
            show_figure(self.figures, key, reading.whole is None)
        self._show_visibility()
        # To a thousandth of the mesh's size, wherever it lies.
        position = reading.position.round(3 - round(math.log10(frame.mesh.subject.radius)))
        face = face_name(reading.face, reading.part) if reading.part else str(reading.face)
        for key, value in {
            "face": face,
            "position": vector(position, 12),
            "normal": vector(reading.normal.round(3), 3),
            "cosine": number(round(reading.cosine, 4)),
            "albedo": reading.albedo,
            "direct": reading.direct,
            "whole": reading.whole.direct if reading.whole else None,
            "bounced": "off" if reading.bounced is None else number(reading.bounced, 3),
        }.items():
            self.figures.put(key, value)  # type: ignore[arg-type]
