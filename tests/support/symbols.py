"""A symbol never appears without its plain name, and hovering explains it."""

import re

from PySide6.QtGui import QAction
from PySide6.QtWidgets import QAbstractButton, QComboBox, QLabel, QWidget

from explorer.gui.kit.chart_view import ChartView, words_of
from explorer.gui.kit.image_view import ImageView
from explorer.gui.kit.legend import Legend
from explorer.gui.kit.symbols import symbols_in

# The words that may name each symbol. Any Greek letter that is not here is a fault.
NAMES = {
    "u": "light|lamp",
    "u′": "light",
    "Δ": "distance",
    "χ[u]": "edge|gnomon",
    "χ⋆": "longest edges",
    "C[u]": "shadow line",
    "D[u]": "direct light",
    "ȳ[u]": "image",
    "ν̃": "visibility",
    "ν⋆": "least visibility",
    "ρ": "albedo",
    "ρ⋆": "albedo",
    "ℓ": "depth",
    "α": "ambient",
    "ε": "error",
    "δ": "error",
    "γ": "distance",
    "μ": "certificate",
    "τ": "tolerance",
    "η": "slack",
    "η⋆": "spread",
    "ξ": "threshold",
    "‖P‖": "camera",
    "‖T‖": "bounces",
}


def texts_of(widget):
    if isinstance(widget, QLabel | QAbstractButton):
        return [widget.text()]
    if isinstance(widget, QComboBox):
        return [widget.currentText()]
    if isinstance(widget, Legend):
        return [widget.scale.label, *(name for name, _ in widget.scale.classes)]
    if isinstance(widget, ImageView):
        return [widget.caption, widget.message]
    if isinstance(widget, ChartView):
        return words_of(widget.figure) if widget.figure else [widget.message]
    return []


def unnamed_in(text):
    symbols = [symbol.text for symbol in symbols_in(text)]
    unknown = set(re.findall("[α-ωΑ-Ω]", text)) - set("".join(symbols))
    return [*unknown, *(one for one in symbols if not re.search(NAMES[one], text, re.IGNORECASE))]


def check_symbols(window):
    """Of every widget that has been made, in sight or not."""
    faults = []
    texts = [action.text() for action in window.findChildren(QAction)]
    for widget in window.findChildren(QWidget):
        shown = texts_of(widget)
        texts += shown
        if isinstance(widget, QComboBox):
            texts += map(widget.itemText, range(widget.count()))
        for symbol in symbols_in("\n".join(shown)):
            if symbol.meaning not in widget.toolTip():
                faults.append(f"hovering does not explain {symbol.text} in {shown}")
    faults += [f"{symbol} has no name in {text!r}" for text in texts for symbol in unnamed_in(text)]
    assert not faults, "\n".join(sorted(set(faults)))
