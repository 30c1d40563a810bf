"""What lets light through: alpha cut-outs, glass and parts that cast no shadow. Also missing textures."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path

from PySide6.QtWidgets import QComboBox, QGridLayout, QWidget

from explorer.app.controller.controller import Controller
from explorer.app.study.changes import Change
from explorer.gui.inspect.material_loader import MaterialLoader
from explorer.gui.kit.bindings import Binding, check, choice, setting, spin
from explorer.gui.kit.controls import boxed, button, column, label, row, tabbable
from explorer.gui.kit.widgets import ElidedLabel
from explorer.io.meshes.colours import file_name
from explorer.mesh.edits import counted
from explorer.mesh.glass import glass_parts
from explorer.mesh.material_options import DEFAULT_CUTOUT_BUDGET, LARGEST_CUTOUT_BUDGET
from explorer.mesh.mesh import Mesh
from explorer.mesh.parts import listed

_GLASS = {"opaque": "Opaque", "clear": "Clear"}
_ROWS = {"cutouts": "Cut-outs", "glass": "Glass", "shadows": "Shadows", "textures": "Textures"}


class MaterialsCard(QWidget):
    def __init__(self, controller: Controller) -> None:
        super().__init__()
        self._controller = controller
        self._study = controller.study
        self._loader = MaterialLoader(controller, self)
        self._add_cutouts()
        glass = replace(setting(controller, "glass"), set=self._set_glass)
        self.glass = choice(
            glass, _GLASS, "Clear glass is left out, so that light and sight pass through it."
        )
        tip = "In the list of parts, untick Shadow for one that is to be seen but cast none."
        self.parts = button("Choose parts…", tip, self._go_to_parts)
        self.textures = tabbable(QComboBox(), "The textures that are missing, or that you have chosen.")
        self.textures.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.textures.setMinimumContentsLength(24)
        self.choose = button("Choose a picture…", "Use another picture for this texture.", self._choose)
        self._texture_controls = boxed(row(self.textures, self.choose))
        self.notes = {name: ElidedLabel() for name in _ROWS}
        self._lay_out()
        controller.watch(Change.mesh | Change.scene, self._refresh)
        self._refresh()

    def _add_cutouts(self) -> None:
        def budget() -> int:
            return self._study.scene.source.materials.cutout_budget

        def turn(is_on: bool) -> None:
            self._loader.set_budget(round(self.budget.value()) if is_on else 0)

        cutting = Binding(self._controller, Change.mesh, lambda: budget() > 0, turn)
        tip = "Cut leaves, fences and hair along their alpha threshold, so that light passes their holes."
        self.cut = check(cutting, "Cut along alpha", tip)
        limit = Binding(
            self._controller,
            Change.mesh,
            lambda: budget() or DEFAULT_CUTOUT_BUDGET,
            lambda value: self._loader.set_budget(round(value)),
        )
        tip = "The most triangles that cutting may add. Outlines are coarsened to fit."
        self.budget = spin(limit, 1, LARGEST_CUTOUT_BUDGET, 50_000, 0, tip, " triangles")
        self.budget.setPrefix("adding at most ")
        self._cutout_controls = boxed(row(self.cut, self.budget))

    def _lay_out(self) -> None:
        controls = {
            "cutouts": self._cutout_controls,
            "glass": self.glass,
            "shadows": self.parts,
            "textures": self._texture_controls,
        }
        grid = QGridLayout()
        grid.setHorizontalSpacing(12)
        grid.setVerticalSpacing(10)
        for place, (name, title) in enumerate(_ROWS.items()):
            line = row(controls[name], self.notes[name], gap=12)
            line.setStretch(1, 1)
            grid.addWidget(label(title), place, 0)
            grid.addLayout(line, place, 1)
        grid.setColumnStretch(1, 1)
        self.setLayout(column(grid, None))

    def _refresh(self) -> None:
        scene = self._study.scene
        model = scene.model
        # A mesh that came loaded has no file to go back to.
        can_cut = bool(model.origin.masked_parts) and not isinstance(scene.source.handed, Mesh)
        self._cutout_controls.setVisible(can_cut)
        self.budget.setEnabled(scene.source.materials.cutout_budget > 0)
        self.notes["cutouts"].say(_cutouts_text(model))
        glazed = glass_parts(model)
        self.glass.setEnabled(bool(glazed) or scene.glass == "clear")
        self.notes["glass"].say(f"In {listed(glazed)}." if glazed else "No material is transparent.")
        if shadowless := self._study.mesh.origin.shadowless:
            self.notes["shadows"].say(f"None from {listed(shadowless)}, so proofs do not apply.", "warn")
        else:
            self.notes["shadows"].say("Every part casts one.")
        self._list_textures()

    def _list_textures(self) -> None:
        scene = self._study.scene
        missing = scene.model.origin.missing_textures if scene.source.path else ()
        entries = {name: f"{file_name(name)} (missing)" for name in missing}
        for one in scene.source.materials.textures:
            entries.setdefault(one.name, f"{Path(one.path).name} (for {file_name(one.name)})")
        self.textures.clear()
        for name, text in entries.items():
            self.textures.addItem(text, name)
        self._texture_controls.setVisible(bool(entries))
        if missing:
            self.notes["textures"].say(f"{counted(len(missing), 'is', 'are')} missing.", "warn")
        else:
            self.notes["textures"].say("None is missing.")

    def _set_glass(self, glass: str) -> None:
        self._loader.set_glass(glass)
        self.glass.setCurrentText(_GLASS[self._study.scene.glass])  # It may have been refused.

    def _choose(self) -> None:
        self._loader.choose_texture(self.textures.currentData())

    def _go_to_parts(self) -> None:
        self._controller.visit("inspect/parts", self._study.settings.stage)


def _cutouts_text(model: Mesh) -> str:
    origin = model.origin
    if not origin.masked_parts:
        return "No material has any."
    return f"{'Solid' if origin.cut_out is None else 'Cut'}: {listed(origin.masked_parts)}."
