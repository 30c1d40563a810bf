import numpy as np
import pytest

from explorer.io.meshes.load import load
from explorer.shadows.receivers import ShadowTester, light_frames, receivers_of
from tests.support.awkward_parts import AWKWARD, awkward, random_lights, random_points


def assert_agrees_with_embree(mesh, count, lights):
    faces, weights = random_points(mesh, count)
    faces.sort()
    origins = mesh.ray_origins(faces, weights)
    normals = mesh.normals[faces]
    receivers = receivers_of(mesh, origins, normals)
    for light, frame in zip(lights, light_frames(lights), strict=True):
        blocked = mesh.rays.blocked(origins, light)
        expected = np.maximum(normals @ light, 0) * np.where(blocked, -1, 1)
        assert np.count_nonzero(abs(receivers.lit(frame) - expected) > 1e-5) <= 2e-4 * count, light
        facing = expected != 0
        clear = ShadowTester(receivers.casters, frame).are_clear(origins[facing], receivers.inside[facing])
        assert np.count_nonzero(clear == blocked[facing]) <= 2e-4 * count, light


@pytest.mark.parametrize("count", [1, 17, 10_001])
@pytest.mark.parametrize("name", AWKWARD)
def test_awkward_parts(name, count):
    assert_agrees_with_embree(
        awkward(name), count, np.concatenate([random_lights(12), np.eye(3), -np.eye(3)])
    )


@pytest.mark.parametrize("name", ["bunny_69451.ply", "vase_plastic.ply", "ict_head_0.ply"])
def test_scans_with_holes(data, name):
    assert_agrees_with_embree(load(data / "scans" / name), 20_000, random_lights(10))
