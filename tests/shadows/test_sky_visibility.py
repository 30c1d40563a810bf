import threading

import numpy as np
import pytest

from explorer.base.arrays import unit
from explorer.base.errors import Cancelled
from explorer.base.progress import Progress
from explorer.io.meshes.load import load
from explorer.mesh.lattice import lattice_of
from explorer.mesh.points import nearest_point
from explorer.shadows.sky import visibility_at
from explorer.shadows.visibility import visibility_of
from tests.support.awkward_parts import awkward, box, hemisphere, random_points, toy, welded


def toy_visibility(points):
    """Lambert's formula: what the wall hides from the floor, or the floor from the wall."""
    wall = [(0, 0, 0), (1, 0, 0), (1, 0, 1), (0, 0, 1)]
    floor = [(0, 0, 0), (1, 0, 0), (1, 2, 0), (0, 2, 0)]
    on_floor = points[:, 2] < points[:, 1]
    a = unit(np.where(on_floor[:, None, None], wall, floor) - points[:, None])
    b = np.roll(a, 1, axis=1)
    hidden = (np.arccos((a * b).sum(axis=2))[..., None] * unit(np.cross(a, b))).sum(axis=1) / (2 * np.pi)
    return 1 - abs(np.where(on_floor, hidden[:, 2], hidden[:, 1]))


@pytest.mark.parametrize(("position", "value"), [((0.5, 0.5, 0), 0.80986), ((0.5, 1, 0), 0.92891)])
def test_points_of_the_toy(position, value):
    mesh = toy()
    assert toy_visibility(np.array([position])) == pytest.approx(value, abs=1e-5)
    assert visibility_at(mesh, *nearest_point(mesh, position).arrays()) == pytest.approx(value, abs=0.002)


def test_the_map_resolves_the_toys_large_triangles(empty_cache):
    mesh = toy()
    previews = []
    found = visibility_of(mesh, Progress(on_preview=previews.append))
    points = random_points(mesh, 5000)
    positions = mesh.file_from_unit(mesh.points_at(*points))
    errors = abs(found.lattice.interpolate(found.values, *points) - toy_visibility(positions))
    # ν̃ has no limit at the two ends of the crease.
    away = np.minimum(*(np.linalg.norm(positions - (x, 0, 0), axis=1) for x in (0, 1))) > 0.1
    assert errors[away].max() < 0.005
    # The form factor from the unit square to the 1×2 rectangle beside it is 0.23285.
    assert found.mean == pytest.approx(1 - 2 * 0.23285 / 3, abs=0.001)
    assert found.minimum == pytest.approx(0.5, abs=0.005)
    assert found.final
    assert previews
    assert not any(preview.final for preview in previews)


def test_a_convex_body_sees_the_whole_sky():
    found = visibility_of(load("sphere"))
    assert (found.values.min(), found.mean, found.minimum) == (1, 1, 1)


def test_a_hemisphere_sees_half():
    mesh = hemisphere(48)
    found = visibility_of(mesh)
    assert found.mean == pytest.approx(0.5, abs=0.002)
    assert abs(found.values - 0.5).max() < 0.015


def test_a_cavity_sees_none():
    found = visibility_of(awkward("cavity"))
    assert (found.minimum, found.mean) == pytest.approx((0, 0.8), abs=1e-9)


def test_a_scan_agrees_with_rays(data):
    mesh = load(data / "scans" / "head_demosthenes.obj")
    found = visibility_of(mesh)
    nodes = slice(None, None, len(found.values) // 100)
    expected = visibility_at(mesh, found.lattice.faces[nodes], found.lattice.weights[nodes], 8192)
    assert np.sqrt(np.mean((found.values[nodes] - expected) ** 2)) < 0.002
    assert found.minimum <= found.values.min() + 0.005


def test_cancelling_leaves_nothing_cached(empty_cache):
    mesh = toy()
    stop = threading.Event()
    with pytest.raises(Cancelled):
        visibility_of(mesh, Progress(on_step=lambda *_: stop.set(), stop=stop))
    assert "visibility" not in mesh.cache and not list(empty_cache.iterdir())


def test_the_lattice_reproduces_linear_functions():
    mesh = welded(box((0, 0, 0), (1, 2, 3)))
    lattice = lattice_of(mesh, spacing=0.2)
    slope = np.array([0.3, -1, 2])
    values = mesh.points_at(lattice.faces, lattice.weights) @ slope
    corners = np.arange(12).repeat(3), np.tile(np.eye(3), (12, 1))
    for points in (random_points(mesh, 500), corners):
        assert lattice.interpolate(values, *points) == pytest.approx(
            mesh.points_at(*points) @ slope, abs=1e-7
        )
    assert np.bincount(lattice.faces, lattice.shares) == pytest.approx(np.ones(12))
