"""The menus and their keys."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from importlib.metadata import version
from pathlib import Path
from typing import Any

from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QMenu

from explorer.app.study.changes import Change
from explorer.app.study.command_line import COPYABLE
from explorer.app.study.lighting_edits import (
    can_remove_lamp,
    showing,
    with_more_detail,
    with_more_exposure,
    with_new_lamp,
    with_next_lamp,
    without_lamp,
)
from explorer.app.study.shadow_map_settings import SHADOW_MAP_PAGE
from explorer.app.study.view import DRAWINGS, STANDARD_VIEWS
from explorer.gui.files.files import recent_files
from explorer.gui.inspect.environment_card import map_choices
from explorer.gui.kit.bindings import Binding, setting
from explorer.gui.kit.disclosure import all_disclosures
from explorer.gui.lessons.menu import LessonsMenu
from explorer.gui.panels.light_panel import take_over_lighting
from explorer.gui.shell.workspace import Workspace
from explorer.gui.viewport.colouring import COLOURINGS
from explorer.gui.viewport.tools import (
    LAYER_KEYS,
    LAYERS,
    colouring_binding,
    drawing_view,
    layer_binding,
    standard_view,
)

_ARROWS = {"Left": (-1, 0), "Right": (1, 0), "Up": (0, 1), "Down": (0, -1)}
_ABOUT = (
    "Gnomon {}. It implements Toward Guaranteed Illumination Models for Non-Convex Objects, "
    "by Zhang, Mu, Kuo and Wright (2013)."
)


class Menus:
    def __init__(self, window: Workspace) -> None:
        self._window = window
        self._controller = window.controller
        self._study = window.controller.study
        self.actions: dict[str, QAction] = {}
        self._section = ""
        for title, fill in (
            ("&File", self._file),
            ("&Edit", self._edit),
            ("&Light", self._light),
            ("&Show", self._show),
            ("&View", self._view),
            ("&Teach", self._teach),
            ("&Help", self._help),
        ):
            self._section = title.replace("&", "")
            fill(window.menuBar().addMenu(title))

    def _add(self, menu: QMenu, text: str, act: Callable[[], Any], *keys: str) -> QAction:
        action = QAction(text, self._window)
        self.actions[text] = action
        action.triggered.connect(lambda: self._controller.attempt(act))
        menu.addAction(action)
        if keys:
            action.setShortcuts([QKeySequence(key) for key in keys])
            action.setData(self._section)
            self._window.addAction(action)  # So that it works while presenting hides the menus.
        return action

    def _toggle(
        self, menu: QMenu, text: str, binding: Binding, key: str, on: Any = True, off: Any = False
    ) -> None:
        """Ticked while the setting is `on`."""

        def switch() -> None:
            binding.set(off if binding.get() == on else on)
            action.setChecked(binding.get() == on)

        action = self._add(menu, text, switch, key)
        action.setCheckable(True)
        self._controller.watch(binding.watched, lambda: action.setChecked(binding.get() == on))

    def _file(self, menu: QMenu) -> None:
        window = self._window
        files = self._window.files
        exports = self._window.exports
        self._add(menu, "Open…", files.choose, "Ctrl+O")
        self.recent = menu.addMenu("Open recent")
        self.recent.aboutToShow.connect(self._list_recent)
        self._add(menu, "Gallery…", window.show_gallery, "Ctrl+G")
        self._add(menu, "Verify a photograph…", lambda: window.tabs.page("photograph").choose())
        self._add(menu, "Reload the mesh", files.reload, "Ctrl+R")
        menu.addSeparator()
        self._add(menu, "Save the study", lambda: files.save(wait=False), "Ctrl+S")
        self._add(menu, "Save the study as…", lambda: files.save_as(wait=False), "Ctrl+Shift+S")
        menu.addSeparator()
        pictures = menu.addMenu("Export a picture")
        self._add(pictures, "Viewport…", exports.viewport, "Ctrl+E").setToolTip("Export the viewport")
        self._add(pictures, "Camera image…", exports.image, "Ctrl+Shift+E").setToolTip("Export the image")
        self._add(pictures, "Light sphere…", partial(exports.sphere, window.light))
        self._add(pictures, "Whatever is enlarged…", lambda: exports.panel(window.stage.subject.widget))
        geometry = menu.addMenu("Export geometry")
        self._add(geometry, "Yellow and cyan lines…", exports.lines)
        self._add(geometry, "Mesh with visibility and light…", exports.surface)
        self._add(menu, "Export the animation…", exports.animation)
        self._add(menu, "Export a report…", window.export_report)
        self._add(menu, "Export the study as a hand-out…", exports.handout)
        menu.addSeparator()
        self._add(menu, "Quit", window.close, "Ctrl+Q")

    def _list_recent(self) -> None:
        self.recent.clear()
        for path in recent_files():
            self.recent.addAction(path.replace("&", "&&"), partial(self._window.files.open, Path(path)))
        if self.recent.isEmpty():
            self.recent.addAction("None yet").setEnabled(False)

    def _edit(self, menu: QMenu) -> None:
        undo = self._add(menu, "Undo", self._study.undo, "Ctrl+Z")
        redo = self._add(menu, "Redo", self._study.redo, "Ctrl+Shift+Z", "Ctrl+Y")
        self._controller.changed.connect(lambda _: undo.setEnabled(self._study.can_undo))
        self._controller.changed.connect(lambda _: redo.setEnabled(self._study.can_redo))
        menu.addSeparator()
        copy = self._window.exports.copy_command
        self._add(menu, "Copy as command", partial(copy, "window"), "Ctrl+Shift+C")
        others = menu.addMenu("Copy a command to")
        for command, text in COPYABLE.items():
            self._add(others, text, partial(copy, command))
        menu.addSeparator()
        self._add(menu, "Clear the probe, or stop presenting", self._window.escape, "Esc")

    def _light(self, menu: QMenu) -> None:
        self._add(menu, "Play or pause", self._window.player.toggle, "Space")
        self._add(menu, "Bookmark this light", self._study.add_bookmark, "Ctrl+B")
        self._add(menu, "Debug a game engine's shadow map", partial(self._controller.visit, SHADOW_MAP_PAGE))
        menu.addSeparator()
        self._lighting(menu)
        menu.addSeparator()
        moves = menu.addMenu("Move the light")
        for words, modifier, degrees in (("2°", "", 2.0), ("0.1°", "Shift+", 0.1)):
            for key, (right, up) in _ARROWS.items():
                self._add(
                    moves,
                    f"{key} by {words}",
                    partial(self._nudge, degrees * right, degrees * up),
                    modifier + key,
                )

    def _lighting(self, menu: QMenu) -> None:
        controller = self._controller
        self._add(menu, "Add a lamp", partial(self._edit_lighting, with_new_lamp), "Ctrl+L")
        remove = self._add(
            menu, "Remove the lamp", partial(self._edit_lighting, without_lamp), "Ctrl+Shift+L"
        )
        controller.watch(Change.lighting, lambda: remove.setEnabled(can_remove_lamp(self._study.settings)))
        self._add(menu, "Select the next lamp", partial(self._edit_lighting, with_next_lamp), "N")
        maps = menu.addMenu("Sky or map")
        for text, act in map_choices(self._window.files).items():
            self._add(maps, text, act)
        self._add(menu, "Edit the lighting that was found", partial(take_over_lighting, controller))
        menu.addSeparator()
        views = {"sum": "Show the sum", "harmonics": "Show harmonics", "basis": "Show their nine images"}
        for view, text in views.items():
            self._add(menu, text, partial(self._edit_lighting, showing, view))
        self._add(
            menu, "Less detail in the lighting", partial(self._edit_lighting, with_more_detail, -1), "["
        )
        self._add(menu, "More detail in the lighting", partial(self._edit_lighting, with_more_detail, 1), "]")
        self._toggle(menu, "Leave out cast shadows", setting(controller, "unshadowed"), "Shift+U")
        menu.addSeparator()
        self._toggle(menu, "Colour", setting(controller, "colour"), "Shift+G")
        self._add(menu, "Darker", partial(self._edit_lighting, with_more_exposure, -0.5), "-")
        self._add(menu, "Brighter", partial(self._edit_lighting, with_more_exposure, 0.5), "+", "=")

    def _edit_lighting(self, edit: Callable[..., dict[str, Any]], *arguments: Any) -> None:
        self._study.edit(edit(self._study.settings, *arguments))

    def _nudge(self, right: float, up: float) -> None:
        self._controller.move()
        self._study.nudge(right, up)

    def _show(self, menu: QMenu) -> None:
        for number, (name, text) in enumerate(COLOURINGS.items(), 1):
            self._toggle(menu, text, colouring_binding(self._controller), str(number), name, name)
        menu.addSeparator()
        for layer, (text, _) in LAYERS.items():
            self._toggle(menu, text, layer_binding(self._controller, layer), LAYER_KEYS[layer])
        self._toggle(menu, "Ground", setting(self._controller, "ground"), "G")

    def _view(self, menu: QMenu) -> None:
        self._add(menu, "Fit", partial(standard_view, self._controller), "F")
        for number, (name, angles) in enumerate(STANDARD_VIEWS.items(), 1):
            self._add(menu, name, partial(standard_view, self._controller, angles), f"Ctrl+{number}")
        for name, angles in DRAWINGS.items():
            self._add(
                menu, name, partial(drawing_view, self._controller, angles), *["Ctrl+7"] * (name == "Plan")
            )
        menu.addSeparator()
        self._toggle(menu, "From the light", setting(self._controller, "viewpoint"), "L", "light", "free")
        self._toggle(menu, "From the camera", setting(self._controller, "viewpoint"), "C", "camera", "free")
        self._add(menu, "Put the camera here", self._window.viewport.finder.step, "Shift+C")
        menu.addSeparator()
        splitter = self._window.splitter
        update = self._study.update
        self._add(menu, "Enlarge the viewport", partial(update, stage="viewport"), "V")
        self._add(menu, "Enlarge the sphere", partial(update, stage="sphere"), "S")
        self._add(menu, "Enlarge the point image", partial(update, stage="image"), "I")
        self._add(menu, "Enlarge the page's plot or pictures", self._window.stage.turn_to_page, "P")
        menu.addSeparator()
        folded = Binding(self._controller, Change.folded, lambda: splitter.folded, splitter.fold)
        self._toggle(menu, "Put the controls away", folded, "B")
        self._toggle(menu, "Show every panel's options", all_disclosures(self._controller), "Shift+B")

    def _teach(self, menu: QMenu) -> None:
        controller = self._controller
        window = self._window
        self.lessons = LessonsMenu(window, window.guide, menu, self._add, window.exports.handout)
        self._toggle(
            menu,
            "Presenter mode",
            Binding(controller, Change.appearance, lambda: controller.appearance.presenting, window.present),
            "F5",
        )
        light = Binding(
            controller,
            Change.appearance,
            lambda: not controller.appearance.dark,
            lambda on: controller.set_appearance(replace(controller.appearance, dark=not on)),
        )
        self._toggle(menu, "Light theme", light, "T")

    def _help(self, menu: QMenu) -> None:
        self._add(menu, "Manual", self._window.show_manual, "F2")
        self._add(menu, "Glossary of the symbols", partial(self._window.show_manual, "glossary"), "F3")
        self._add(menu, "Shortcuts", self._window.show_shortcuts, "F1", "?")
        self._add(
            menu, "About Gnomon", lambda: self._controller.tell(_ABOUT.format(version("gnomon-explorer")))
        )
