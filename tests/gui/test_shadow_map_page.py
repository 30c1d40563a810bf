import math
import shlex
from dataclasses import replace

import numpy as np
import pytest
from PySide6.QtCore import QPointF

import explorer
from explorer.app.study.command_line import command_line
from explorer.app.study.picking import point_at
from explorer.app.study.study_file import load_study, save_study
from explorer.plots.palette import FALSE_LIGHT, FALSE_SHADOW
from tests.support.viewport import is_tint, picture, spot_of
from tests.support.window import choose, click, drag, settle, shown_number, type_into

pytestmark = pytest.mark.usefixtures("slow_screen")


@pytest.fixture
def window(reopen):
    window = reopen("toy", light=(0, -1, 1), view=(150, 50), size=(16, 16))
    window.controller.study.update(layers=frozenset())
    window.menus.actions["Debug a game engine's shadow map"].trigger()
    settle(window)
    return window


def page_of(window):
    return window.inspect.page("shadow-map")


def test_the_page_shows_acne_and_then_the_strip_of_a_bias(window):
    page = page_of(window)
    assert window.controller.study.settings.colouring == "shadow_map"
    assert shown_number(page.figures.text("dark")) == pytest.approx(0.5, abs=0.005)
    type_into(page.controls.fields["bias"], "0,2")
    click(page.views["shadow_map_errors"])
    pixels = picture(window)
    strip = 0.2 * math.sin(math.pi / 4)
    assert shown_number(page.figures.text("lit")) == pytest.approx(strip, abs=0.003)
    key = window.viewport.legend.scale
    area, share = page.figures.text("lit").split(" units², ")
    assert "exact" in key.label and key.classes[1] == (f"Falsely lit {share}", FALSE_LIGHT)
    assert float(share.removesuffix("% of cast")) == pytest.approx(100 * strip, abs=0.3)
    assert page.note.text().startswith(f"Bias: {0.2 * 1024 / 6**0.5:.3g} texels")
    for y, is_wrong in ((strip - 0.02, True), (strip + 0.02, False)):
        spot = spot_of(window, (0.5, y, 0))
        assert is_tint(pixels[int(spot.y()), int(spot.x())], FALSE_LIGHT) == is_wrong

    click(window.viewport.canvas, spot_of(window, (0.5, 0.07, 0)))
    settle(window)
    card = window.inspect.probe.texel
    assert card.isVisible() and "Falsely lit in the shadow map: the bias" in card.outcome.text()
    assert shown_number(card.figures.text("test")) == pytest.approx(0.07 * 2**0.5, abs=0.01)
    assert card.figures.text("test").endswith("≤ bias 0.2")
    click(page.details[1])
    assert page.parts.topLevelItem(0).text(2) == area
    click(page.details[0])


def test_pixels_agree_with_the_model(window):
    study = window.controller.study
    options = {"resolution": 12, "bias": 0.01, "normal_offset": 0.02, "slope_bias": 0.1, "width": 1.6}
    shadow_map = replace(study.settings.shadow_map, **options)
    study.update(light=(0.3, -0.8, 1), colouring="shadow_map_errors", shadow_map=shadow_map)
    pixels = picture(window)
    canvas = window.viewport.canvas
    mapped = explorer.shadow_map(study.mesh, study.settings.light, up=study.scene.up, **options)
    agreed = {FALSE_SHADOW: [], FALSE_LIGHT: [], None: []}
    for row in range(0, canvas.height(), 7):
        for column in range(canvas.width() // 4, 3 * canvas.width() // 4, 9):
            if point := point_at(
                study.mesh, study.view, canvas.screen_position(QPointF(column + 0.5, row + 0.5))
            ):
                reading = mapped.at_point(point)
                wanted = (
                    None
                    if reading.cause == "none"
                    else FALSE_SHADOW
                    if reading.state == "lit"
                    else FALSE_LIGHT
                )
                red, _, blue = pixels[row, column]
                agreed[wanted].append(
                    wanted == (FALSE_SHADOW if blue - red > 40 else FALSE_LIGHT if red - blue > 90 else None)
                )
    # The rest straddle an edge.
    assert min(map(len, agreed.values())) > 15
    assert min(map(np.mean, agreed.values())) > 0.9


def test_the_best_bias_is_set_saved_copied_and_undone(window, gnomon, tmp_path):
    page = page_of(window)
    study = window.controller.study
    choose(page.controls.resolution, "128")
    settle(window)
    click(page.bias.use_best)
    settle(window)
    best = study.settings.shadow_map
    assert best.bias == pytest.approx(6**0.5 / 128 / 2, rel=0.08)
    found = gnomon(*shlex.split(command_line(study, "shadows"))[1:])["shadow_map"]
    assert shown_number(page.figures.text("lit")) == pytest.approx(found["false_light_area"], rel=0.005)
    save_study(study.contents(), tmp_path / "map.gnomon")
    assert load_study(tmp_path / "map.gnomon").settings.shadow_map == best

    plot = page.bias.plot
    drag(plot, *(plot.position_of("bias", bias, 0.1) for bias in (0.05, 0.1, 0.2)))
    assert study.settings.shadow_map.bias == pytest.approx(0.2, rel=0.05)
    study.undo()
    assert study.settings.shadow_map == best
    assert shown_number(page.controls.fields["bias"].text()) == best.bias
    click(page.bias.over_path)
    settle(window)
    assert page.bias.curve.light_count == 16


def test_the_colouring_opens_the_page_which_refuses_bad_numbers(reopen):
    window = reopen("toy", size=(16, 16))
    choose(window.viewport.layer_tools.colouring, "Shadow map's errors")
    settle(window)
    assert page_of(window).isVisible() and page_of(window).views["shadow_map_errors"].isChecked()
    controls = page_of(window).controls
    before = window.controller.study.settings
    for name, text in (("bias", "much"), ("bias", "nan"), ("width", "-1")):
        window.controller.tell("")
        type_into(controls.fields[name], text)
        assert window.messages.isVisible() and window.controller.study.settings == before
    assert (controls.fields["bias"].text(), controls.fields["width"].text()) == ("0", "")
