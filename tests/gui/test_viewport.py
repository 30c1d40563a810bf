import numpy as np
import pytest
from PIL.ImageColor import getrgb
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtGui import QWheelEvent
from PySide6.QtWidgets import QApplication
from scipy.ndimage import binary_dilation

from explorer.app.controller import level_of_detail as level_of_detail
from explorer.app.study.changes import Change
from explorer.app.study.picking import point_at
from explorer.app.study.view import View
from explorer.gui.kit.colour_maps import as_array, colour_table
from explorer.gui.panels.image_panel import shown_image
from explorer.gui.viewport.colouring import BACK, STATE_COLOURS
from explorer.mesh.points import SurfacePoint
from explorer.scene.lighting import Lamp, Lighting
from explorer.shadows.shadow import CAST, LIT, Shadow
from tests.support.viewport import bare, colour_at, hurry_visibility, is_tint, picture, spot_of
from tests.support.window import RIGHT, choose, click, drag, settle, shown_number, type_into, wait_until

pytestmark = pytest.mark.usefixtures("slow_screen")


def test_the_toys_shadow_ends_within_a_pixel_of_its_closed_form(reopen):
    window = reopen("toy", light=(0, -0.7, 1), view=(180, 60))
    bare(window)
    study = window.controller.study

    def is_blue(colour):
        return colour[2] > 1.5 * colour[0]

    # Only a grey picture's cast shadow is blue, on the object and in the bar alike.
    for colour, is_tinted in (("ffe0c0", False), ("ffffff", True)):
        study.update(lighting=Lighting([Lamp((0, -0.7, 1), colour=colour)]))
        cast, attached = (colour_at(window, place) for place in ((0.5, 0.4, 0), (0.5, 0, 0.5)))
        in_the_bar = [is_blue(getrgb(one)) for _, one in window.figures.shares.scale.classes[1:]]
        assert [is_blue(cast), is_blue(attached)] == in_the_bar == [is_tinted, False]
    choose(window.viewport.layer_tools.colouring, "Lit, cast, attached")
    pixels = picture(window)
    edge = spot_of(window, (0.5, 0.7, 0))
    row = int(edge.y())
    strip = pixels[:, int(edge.x())]
    assert is_tint(strip[row - 20 : row - 1], STATE_COLOURS[CAST][1]).all()
    assert is_tint(strip[row + 2 : row + 20], STATE_COLOURS[LIT][1]).all()


def test_pixels_agree_with_rays_on_a_scan(reopen, data, monkeypatch):
    hurry_visibility(monkeypatch)
    window = reopen(data / "scans/koala.obj", light=(70, 40), size=(20, 20))
    bare(window)
    choose(window.viewport.layer_tools.colouring, "Lit, cast, attached")
    pixels = picture(window)
    study = window.controller.study
    canvas = window.viewport.canvas
    shadow = Shadow(study.mesh, study.settings.light)
    agreed = {True: [], False: []}
    for row in range(0, canvas.height(), 7):
        for column in range(300, canvas.width() - 300, 7):
            point = point_at(study.mesh, study.view, canvas.screen_position(QPointF(column + 0.5, row + 0.5)))
            if point and shadow.front[point.face]:
                lit = bool(shadow.is_lit(*point.arrays())[0])
                agreed[lit].append((pixels[row, column, 0] > 140) == lit)
    # The rest straddle an edge.
    assert min(map(len, agreed.values())) > 40
    assert np.mean(agreed[True]) > 0.97
    assert np.mean(agreed[False]) > 0.9


def test_from_the_light_no_cast_shadow_shows(reopen):
    window = reopen("toy", light=(0.3, 1, -0.5))
    bare(window)
    choose(window.viewport.layer_tools.colouring, "Lit, cast, attached")
    assert is_tint(picture(window), STATE_COLOURS[CAST][1]).sum() > 2000
    choose(window.viewport.view_tools.viewpoint, "From the light")
    pixels = picture(window)
    assert is_tint(pixels, STATE_COLOURS[LIT][1]).sum() > 2000
    assert is_tint(pixels, BACK).sum() > 2000
    # The shadow begins right behind the silhouette, so a pixel that straddles that can sample it.
    on_silhouette = binary_dilation((pixels == pixels[0, 0]).all(axis=-1))
    assert not is_tint(pixels, STATE_COLOURS[CAST][1])[~on_silhouette].any()


def test_visibility_is_resolved_inside_a_triangle(reopen):
    window = reopen()
    bare(window)
    choose(window.viewport.layer_tools.colouring, "Visibility ν̃")
    for position, expected in (((0.5, 0.5, 0), 0.80986), ((0.5, 1, 0), 0.92891)):
        nearest = abs(colour_table("viridis") - colour_at(window, position)).sum(axis=1).argmin()
        assert nearest / 255 == pytest.approx(expected, abs=0.012)


def test_bounced_light_in_the_bowl_is_its_closed_form(reopen):
    window = reopen("bowl", light=(0, 1, 0), view=(0, 80), ambient=0.0, size=(20, 20))
    choose(window.viewport.layer_tools.colouring, "Bounced light")
    settle(window)
    assert window.image.bounces.currentText() == "All"
    click(window.viewport.canvas)
    settle(window)
    assert shown_number(window.inspect.probe.figures.text("bounced")) == pytest.approx(0.26667, rel=0.03)
    canvas = window.viewport.canvas
    pixel = picture(window)[canvas.height() // 2 + 30, canvas.width() // 2 + 30]
    shown = (
        abs(colour_table("inferno") - pixel).sum(axis=1).argmin() / 255 * window.viewport.legend.scale.high
    )
    assert shown == pytest.approx(0.26667, rel=0.03)
    scale = window.viewport.legend.scale
    window.controller.study.update(bounces=1)
    settle(window)
    assert window.viewport.legend.scale == scale, "fewer bounces would look brighter"


def test_the_probe_says_why_and_its_sky_flips_it(reopen):
    window = reopen("toy", light=(0, -1, 1))
    card = window.inspect.probe
    picker = window.light.picker
    click(window.viewport.canvas, spot_of(window, (0.75, 0.5, 0)))
    settle(window)
    reading = window.controller.frame.reading
    mesh = window.controller.study.mesh
    assert card.state.text() == f"Shadowed by face {reading.blocker} at distance 0.7071"
    assert mesh.normals[reading.blocker].tolist() == [0, 1, 0]
    assert reading.position == pytest.approx([0.75, 0.5, 0], abs=1e-5)
    assert shown_number(card.figures.text("cosine")) == 0.7071
    assert shown_number(card.figures.text("direct")) == 0
    for light, words, colour in (
        ((0, -0.4, 1), "Lit", "#dcdad4"),
        ((0, -0.6, 1), "Shadowed", "#34477f"),
        ((0, 1, -0.3), "Facing away", "#47484c"),
    ):
        spot = picker.position_of(np.array(light) / np.linalg.norm(light))
        offset = (spot - picker.globe.disc.topLeft()) * picker.map_image.width() / picker.globe.disc.width()
        assert picker.map_image.pixelColor(offset.toPoint()).name() == colour
        click(picker, spot)
        settle(window)
        assert card.state.text().startswith(words) and "dark" not in card.title.text()
        assert ("green ray" in card.of_u.text()) == (words != "Facing away")


def test_a_probed_pixel_has_the_probes_light(reopen):
    window = reopen("toy", light=(0.2, -1, 1), ambient=0.0, size=(40, 40))
    view = window.image.view
    camera = window.controller.study.scene.camera
    for position, state in (((0.5, 1.6, 0), "lit"), ((0.4, 0.5, 0), "cast"), ((0.5, 0, 0.5), "attached")):
        column, row, _ = (float(value[0]) for value in camera.project(np.array([position])))
        click(view, view.position_of(column, row))
        settle(window)
        reading = window.controller.frame.reading
        assert reading.state == state
        assert view.mark[:2] == pytest.approx((int(column) + 0.5, int(row) + 0.5), abs=1e-3)
        falloff = np.linalg.norm(camera.sensor_rays(*np.array(view.mark[:2]))) ** -4
        pixel = shown_image(window.controller)[int(row), int(column)]
        assert pixel / camera.white == pytest.approx(reading.direct * falloff, abs=1e-3)


def test_an_edge_and_its_shadow_line_find_each_other(reopen):
    window = reopen("toy", light=(0, -1, 1))
    for position in ((0.5, 0, 1), (0.3, 1, 0)):
        window.menus.actions["Clear the probe, or stop presenting"].trigger()
        assert window.viewport.casting is None
        click(window.viewport.canvas, spot_of(window, position) + QPointF(0, 1))
        casting = window.viewport.casting
        assert casting.length == pytest.approx(1)
        assert np.allclose(casting.edges[..., 1:], [0, 1], atol=1e-6)
        assert np.allclose(casting.lines[..., 1:], [1, 0], atol=1e-6)
    assert window.controller.study.settings.probe is None


def test_moving_the_view_leaves_the_camera_until_asked(reopen):
    window = reopen()
    study = window.controller.study
    canvas = window.viewport.canvas
    camera = study.scene.camera
    azimuth, elevation = study.view.angles("z")
    drag(canvas, QPointF(500, 200), QPointF(550, 225))
    assert study.view.angles("z") == pytest.approx((azimuth - 20, elevation + 10))
    target = study.view.pose.target
    drag(canvas, QPointF(500, 200), QPointF(530, 210), button=RIGHT)
    held = spot_of(window, target)
    assert held.toTuple() == pytest.approx((canvas.width() / 2 + 30, canvas.height() / 2 + 10))
    nothing = Qt.MouseButton.NoButton, Qt.KeyboardModifier.NoModifier, Qt.ScrollPhase.NoScrollPhase, False
    distance = study.view.distance
    QApplication.sendEvent(canvas, QWheelEvent(held, held, QPoint(), QPoint(0, 120), *nothing))
    assert study.view.distance < distance
    assert spot_of(window, target).toTuple() == pytest.approx(held.toTuple())
    assert study.scene.camera == camera
    for _ in range(2):
        click(window.viewport.view_tools.camera_here)
    assert study.scene.camera.eye == study.view.pose.eye


def test_a_camera_that_sees_nothing_says_so(reopen):
    window = reopen()
    study = window.controller.study
    study.set_view(study.view.panned(np.array([9.0, 0])))
    for _ in range(2):
        click(window.viewport.view_tools.camera_here)
    settle(window)
    assert "sees no" in window.image.view.message
    window.menus.actions["Undo"].trigger()
    settle(window)
    assert not window.image.view.message


def test_the_clipping_plane_opens_the_mesh_to_eye_and_probe(reopen):
    window = reopen("toy", view=(0, 40))
    bare(window)
    assert is_tint(colour_at(window, (0.5, 0, 0.2)), BACK)
    choose(window.inspect.scene.plane, "Across y")
    assert not is_tint(colour_at(window, (0.5, 0, 0.2)), BACK)
    click(window.viewport.canvas, spot_of(window, (0.5, 1.2, 0)))
    assert SurfacePoint.position(window.controller.study.settings.probe, window.controller.study.mesh)[
        1
    ] == pytest.approx(1.2)


def test_each_layer_draws_something_of_its_own(reopen):
    window = reopen("toy", light=(0.25, -1, 1))
    study = window.controller.study
    study.set_view(View.framing(study.mesh, (170, -20), "z").zoomed(0.7))
    bare(window)
    plain = picture(window)
    for name, box in window.viewport.layer_tools.layers.items():
        click(box)
        drawn = (abs(picture(window) - plain).max(axis=2) > 12).sum() > 40
        assert window.viewport.axes.isVisible() if name == "axes" else drawn, name
        click(box)


def test_a_large_mesh_is_dragged_coarsely_and_measured_whole(open_window, monkeypatch):
    hurry_visibility(monkeypatch)
    monkeypatch.setattr(level_of_detail, "LARGE", 500)
    monkeypatch.setattr(level_of_detail, "COARSE", 200)
    window = open_window("nut", size=(20, 20))
    controller = window.controller
    figures = window.figures.figures
    controller.move()
    controller._rest.stop()
    type_into(window.light.azimuth, "60")
    wait_until(lambda: controller.pictured.main.light == controller.study.settings.light)
    assert len(controller.pictured.mesh.faces) < len(controller.study.mesh.faces) / 2
    assert figures.text("gnomon") == "–"
    controller.move()
    settle(window)
    exact = Shadow(controller.study.mesh, controller.study.settings.light).gnomon_length
    assert shown_number(figures.text("gnomon")) == pytest.approx(exact, rel=1e-3)


def test_a_drag_draws_the_same_surface_from_its_pixels_as_from_its_triangles(open_window):
    window = open_window("toy", light=(0.3, 1, -0.5), view=(60, 20))
    viewport = window.viewport
    if not viewport.canvas.software:
        pytest.skip("with a graphics card, the triangles are always drawn")
    assert viewport.composer.refinement.gbuffer.screen.view == window.controller.study.view
    window.controller.announce(Change.frame)
    from_pixels = as_array(viewport.canvas.grabFramebuffer()).astype(int)
    viewport.composer.refinement.gbuffer = None
    from_triangles = as_array(viewport.canvas.grabFramebuffer()).astype(int)
    assert (from_triangles.max(axis=2) > 40).sum() > 20_000
    assert (abs(from_pixels - from_triangles).max(axis=2) > 2).sum() < 30


def test_a_narrow_viewport_shows_the_whole_mesh_where_clicks_find_it(open_window):
    window = open_window("toy", light=(0, -1, 1))
    window.resize(1000, 1100)
    choose(window.viewport.layer_tools.colouring, "Lit, cast, attached")
    settle(window)
    canvas = window.viewport.canvas
    assert canvas.width() < canvas.height()
    assert all(
        canvas.rect().contains(spot_of(window, v).toPoint()) for v in window.controller.study.mesh.vertices
    )
    assert is_tint(colour_at(window, (0.5, 1.05, 0)), STATE_COLOURS[LIT][1])
    assert is_tint(colour_at(window, (0.5, 0.95, 0)), STATE_COLOURS[CAST][1])
    click(canvas, spot_of(window, (0.5, 1.8, 0)))
    assert window.controller.study.settings.probe.position(window.controller.study.mesh)[1] == pytest.approx(
        1.8
    )
