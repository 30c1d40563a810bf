"""What the window exports is the same in both themes, and leaves the window as it was."""

import re
import threading
from functools import partial

import numpy as np
import pytest
from PIL import Image
from PySide6.QtWidgets import QComboBox

from explorer.gui.kit import dialogs
from explorer.gui.kit.chart_view import ChartView
from explorer.gui.viewport import composer
from explorer.report.handout import making
from explorer.scene.lighting import Lamp
from tests.support.window import settle

pytestmark = pytest.mark.usefixtures("rough")


@pytest.fixture
def export(answers, monkeypatch, tmp_path):
    """Starts an export, answers its dialogs, and returns the file's pixels."""

    def run(window, start, size, background):
        def ask_size(parent, title, usual, sides, *rows):
            box = dict(rows)["Background"]
            assert isinstance(box, QComboBox)
            assert box.findText(background) >= 0
            box.setCurrentText(background)
            return size

        monkeypatch.setattr(dialogs, "ask_size", ask_size)
        answers.append(tmp_path / "a.png")
        window.menus.actions[start].trigger() if isinstance(start, str) else start()
        settle(window)
        with Image.open(tmp_path / "a.png") as picture:
            assert picture.size == size
            pixels = np.array(picture.convert("RGBA"), int)
        (tmp_path / "a.png").unlink()
        return pixels

    return run


def test_views_and_charts_do_not_depend_on_the_theme(reopen, export):
    window = reopen("toy", light=(0, -1, 1), size=(16, 16))
    window.controller.study.update(panel="bounds/count")
    settle(window)
    panel = window.stage.subject.widget
    chart = next(one for one in panel.findChildren(ChartView) if one.chart)
    starts = "Viewport…", "Light sphere…", "Whatever is enlarged…", chart.save
    before = panel.geometry(), window.light.geometry(), window.controller.appearance
    clear = [export(window, start, (500, 320), "Transparent") for start in starts]
    window.messages.hide()  # It takes space from the large area.
    settle(window)
    assert (panel.geometry(), window.light.geometry(), window.controller.appearance) == before
    assert window.updatesEnabled()
    window.menus.actions["Light theme"].trigger()
    try:
        white = [export(window, start, (500, 320), "White") for start in starts]
    finally:
        window.menus.actions["Light theme"].trigger()
    for cut_out, on_white in zip(clear, white, strict=True):
        alpha = cut_out[..., 3:] / 255
        assert 0.3 < (alpha == 0).mean() < 0.99
        assert on_white[..., 3].min() == 255
        assert abs(alpha * cut_out[..., :3] + (1 - alpha) * 255 - on_white[..., :3]).mean() < 1
        assert on_white[..., :3].max(axis=2).min() < 110


def test_soft_light_is_not_traced_on_the_windows_thread(reopen, export, monkeypatch):
    window = reopen("toy", size=(16, 16))
    window.controller.study.update(lamps=(Lamp((0, -1, 1), size=10),))
    settle(window)
    trace = composer.view_light
    threads = []

    def note(soft, screen, progress):
        threads.append((threading.current_thread() is threading.main_thread(), screen.width))
        return trace(soft, screen, progress)

    monkeypatch.setattr(composer, "view_light", note)
    export(window, "Viewport…", (200, 150), "White")
    assert threads == [(False, 200)]


def test_the_open_study_becomes_a_hand_out_with_its_notes_as_text(reopen, answers, tmp_path, monkeypatch):
    monkeypatch.setattr(making, "save_handout", partial(making.save_handout, lights=1))
    window = reopen("toy", light=(0, -1, 1), size=(16, 16))
    study = window.controller.study
    study.add_bookmark("<b>$5</b> **noon**")
    study.update(light=(0, -1, 2))
    answers.append(tmp_path / "a.html")
    window.menus.actions["Export the study as a hand-out…"].trigger()
    settle(window)
    assert window.messages.text.text() == f"Saved {tmp_path / 'a.html'}"
    page = (tmp_path / "a.html").read_text("utf-8")
    assert "<p>&lt;b&gt;$5&lt;/b&gt; **noon**</p>" in page
    assert re.findall(r'Area in cast shadow</td><td><span data-text="\w+">([\d.]+)', page) == ["0.5", "1"]
    assert not window.menus.actions["Export the lesson as a hand-out…"].isEnabled()
