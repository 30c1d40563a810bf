import numpy as np
import pytest

from explorer.base.errors import InputError
from explorer.scene.camera import Camera
from explorer.scene.distortion import Distortion

K = [[500, 0, 320], [0, 510, 240], [0, 0, 1]]
FULL = (-0.28, 0.09, 0.004, -0.003, -0.01, 0.02, -0.01, 0.003, 0.002, -0.001, 0.003, 0.001)
FISHEYE = (0.05, -0.02, 0.004, -0.001)
POINTS = np.random.default_rng(0).uniform([-0.7, -0.5, 1], [0.7, 0.5, 2], (40, 3))


def camera_with(distortion):
    return Camera.calibrated(K, np.eye(3), np.zeros(3), (480, 640), distortion)


@pytest.mark.parametrize("distortion", [Distortion(FULL), Distortion(FISHEYE, True), Distortion((0.3,))])
def test_rays_undo_the_projection_and_numbers_keep_the_lens(distortion):
    camera = camera_with(distortion)
    rays = camera.pixel_rays(*camera.pixels_of(POINTS).T)
    assert rays == pytest.approx(POINTS / POINTS[:, 2:], abs=1e-9)
    assert Camera.from_numbers(camera.numbers, camera.shape) == camera
    assert camera.with_pose(camera.R, [0, 0, 1]).distortion == distortion


def test_what_lies_beyond_the_fold_stays_out_of_the_picture():
    # r (1 − 0.3 r²) comes back to 0 at r = 1.83.
    camera = camera_with(Distortion((-0.3,)))
    columns = camera.pixels_of(np.array([[x, 0, 1] for x in np.linspace(0, 5, 200)]))[:, 0]
    assert (np.diff(columns) > 0).all()


def test_a_tilted_sensor_is_refused():
    with pytest.raises(InputError, match="tilted"):
        Distortion((*FULL, 0.01, 0))
