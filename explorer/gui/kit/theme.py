"""A look, as Qt's palette and style sheet."""

from dataclasses import asdict
from string import Template

from PySide6.QtGui import QColor, QPalette
from PySide6.QtWidgets import QApplication

from explorer.app.controller.appearance import Appearance
from explorer.base.bundled import RESOURCES

_ROLES = {
    "Window": "window",
    "Base": "paper",
    "AlternateBase": "window",
    "Button": "paper",
    "Mid": "line",
    "WindowText": "ink",
    "Text": "ink",
    "ButtonText": "ink",
    "PlaceholderText": "faint",
    "Link": "accent",
    "Highlight": "accent",
    "HighlightedText": "paper",
    "ToolTipBase": "paper",
    "ToolTipText": "ink",
}
_SIZES = {"text": 12, "small": 10, "large": 14, "question": 17, "box": 12, "tight": 2, "snug": 4, "loose": 8}
"""Of type, check boxes and padding, in pixels before they are scaled."""


def apply_appearance(app: QApplication, appearance: Appearance) -> None:
    colours = asdict(appearance.palette)
    palette = QPalette(QColor(appearance.palette.paper), QColor(appearance.palette.window))
    for role, name in _ROLES.items():
        palette.setColor(getattr(QPalette.ColorRole, role), QColor(colours[name]))
    for role in ("WindowText", "Text", "ButtonText"):
        palette.setColor(
            QPalette.ColorGroup.Disabled, getattr(QPalette.ColorRole, role), QColor(colours["faint"])
        )
    sizes = {name: f"{round(size * appearance.scale)}px" for name, size in _SIZES.items()}
    icons = (RESOURCES / "icons").as_posix()
    sheet = Template((RESOURCES / "style.qss").read_text(encoding="utf-8")).substitute(
        colours | sizes,
        icons=icons,
        control=mix(colours["paper"], colours["ink"], 0.08).name(),
        hover=mix(colours["paper"], colours["ink"], 0.16).name(),
        chosen=mix(colours["paper"], colours["accent"], 0.2).name(),
    )
    if sheet != app.styleSheet():
        # When one sheet replaces another, Qt restyles each widget once for each of its ancestors.
        app.setStyleSheet("")
        app.setPalette(palette)
        app.setStyleSheet(sheet)


def mix(one: str, other: str, share: float) -> QColor:
    pairs = zip(QColor(one).getRgbF(), QColor(other).getRgbF(), strict=True)  # type: ignore[call-overload]
    return QColor.fromRgbF(*(a + share * (b - a) for a, b in pairs))
