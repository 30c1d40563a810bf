"""Every question that the window asks. Their text is shown as it is, never as HTML."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import partial
from pathlib import Path

from PySide6.QtCore import QSettings, QSignalBlocker, Qt
from PySide6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QDialog,
    QDialogButtonBox,
    QFileDialog,
    QMessageBox,
    QSpinBox,
    QWidget,
)

from explorer.gui.kit.controls import column, configured, form

Kinds = Mapping[str, Sequence[str]]
"""The suffixes of each kind of file."""


def file_to_open(parent: QWidget, title: str, kinds: Kinds) -> Path | None:
    dialog = _file_dialog(parent, title, {**kinds, "All files": ("",)})
    dialog.setFileMode(QFileDialog.FileMode.ExistingFile)
    return _chosen(dialog)


def folder_to_open(parent: QWidget, title: str) -> Path | None:
    dialog = _file_dialog(parent, title, {})
    dialog.setFileMode(QFileDialog.FileMode.Directory)
    return _chosen(dialog)


def file_to_save(parent: QWidget, title: str, stem: str, kinds: Kinds) -> Path | None:
    """A name without a suffix gets that of the chosen kind."""
    dialog = _file_dialog(parent, title, kinds)
    suffixes = [first for first, *_ in kinds.values()]
    dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
    dialog.setDefaultSuffix(suffixes[0])
    dialog.filterSelected.connect(
        lambda kind: dialog.setDefaultSuffix(suffixes[dialog.nameFilters().index(kind)])
    )
    dialog.selectFile(stem.replace(".", "-").replace("/", "-"))
    return _chosen(dialog)


def ask(parent: QWidget, text: str, *answers: str) -> str | None:
    """One of the `answers`, of which the first is the default, or None for Cancel."""
    box = QMessageBox(QMessageBox.Icon.NoIcon, "Gnomon", text, QMessageBox.StandardButton.Cancel, parent)
    box.setTextFormat(Qt.TextFormat.PlainText)
    buttons = [box.addButton(answer, QMessageBox.ButtonRole.AcceptRole) for answer in answers]
    box.setDefaultButton(buttons[0])
    box.exec()
    box.deleteLater()
    return next(
        (answer for answer, one in zip(answers, buttons, strict=True) if one is box.clickedButton()), None
    )


def ask_size(
    parent: QWidget, title: str, size: tuple[int, int], sides: tuple[int, int], *more: tuple[str, QWidget]
) -> tuple[int, int] | None:
    """`sides` are the least and the most pixels. `more` are named controls, which the caller reads itself."""
    dialog = configured(QDialog(parent), windowTitle=title)
    width, height = (QSpinBox(minimum=sides[0], maximum=sides[1], value=side, suffix=" px") for side in size)
    keep = QCheckBox("Keep the proportions")
    keep.setChecked(True)

    def follow(other: QSpinBox, factor: float, value: int) -> None:
        if keep.isChecked():
            with QSignalBlocker(other):
                other.setValue(round(value * factor))

    width.valueChanged.connect(partial(follow, height, size[1] / size[0]))
    height.valueChanged.connect(partial(follow, width, size[0] / size[1]))
    buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Ok | QDialogButtonBox.StandardButton.Cancel)
    buttons.accepted.connect(dialog.accept)
    buttons.rejected.connect(dialog.reject)
    layout = column(form(("Width", width), ("Height", height), ("", keep), *more), buttons, gap=12)
    layout.setContentsMargins(14, 14, 14, 14)
    dialog.setLayout(layout)
    dialog.setMinimumWidth(300)
    width.setFocus()
    width.selectAll()
    accepted = dialog.exec()
    for _, control in more:
        control.setParent(None)  # It must outlive the dialog.
    dialog.deleteLater()
    return (width.value(), height.value()) if accepted else None


def options_box(options: Mapping[str, str], tip: str) -> QComboBox:
    """For `ask_size`. `options` has the text for each value, and the first is chosen."""
    box = configured(QComboBox(), toolTip=tip)
    for value, text in options.items():
        box.addItem(text, value)
    return box


def _file_dialog(parent: QWidget, title: str, kinds: Kinds) -> QFileDialog:
    dialog = QFileDialog(parent, title, str(QSettings().value("folder", "")))
    dialog.resize(900, 520)
    dialog.setNameFilters([f"{name} ({' '.join('*' + end for end in ends)})" for name, ends in kinds.items()])
    return dialog


def _chosen(dialog: QFileDialog) -> Path | None:
    path = Path(dialog.selectedFiles()[0]) if dialog.exec() else None
    dialog.deleteLater()
    if path is not None:
        QSettings().setValue("folder", str(path.parent))
    return path
