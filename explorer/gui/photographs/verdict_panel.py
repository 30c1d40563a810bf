"""The photograph's verdict, its figures, and what it does and does not say."""

from __future__ import annotations

from PySide6.QtCore import QSize
from PySide6.QtWidgets import QWidget

from explorer.app.results.photo_controller import PhotoController
from explorer.cones.interval import HEADLINES
from explorer.gui.kit.controls import Figures, column, plain_tip
from explorer.gui.kit.widgets import ElidedLabel, paragraph
from explorer.scene.placing import placing_note
from explorer.verification.photographs.move import BOUNDS
from explorer.verification.photographs.verdict import PhotoVerdict

_TONES = {"accept": "good", "reject": "bad", "undecided": "warn"}
_NEXT = f"Put the outline roughly in place, or load a camera file, and press Align. It allows for {BOUNDS}."


class PhotoVerdictPanel(QWidget):
    def __init__(self, photo_controller: PhotoController) -> None:
        super().__init__()
        self._photo_controller = photo_controller
        self.headline = ElidedLabel("headline")
        self.figures = Figures()
        self.note = paragraph()
        add = self.figures.add
        add(
            "angle", "Angle", "certified", "To the cone of all lights, at this pose and in the pixels in use."
        )
        add("before", "Before Align", "estimated", "The angle at the pose from which the search began.")
        add("pixels", "Pixels in use", "exact", "The object's, less those that are overexposed or masked.")
        add(
            "explained",
            "Explained",
            "exact",
            "The share of the photograph's contrast that this fit reproduces.",
        )
        self.setLayout(column(self.headline, self.figures, self.note))

    def sizeHint(self) -> QSize:
        """The text takes what it is given, so its room is asked for here."""
        line = self.fontMetrics().height()
        return QSize(18 * line, 13 * line)

    def hasHeightForWidth(self) -> bool:
        return False

    def refresh(self) -> None:
        photo_controller = self._photo_controller
        kept = None if photo_controller.judging.active else photo_controller.verdict
        self.figures.setVisible(kept is not None)
        remarks = self._show(kept.value) if kept else self._wait()
        remarks.append(placing_note(photo_controller.open_photo.mesh) if photo_controller.open_photo else "")
        self.note.setText(text := " ".join(filter(None, remarks)))
        self.note.setToolTip(plain_tip(text))

    def _show(self, found: PhotoVerdict) -> list[str]:
        proof = found.proof
        tally = found.evidence.tally
        self.headline.say(HEADLINES[found.verdict], _TONES[found.verdict])
        self.figures.put("angle", proof.interval if proof else None)
        self.figures.put("before", None if found.angle_before is None else f"{found.angle_before:.1f}°")
        self.figures.put("pixels", f"{tally.used:,}")
        self.figures.put("explained", f"{found.explained:.0%}" if proof else None)
        stuck = found.move is not None and found.move.is_at_bound and not found.accept
        return [
            found.reason,
            f"Left out: {tally.left_out}." * bool(tally.left_out and not found.evidence.doubt),
            "The pose ended at its bound." * stuck,
        ]

    def _wait(self) -> list[str]:
        photo_controller = self._photo_controller
        if photo_controller.judging.active:
            self.headline.say("Verifying…")
            return ["The mesh is being tested against every possible lighting."]
        self.headline.say("No verdict yet")
        return [
            photo_controller.problem
            or (_NEXT if photo_controller.options.file else "Does a photograph show this mesh, in any light?")
        ]
