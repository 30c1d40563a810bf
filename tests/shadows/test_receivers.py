import numpy as np
import pytest

from explorer.base.arrays import even_spread
from explorer.io.meshes.load import load
from explorer.mesh.mesh import Mesh
from explorer.shadows.casters import casters_of
from explorer.shadows.receivers import ShadowTester, light_frames, receivers_of
from explorer.shadows.sky import open_shares, visibility_at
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


def leaves(count=600):
    random = np.random.default_rng(0)
    corners = random.uniform(-1, 1, (count, 1, 3)) + 0.15 * random.normal(size=(count, 3, 3))
    return Mesh.unrepaired(corners.reshape(-1, 3), np.arange(3 * count).reshape(-1, 3))


def test_loose_leaves_cast_shadows_from_either_side():
    mesh = leaves()
    assert casters_of(mesh).are_sheets
    assert_agrees_with_embree(mesh, 10_001, random_lights(12))


def test_each_point_among_leaves_gets_its_own_share_of_the_sky():
    mesh = leaves()
    faces, weights = random_points(mesh, 50)
    receivers = receivers_of(mesh, mesh.ray_origins(faces, weights), mesh.normals[faces])
    expected = visibility_at(mesh, faces, weights, 4096)
    assert expected.std() > 0.1
    assert open_shares(receivers, even_spread(2000)) == pytest.approx(expected, abs=0.03)
