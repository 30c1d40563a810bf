"""A photograph that is averaged down as it is read shows the model's cameras the same light."""

import numpy as np
import pytest
from PIL import Image

from explorer.io.meshes.load import load
from explorer.scene.camera import Camera
from explorer.verification.photographs import photograph
from explorer.verification.photographs.view import view_of
from tests.support.mesh_files import CORNERS, TRIANGLES


@pytest.mark.parametrize("centre, background", [((300, 199.5), "black"), ((250, 170), "any")])
def test_views_agree_at_either_size(tmp_path, monkeypatch, centre, background):
    rows, columns = np.mgrid[:601, :400]
    levels = np.rint(30000 + 25000 * np.sin(rows / 30) * np.cos(columns / 40)).astype(np.uint16)
    levels[240:330, 150:240][levels[240:330, 150:240] > 50000] = 65535
    exif = Image.Exif()
    exif[274] = 6
    Image.fromarray(levels).save(tmp_path / "a.png", exif=exif)
    mask = np.ones((400, 601))
    mask[:162] = 0  # Inside a row of the view: a held pixel that is partly masked counts as masked.
    whole = photograph.read_photograph(tmp_path / "a.png").with_mask(mask)
    monkeypatch.setattr(photograph, "MOST_PIXELS_HELD", 30_000)
    small = photograph.read_photograph(tmp_path / "a.png").with_mask(mask)
    assert (small.shape, small.grey.shape) == ((400, 601), (134, 201))
    assert "averaged down to 201x134" in small.notes

    lens = np.array([[800, 0, centre[0]], [0, 800, centre[1]], [0, 0, 1.0]])
    camera = Camera.calibrated(lens, np.eye(3), [-0.5, -0.5, 2.6], whole.shape)
    cube = load((CORNERS, TRIANGLES))
    right, found = (view_of(each, camera, cube, background, size=16) for each in (whole, small))
    assert abs(found.image - right.image).mean() < 0.001
    assert not right.usable.all()
    assert np.mean(found.usable != right.usable) < 0.02
