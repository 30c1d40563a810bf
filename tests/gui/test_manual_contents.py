"""The manual's index, and the list that the window makes of it."""

import re

from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

from explorer.gui.help.pages import DOCS, manual_pages
from tests.support.window import wait_until


def test_the_index_lists_every_page_once_by_its_title():
    index, *listed = manual_pages()
    assert sorted(page.path for page in manual_pages()) == sorted(
        [*DOCS.rglob("*.md"), DOCS.parent / "README.md"]
    )
    assert re.findall(r"^- \[(.*?)\]", index.text, re.MULTILINE) == [page.title for page in listed]


def test_the_pages_are_listed_under_headings(open_window, idle):
    manual = open_window("toy", size=(16, 16)).show_manual()
    contents = manual.contents
    items = {contents.item(row).text(): contents.item(row) for row in range(contents.count())}
    headings = [text for text, item in items.items() if not item.flags() & Qt.ItemFlag.ItemIsSelectable]
    assert headings == ["Tutorials", "Guides", "Explanations", "Reference"]
    assert manual.text.toPlainText().startswith("The manual")

    manual.activateWindow()
    wait_until(manual.isActiveWindow)
    QTest.keyClick(contents, Qt.Key.Key_Down)
    assert manual.text.toPlainText().startswith("First light")
    for title in ("Lighting", "Guides"):
        place = contents.visualItemRect(items[title]).center()
        QTest.mouseClick(contents.viewport(), Qt.MouseButton.LeftButton, pos=place)
        assert manual.text.toPlainText().startswith("Lighting")

    QTest.keyClicks(manual.search, "Condon")
    assert [text for text, item in items.items() if not item.isHidden()] == [
        "Explanations",
        "How lights add up",
    ]
    manual.search.clear()
    assert not any(item.isHidden() for item in items.values())
    manual.close()
