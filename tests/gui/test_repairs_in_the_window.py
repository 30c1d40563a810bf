import pytest

from tests.mesh.test_shape_repairs import SITES
from tests.support import mesh_files as files
from tests.support.window import choose, click, settle, shown_number


@pytest.mark.filterwarnings("ignore::explorer.mesh.warning.MeshWarning")
def test_the_mesh_card_opens_a_slit_again(open_window, tmp_path, monkeypatch):
    # The map of visibility is most of the cost of opening a file.
    monkeypatch.setattr("explorer.app.controller.controller.Controller._measure_visibility", lambda _: None)
    (path := tmp_path / "site.obj").write_bytes(files.obj(*SITES["cracks"][0]))
    window = open_window(path, light=(0, 1, 0), size=(8, 8))
    card = window.inspect.scene
    assert shown_number(window.figures.figures.text("cast")) == pytest.approx(64)
    click(card.close_cracks)
    settle(window)
    assert shown_number(window.figures.figures.text("cast")) == pytest.approx(63.92)
    choose(card.orientation, "As in the file")
    settle(window)
    assert card.close_cracks.isVisible()
    assert not card.close_cracks.isChecked()
    assert len(window.controller.study.mesh.vertices) == 12
