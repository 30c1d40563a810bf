"""The manual, in a window of its own. It needs no network and no browser."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from PySide6.QtCore import QSignalBlocker, QSize, Qt, QUrl
from PySide6.QtGui import (
    QColor,
    QDesktopServices,
    QFontDatabase,
    QImage,
    QShortcut,
    QTextCursor,
    QTextDocument,
)
from PySide6.QtWidgets import (
    QDialog,
    QLineEdit,
    QListWidget,
    QListWidgetItem,
    QTextBrowser,
    QTextEdit,
    QWidget,
)

from explorer.app.controller.controller import Controller
from explorer.app.study.changes import Change
from explorer.gui.help.pages import ManualPage, html_of, manual_pages
from explorer.gui.kit.controls import Card, button, row
from explorer.gui.kit.theme import mix

_PICTURE_WIDTH = 720
_STYLE = """
body {{ font-size: {size}px; }} p, li {{ line-height: 120%; }} a {{ color: {accent}; text-decoration: none; }}
h2, h3 {{ margin-top: 22px; }} code, pre {{ font-family: "{fixed}"; font-size: {small}px; }}
pre {{ white-space: pre-wrap; margin: 0; }} td.code, th {{ background-color: {shade}; }}
table {{ margin-top: 6px; margin-bottom: 6px; }} table.grid td {{ border-bottom: 1px solid {line}; }}
"""


class _Text(QTextBrowser):
    """Qt asks this for each page and picture, and keeps the history."""

    def loadResource(self, kind: int, name: QUrl | str) -> Any:
        path = Path(self.source().resolved(QUrl(name)).toLocalFile())
        if kind == QTextDocument.ResourceType.ImageResource.value:
            image = QImage(str(path))
            density = self.devicePixelRatioF()
            if image.width() > _PICTURE_WIDTH:
                image = image.scaledToWidth(
                    round(_PICTURE_WIDTH * density), Qt.TransformationMode.SmoothTransformation
                )
                image.setDevicePixelRatio(density)
            return image
        return "".join(f"<body>{html_of(page.text)}</body>" for page in manual_pages() if page.path == path)


class _Contents(QListWidget):
    """The pages' titles, under the headings of the index."""

    def __init__(self) -> None:
        super().__init__()
        self._headings: dict[str, QListWidgetItem] = {}
        self._entries: dict[ManualPage, QListWidgetItem] = {}
        for page in manual_pages():
            if page.section and page.section not in self._headings:
                self._add_heading(page.section)
            self._entries[page] = QListWidgetItem(page.title, self)
        self.setWordWrap(True)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)

    def current_page(self) -> ManualPage | None:
        return next((page for page, item in self._entries.items() if item is self.currentItem()), None)

    def mark(self, path: Path) -> None:
        """Without turning to it."""
        with QSignalBlocker(self):
            self.setCurrentItem(next(item for page, item in self._entries.items() if page.path == path))

    def show_only(self, pages: list[ManualPage]) -> None:
        for page, item in self._entries.items():
            item.setHidden(page not in pages)
        for section, item in self._headings.items():
            item.setHidden(all(page.section != section for page in pages))

    def style_headings(self, colour: str) -> None:
        font = self.font()
        font.setBold(True)
        for item in self._headings.values():
            item.setFont(font)
            item.setForeground(QColor(colour))
            item.setSizeHint(QSize(0, 2 * self.fontMetrics().height()))

    def _add_heading(self, section: str) -> None:
        item = QListWidgetItem(section, self)
        item.setFlags(Qt.ItemFlag.NoItemFlags)
        item.setTextAlignment(Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignBottom)
        self._headings[section] = item


class Manual(QDialog):
    def __init__(self, window: QWidget, controller: Controller) -> None:
        super().__init__(window)
        self.setWindowTitle("Gnomon's manual")
        self._controller = controller
        self.contents = _Contents()
        self.text = _Text(openLinks=False)
        self.search = QLineEdit(placeholderText="Search", clearButtonEnabled=True)
        self.search.setToolTip("List the pages that hold these words; Enter goes to the next place.")
        self.back = button("Back", "Return to where you were.", self.text.backward)
        self.back.setEnabled(False)
        self._lay_out()
        self.contents.currentRowChanged.connect(lambda: self._turn(self.contents.current_page()))
        self.text.anchorClicked.connect(self._follow)
        self.text.sourceChanged.connect(self._arrive)
        self.text.backwardAvailable.connect(self.back.setEnabled)
        self.search.textChanged.connect(self._filter)
        self.search.returnPressed.connect(self._find_next)
        QShortcut(Qt.Key.Key_F3, self).activated.connect(lambda: self.open_at("glossary"))
        controller.watch(Change.appearance, self._restyle)
        self._restyle()

    def open_at(self, name: str) -> None:
        """A page by its file's stem; with none, where the manual was left."""
        if name or self.text.source().isEmpty():
            self.search.clear()
            pages = manual_pages()
            self._turn(next((page for page in pages if page.path.stem == name), pages[0]))
        self.show()
        self.raise_()

    def _lay_out(self) -> None:
        side = Card()
        page = Card()
        side.add(row(self.search, self.back), self.contents)
        side.setFixedWidth(250)
        page.add(self.text)
        self.text.document().setDocumentMargin(12)
        layout = row(side, page)
        layout.setContentsMargins(8, 8, 8, 8)
        self.setLayout(layout)
        self.resize(1070, 680)

    def _restyle(self) -> None:
        appearance = self._controller.appearance
        fixed = QFontDatabase.systemFont(QFontDatabase.SystemFont.FixedFont).family()
        palette = appearance.palette
        size = round(14 * appearance.scale)
        shade = mix(palette.paper, palette.ink, 0.07).name()
        self.text.document().setDefaultStyleSheet(
            _STYLE.format(
                size=size, small=size - 1, fixed=fixed, accent=palette.accent, line=palette.line, shade=shade
            )
        )
        self.contents.style_headings(palette.accent)
        if not self.text.source().isEmpty():
            self.text.reload()

    def _turn(self, page: ManualPage | None) -> None:
        if page is not None:
            self._go(QUrl.fromLocalFile(str(page.path)))

    def _go(self, url: QUrl) -> None:
        self.text.setSource(url, QTextDocument.ResourceType.HtmlResource)

    def _follow(self, link: QUrl) -> None:
        url = self.text.source().resolved(link)
        if url.scheme() in ("http", "https"):
            QDesktopServices.openUrl(url)
        elif Path(url.toLocalFile()) in [page.path for page in manual_pages()]:
            self._go(url)

    def _arrive(self, url: QUrl) -> None:
        self.contents.mark(Path(url.toLocalFile()))
        self._highlight()

    def _filter(self, words: str) -> None:
        sought = words.casefold()
        found = [page for page in manual_pages() if sought in " ".join(page.text.split()).casefold()]
        self.contents.show_only(found)
        if found and self.contents.current_page() not in found:
            self._turn(found[0])
        self._highlight()

    def _highlight(self) -> None:
        marks = list[Any]()
        words = self.search.text()
        cursor = QTextCursor(self.text.document())
        palette = self._controller.appearance.palette
        while (
            words and len(marks) < 500 and not (cursor := self.text.document().find(words, cursor)).isNull()
        ):
            mark: Any = QTextEdit.ExtraSelection()
            mark.cursor = cursor
            mark.format.setBackground(QColor(mix(palette.paper, palette.accent, 0.35)))
            marks.append(mark)
        self.text.setExtraSelections(marks)
        if marks:
            self.text.setTextCursor(marks[0].cursor)

    def _find_next(self) -> None:
        if not self.text.find(self.search.text()):
            self._highlight()
