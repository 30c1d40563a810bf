"""Repairs that change which rays pass are measured, reported, and can be turned off."""

import itertools

import numpy as np
import pytest

from explorer.io.meshes.load import load
from explorer.mesh.warning import MeshWarning

FLOOR = [(-1000, 0, 1000), (1000, 0, 1000), (1000, 0, -1000), (-1000, 0, -1000)]


def site(*roofs):
    """Polygons, as (x, z), half a unit above a vast floor."""
    vertices = FLOOR + [(x, 0.5, z) for roof in roofs for x, z in roof]
    ends = np.cumsum([0, 4, *map(len, roofs)])
    return np.array(vertices, float), [list(range(*span)) for span in itertools.pairwise(ends)]


LEFT = [(-4, 4), (-0.005, 4), (-0.005, -4), (-4, -4)]
# Each with the place where its repair changes whether a ray passes, and whether the file blocks that ray.
SITES = {
    "cracks": (site(LEFT, [(0.005, 4), (4, 4), (4, -4), (0.005, -4)]), 0.01, (0, 0), False),
    "t_junctions": (site(LEFT, [(0.005, 0), (4, 4), (4, -4)]), 0.01, (0, 0.1), False),
    "slivers": (site([(-50, 0.001), (50, 0), (-50, 0)]), 0.001, (-40, 0.0004), True),
}


def is_covered(mesh, x, z):
    """In double precision, and without the ray tracer."""
    corners = mesh.vertices[mesh.faces]
    spokes = corners[corners[:, 0, 1] > 0][:, :, [0, 2]] - (x, z)
    following = np.roll(spokes, 1, axis=1)
    turns = np.sign(spokes[..., 0] * following[..., 1] - spokes[..., 1] * following[..., 0])
    return bool((abs(turns.sum(axis=1)) == 3).any())


@pytest.mark.parametrize("kind", SITES)
def test_a_repair_is_reported_with_its_size_and_can_be_turned_off(kind):
    shape, size, place, covered = SITES[kind]
    with pytest.warns(MeshWarning, match=f"up to {size} wide.*--no-repairs"):
        repaired = load(shape)
    (repair,) = repaired.origin.shape_repairs
    assert (repair.kind, repair.size) == (kind, pytest.approx(size))
    assert is_covered(repaired, *place) != covered
    untouched = load(shape, repairs=False)
    assert untouched.origin.shape_repairs == ()
    assert is_covered(untouched, *place) == covered


def test_a_crack_of_rounding_is_recorded_without_a_warning():
    mesh = load(site(LEFT, [(-0.005 + 1e-7, 4), (4, 4), (4, -4), (-0.005, -4)]))
    assert [repair.size for repair in mesh.origin.shape_repairs] == [pytest.approx(1e-7, rel=1e-4)]
    assert mesh.warnings == ()


@pytest.mark.parametrize("repairs", [True, False])
def test_what_leaves_the_surface_where_it_is_is_always_done(repairs):
    mesh = load(site(LEFT, [(-0.005, 0), (4, 4), (4, -4)], [(1, 9), (2, 9), (3, 9)]), repairs=repairs)
    assert len(mesh.faces) == 2 + 3 + 1
    assert mesh.origin.shape_repairs == ()
