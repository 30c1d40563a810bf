"""The viewport's pixels under whole lightings, against the renderer's image and against closed forms."""

from dataclasses import replace

import numpy as np
import pytest
from PIL import Image
from PySide6.QtCore import QPointF

from explorer.app.study.picking import point_at
from explorer.app.study.settings import Clip
from explorer.app.study.view import View
from explorer.base.srgb import linear_from_srgb, luminance, srgb_from_linear
from explorer.gui.kit.colour_maps import as_array
from explorer.io.environments import open_environment
from explorer.scene.lighting import Lamp, Lighting
from tests.support.viewport import hurry_visibility, picture, spot_of
from tests.support.window import CTRL, drag, wait_until

pytestmark = pytest.mark.usefixtures("slow_screen")

SIDE = 16
QUARTERS = np.array([(1, 0.1, 0.1), (0.1, 1, 0.1), (0.1, 0.1, 1), (0.8, 0.8, 0.1)])
"""The sky's colour from north to east, and on clockwise. The ground has a fifth of it."""


@pytest.fixture(scope="module")
def sky():
    pixels = np.tile(QUARTERS.repeat(16, axis=0), (32, 1, 1))
    pixels[16:] /= 5
    pixels[9, 27] = 900, 800, 600
    return replace(open_environment(pixels), turn=25.0, light_count=48)


@pytest.fixture
def small_window(reopen):
    """Few pixels, because software OpenGL takes most of these tests' time."""

    def open_one(source, **options):
        window = reopen(source, size=(SIDE, SIDE), **options)
        window.viewport.setFixedSize(480, 300)
        return window

    return open_one


@pytest.fixture
def toy(small_window, monkeypatch):
    monkeypatch.setattr("explorer.shadows.visibility.MOST_LIGHTS", 256)
    window = small_window("toy", view=(160, 40))
    window.controller.study.update(layers=frozenset(), viewpoint="camera")
    return window


def error_against_the_image(window, pixels):
    """Relative, over the image's pixels that the object fills."""
    study = window.controller.study
    settings = study.settings
    camera = study.scene.camera
    image = window.controller.renderer.render(settings.lighting, colour=settings.colour) / camera.white
    rows, columns = np.mgrid[:SIDE, :SIDE]
    falloff = np.linalg.norm(camera.sensor_rays(columns + 0.5, rows + 0.5), axis=-1) ** -4
    expected = np.clip(settings.display_gain * image.reshape(SIDE, SIDE, -1) / falloff[..., None], 0, 1)
    corners = np.linspace(-1, 1, SIDE + 1)
    view = window.viewport.shown_view()
    hit = np.array([[bool(point_at(study.mesh, view, np.array([x, -y]))) for x in corners] for y in corners])
    filled = hit[1:, 1:] & hit[1:, :-1] & hit[:-1, 1:] & hit[:-1, :-1]
    assert filled.sum() > 25
    unit = window.viewport.canvas.unit
    down, across = (np.rint(size / 2 + unit * corners).astype(int) for size in pixels.shape[:2])
    linear = linear_from_srgb(pixels[..., :3] / 255)
    shown = [
        linear[down[row] : down[row + 1], across[column] : across[column + 1]].mean(axis=(0, 1))
        for row, column in np.argwhere(filled)
    ]
    wanted = np.broadcast_to(expected[filled], np.shape(shown))
    return np.linalg.norm(shown - wanted) / np.linalg.norm(wanted)


def picture_in_a_drag(window, **changes):
    controller = window.controller
    controller.move()
    controller._rest.stop()
    controller.study.update(**changes)
    wait_until(lambda: controller.jobs.idle)
    pixels = as_array(window.viewport.canvas.grabFramebuffer()).astype(float)
    controller.move()
    return pixels


def test_the_viewport_shows_the_renderers_image(toy, sky):
    study = toy.controller.study
    lamps = (
        Lamp((0.3, -1, 1), 0.3, colour="ff8030"),
        Lamp((-0.6, -0.4, 1), 0.3, colour="3080ff"),
        Lamp((0.9, -0.7, 0.6), 0.4, size=30, colour="80ff80"),
    )
    whole = Lighting(lamps, 0.3, replace(sky, strength=0.4 / sky.map.peak_irradiance))
    assert error_against_the_image(toy, picture_in_a_drag(toy, lighting=whole)) < 0.04
    assert error_against_the_image(toy, picture(toy)) < 0.015
    for changes in ({"colour": False, "exposure": -1.0}, {"unshadowed": True}, {"harmonics": 2}):
        study.update(**changes)
        assert error_against_the_image(toy, picture(toy)) < 0.015, changes
        study.undo()


def test_bounces_carry_the_lights_colours(toy, sky):
    study = toy.controller.study
    study.update(
        lighting=Lighting([Lamp((0, 1, 0.2), 0.5, colour="ff2020")], 0.0, replace(sky, strength=0.1))
    )
    without = picture(toy)
    study.update(bounces=2)
    assert error_against_the_image(toy, picture(toy)) < 0.02
    assert error_against_the_image(toy, without) > 0.06


def test_a_penumbra_has_its_closed_form_in_a_clipped_plan_and_in_an_export(toy, sky):
    """The wall's top edge hides a circular segment of a small disc."""
    study = toy.controller.study
    radius = np.radians(5)
    # A map of no strength turns off the faint light from the eye.
    lighting = Lighting([Lamp((0, -1, 1), size=10)], 0.0, replace(sky, strength=0.0))
    study.update(lighting=lighting, viewpoint="free", clip=Clip((0, 0, 1), 0.0), colour=False)
    study.set_view(View.parallel_from(study.mesh, np.array([0, 0, 1.0]), np.array([0, 1.0, 0])))
    on_screen = picture(toy)
    canvas = toy.viewport.canvas
    exported = as_array(toy.viewport.picture(2 * canvas.width(), 2 * canvas.height()))
    for y in np.linspace(0.8, 1.25, 10):
        edge = np.clip((np.arctan(y) - np.pi / 4) / radius, -1, 1)
        share = 1 - (np.arccos(edge) - edge * np.sqrt(1 - edge**2)) / np.pi
        spot = spot_of(toy, (0.5, y, 0))
        for pixels, scale in ((on_screen, 1), (exported, 2)):
            shown = linear_from_srgb(pixels[int(spot.y() * scale), int(spot.x() * scale), 0] / 255)
            assert shown / (0.8 * np.sqrt(0.5) * lighting.exposure) == pytest.approx(share, abs=0.045)


@pytest.mark.parametrize("up", ["z", "y"])
def test_the_backdrop_has_the_maps_bearings_and_turns_with_a_drag(toy, sky, up):
    study = toy.controller.study
    study.update(lighting=Lighting((), 0.0, sky), up=up, viewpoint="free")
    camera = study.scene.camera
    far = np.array(camera.target) + 50

    def look(bearing, altitude):
        eye = far + study.scene.compass.light(bearing, altitude)
        pose = replace(camera, eye=tuple(far), target=tuple(eye), up=tuple(study.scene.compass.axes[2]))
        study.set_view(View(pose))
        pixels = picture(toy)
        return pixels[len(pixels) // 2]

    def encoded(radiance):
        return pytest.approx(255 * srgb_from_linear(np.pi * radiance / sky.map.peak_irradiance), abs=1.5)

    # The turn of 25° has brought the map's east here.
    row = look(115, 20)
    assert row[len(row) // 4] == encoded(QUARTERS[0])
    assert row[-len(row) // 4] == encoded(QUARTERS[1])
    assert look(250, -20)[len(row) // 2] == encoded(QUARTERS[2] / 5)
    drag(toy.viewport.canvas, QPointF(400, 200), QPointF(300, 200), modifiers=CTRL)
    assert study.settings.lighting.environment.turn == pytest.approx(65)
    study.update(backdrop=False)
    assert picture(toy)[150, 400].max() < 30


def test_each_lamp_has_its_arrow_and_the_legend_names_the_selected_one(toy):
    study = toy.controller.study
    lamps = Lamp((1, 0.3, 0.5), colour="00ff00"), Lamp((-1, 0.3, 0.5), size=5, colour="0000ff")
    study.update(lighting=Lighting(lamps), colouring="states", layers=frozenset({"light"}), viewpoint="free")
    for selected, name in enumerate(("lamp 1", "the centre of lamp 2")):
        study.update(selected=selected)
        pixels = picture(toy)
        pure = (pixels > 90) & (pixels.sum(axis=2, keepdims=True) - pixels < 10)
        assert [pure[..., k].sum() > 50 for k in (1, 2)] == [selected == 1, selected == 0]
        assert toy.viewport.legend.scale.label == f"Under {name}"


def test_textures_are_sharp_on_a_ground_and_average_from_afar(small_window, tmp_path, sky, monkeypatch):
    hurry_visibility(monkeypatch)
    coarse = np.random.default_rng(0).integers(40, 250, (8, 8, 3), np.uint8)
    fine = (np.indices((1024, 1024)).sum(axis=0) % 2 * 250).astype(np.uint8)
    for name, texels in (("coarse", coarse), ("fine", fine)):
        Image.fromarray(texels).save(tmp_path / f"{name}.png")
    (tmp_path / "tiles.mtl").write_text("newmtl a\nmap_Kd coarse.png\nnewmtl b\nmap_Kd fine.png\n")
    corners = [(x, y, 1) for y in (0, 1) for x in (0, 1, 2)] + [(0, 0, 0), (0.1, 0, 0), (0, 0.1, 0)]
    (tmp_path / "tiles.obj").write_text(
        "mtllib tiles.mtl\n"
        + "".join(f"v {x} {y} {z}\n" for x, y, z in corners)
        + "vt -1 0\nvt 1 0\nvt 1 2\nvt -1 2\n"
        + "usemtl a\nf 1/1 2/2 5/3 4/4\nf 7/1 8/2 9/3\nusemtl b\nf 2/1 3/2 6/3 5/4\n"
    )
    window = small_window(tmp_path / "tiles.obj", up="z", ground=True, view=(0, 70))
    study = window.controller.study
    lighting = Lighting([Lamp((0, 0, 1))], 0.0, replace(sky, strength=0.0))
    study.update(lighting=lighting, layers=frozenset(), exposure=-np.log2(lighting.exposure))
    pixels = picture(window)
    view = window.viewport.shown_view()
    for column, row in np.ndindex(16, 16):
        spot = spot_of(window, ((column + 0.5) / 16, (row + 0.5) / 16, 1))
        centre = QPointF(int(spot.x()) + 0.5, int(spot.y()) + 0.5)
        point = point_at(study.mesh, view, window.viewport.canvas.screen_position(centre))
        expected = 255 * srgb_from_linear(study.mesh.albedo.colour_at(*point.arrays())[0])
        assert pixels[int(spot.y()), int(spot.x())] == pytest.approx(expected, abs=2)
    mean = 255 * srgb_from_linear(linear_from_srgb(fine / 255).mean())
    checked = spot_of(window, (1.4, 0.6, 1))
    assert pixels[int(checked.y()), int(checked.x())] == pytest.approx([mean] * 3, abs=2)
    study.update(colour=False)
    grey = 255 * srgb_from_linear(luminance(linear_from_srgb(expected / 255)))
    assert picture(window)[int(spot.y()), int(spot.x())] == pytest.approx([grey] * 3, abs=2)


def test_a_large_mesh_has_its_soft_light_previewed_on_the_coarse_copy(small_window, sky, monkeypatch):
    hurry_visibility(monkeypatch)
    monkeypatch.setattr("explorer.app.controller.level_of_detail.LARGE", 500)
    monkeypatch.setattr("explorer.app.controller.level_of_detail.COARSE", 300)
    monkeypatch.setattr("explorer.app.study.surface_light.MOST_PREVIEWED_FACES", 500)
    window = small_window("nut")
    window.controller.study.update(layers=frozenset(), viewpoint="camera")
    in_a_drag = picture_in_a_drag(window, lighting=Lighting((), 0.0, sky))
    at_rest = picture(window)
    assert window.controller.frame.surface_light.soft.nodes is None
    assert error_against_the_image(window, at_rest) < 0.03 < error_against_the_image(window, in_a_drag) < 0.3
