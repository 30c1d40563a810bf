import numpy as np
import pytest

import explorer


def test_a_camera_of_numpys_numbers_survives_a_cone_file(tmp_path):
    toy = explorer.load("toy")
    camera = explorer.Camera.framing(toy, fov=np.float32(30), size=np.int64(4))
    explorer.save_cone(explorer.build(toy, 4, camera=camera, measure=False), tmp_path / "a.npz")
    assert explorer.load_cone(tmp_path / "a.npz").camera == explorer.Camera.framing(toy, fov=30, size=4)


@pytest.mark.parametrize("side", [2.5, np.nan, np.inf])
def test_a_side_must_be_whole(side):
    with pytest.raises(explorer.InputError, match="side"):
        explorer.Camera((0, 0, 1), (0, 0, 0), width=side)
