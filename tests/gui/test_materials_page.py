import pytest
from PySide6.QtCore import QPoint

from explorer.gui.inspect.part_table import SHADOW
from tests.support import cards
from tests.support import mesh_files as files
from tests.support.window import choose, click, open_tab, settle, shown_number


@pytest.mark.filterwarnings("ignore::explorer.mesh.warning.MeshWarning")
def test_a_mask_is_chosen_from_the_note_and_each_switch_changes_the_shadow(
    open_window, tmp_path, monkeypatch
):
    # The map of visibility is most of the cost of opening a file.
    monkeypatch.setattr("explorer.app.controller.controller.Controller._measure_visibility", lambda _: None)
    (picture := tmp_path / "found.png").write_bytes(files.png(cards.QUARTER))
    monkeypatch.setattr("explorer.gui.kit.dialogs.file_to_open", lambda *_: picture)
    window = open_window(
        cards.write_card_obj(tmp_path, "map_d lost.png\nd 0.5"), light=(0, 0, 1), size=(8, 8)
    )

    def cast_area():
        settle(window)
        return shown_number(window.figures.figures.text("cast"))

    assert cast_area() == pytest.approx(1)
    window.files.greet()
    assert [offer.text() for offer in window.messages.offers] == [
        "Choose the texture…",
        "Make the glass clear",
    ]
    click(window.messages.offers[0])
    assert cast_area() == pytest.approx(0.25)
    click(window.inspect.buttons["materials"])
    page = window.inspect.page("materials")
    assert page.textures.currentText() == "found.png (for lost.png)"
    click(page.cut)
    assert cast_area() == pytest.approx(1)
    choose(page.glass, "Clear")
    assert cast_area() == 0
    window.controller.study.undo()
    assert cast_area() == pytest.approx(1)
    assert page.glass.currentText() == "Opaque"

    click(page.parts)
    table = window.inspect.parts.table
    box = table.visualRect(table.model().index(1, SHADOW))
    click(table.viewport(), QPoint(box.left() + 10, box.center().y()))
    assert cast_area() == 0
    assert shown_number(window.figures.figures.text("lit")) == pytest.approx(26)
    open_tab(window, "Bounds")
    settle(window)
    assert "let 'card' cast one" in window.tabs.page("bounds").pair.note.text()
