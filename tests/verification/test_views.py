import numpy as np
import pytest
from PIL import Image

from explorer.base.errors import InputError
from explorer.io.meshes.load import load
from explorer.io.pictures.resample import resample
from explorer.scene.camera import Camera
from explorer.verification.photographs.evidence import pixels_in_use
from explorer.verification.photographs.outline import outline
from explorer.verification.photographs.photograph import Photograph, read_photograph
from explorer.verification.photographs.view import view_of
from tests.support.photographs import SHAPE, off_centre, traced


def test_an_off_centre_object_is_seen_as_the_turned_camera_would_see_it(rabbit, shot):
    camera, image = shot
    view = view_of(Photograph.of(image), camera, rabbit, "any", 24)
    assert view.camera.eye == pytest.approx(camera.eye)
    direct = traced(rabbit, view.camera, view.shape, fine=8)
    used = pixels_in_use(rabbit, view, "any")[0]
    assert 150 < used.sum() < 0.55 * 24**2
    assert np.linalg.norm((view.image - direct)[used]) < 0.025 * np.linalg.norm(direct[used])


def test_a_view_invents_no_pixels(rabbit):
    far = off_centre(rabbit, radii=40)
    assert view_of(Photograph.of(np.ones(SHAPE)), far, rabbit, "any").camera.focal == pytest.approx(far.focal)


@pytest.mark.parametrize(
    ("shape", "small"), [((40, 40), (40, 40)), ((120, 180), (40, 60)), ((64, 72), (32, 36))]
)
def test_a_picture_of_the_models_own_keeps_its_grid(rabbit, shape, small):
    image = np.random.default_rng(0).random(shape)
    camera = Camera.framing(rabbit).for_picture(shape)
    view = view_of(Photograph.of(image), camera, rabbit, "black")
    assert view.image == pytest.approx(resample(image, small))


def test_a_real_camera_is_given_the_models_falloff(rabbit):
    camera = Camera.framing(rabbit).for_picture((40, 40))
    view = view_of(Photograph.of(np.ones((40, 40))), camera, rabbit, "any")
    assert view.image[0, 0] == pytest.approx(1 / (1 + 2 * (0.3 * 19.5 / 20) ** 2) ** 2)


def test_pixels_are_left_out_and_counted_by_cause(tmp_path, rabbit):
    camera = off_centre(rabbit, column=212)
    wider = view_of(Photograph.of(np.ones((150, 300))), camera.for_picture((150, 300)), rabbit, "any")
    whole = pixels_in_use(rabbit, wider, "any")[1]
    colours = np.full((*SHAPE, 3), 100, np.uint8)
    mask = np.full((75, 110), 255, np.uint8)
    colours[60:, :, 0] = 255
    mask[:20] = 0
    Image.fromarray(colours).save(tmp_path / "red.png")
    Image.fromarray(mask).save(tmp_path / "mask.png")
    view = view_of(
        read_photograph(tmp_path / "red.png").with_mask(tmp_path / "mask.png"), camera, rabbit, "any"
    )
    used, tally = pixels_in_use(rabbit, view, "any")
    assert min(tally.overexposed, tally.masked, tally.outside) > 10
    assert tally.used + tally.overexposed + tally.masked + tally.outside == whole.used
    seen = view.camera.pixel_rays(*np.nonzero(used)[::-1]) @ view.camera.R @ camera.R.T @ camera.K.T
    columns, rows = (seen[:, :2] / seen[:, 2:]).T
    assert 39.5 < rows.min() < 42 and 58 < rows.max() < 59.5 and columns.max() < 219.5


@pytest.mark.parametrize(
    ("mask", "cause"), [(np.ones((9, 9)), "proportions"), (np.zeros(SHAPE), "all black")]
)
def test_a_useless_mask_is_refused(mask, cause):
    with pytest.raises(InputError, match=cause):
        Photograph.of(np.ones(SHAPE)).with_mask(mask)


def test_a_cube_is_outlined_by_the_nine_edges_in_sight():
    from trimesh.creation import box

    cube = load(box())
    camera = Camera.framing(cube, (35, 25)).for_picture((200, 200))
    corners = cube.vertices
    farthest = np.linalg.norm(cube.vertices - camera.eye, axis=1).argmax()
    edges = [
        (a, b)
        for a in range(8)
        for b in range(a)
        if farthest not in (a, b) and np.linalg.norm(corners[a] - corners[b]) < 1.1
    ]
    drawn, wanted = (
        np.linalg.norm(lines[:, 0] - lines[:, 1], axis=1).sum()
        for lines in (outline(cube, camera), camera.pixels_of(corners)[np.array(edges)])
    )
    assert len(edges) == 9 and drawn == pytest.approx(wanted, rel=0.02)
