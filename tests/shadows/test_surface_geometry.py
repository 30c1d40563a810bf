import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial.distance import pdist

from explorer.base.arrays import unit
from explorer.mesh.diameter import diameter
from explorer.mesh.points import first_point, nearest_point, spread_points
from tests.support.awkward_parts import awkward, box, toy, welded


@given(st.integers(0, 1000), st.integers(3, 1500), st.booleans())
def test_the_diameter_is_the_largest_distance(seed, count, on_sphere):
    points = np.random.default_rng(seed).normal(size=(count, 3))
    points = unit(points) if on_sphere else points
    assert diameter(points) == pytest.approx(pdist(points).max(), rel=1e-14)


def test_the_nearest_point_of_a_box():
    mesh = welded(box((0, 0, 0), (1, 2, 3)))
    for position in np.random.default_rng(0).uniform((-3, -3, 3), (4, 5, 9), (30, 3)):
        assert nearest_point(mesh, position).position(mesh) == pytest.approx(np.clip(position, 0, (1, 2, 3)))


@pytest.mark.parametrize("side", [1, -1])
def test_a_two_sided_sheet_shows_the_side_that_is_asked_for(side):
    mesh = awkward("two-sided sheet")
    position = np.array([0.1, 0.2, 1 + 0.2 * side])
    seen = first_point(mesh, mesh.unit_from_file(position), np.array([0, 0, -side]))
    assert mesh.normals[[nearest_point(mesh, position).face, seen.face], 2] == pytest.approx([side, side])


def test_spread_points_have_the_surfaces_centroid():
    mesh = toy()
    points = mesh.file_from_unit(mesh.points_at(*spread_points(mesh, 6000, np.arange(4))))
    assert points.mean(axis=0) == pytest.approx([1 / 2, 2 / 3, 1 / 6], abs=0.002)
