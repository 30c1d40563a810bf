"""A shadow map's errors by sampling, which is quick enough for a drag and serves many biases at once."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from explorer.base.arrays import Array
from explorer.mesh.mesh import Mesh
from explorer.shadows.shadow import ATTACHED, CAST

if TYPE_CHECKING:
    from explorer.shadows.mapping.lookup import DepthTest
    from explorer.shadows.shadow import Shadow


class AreaSamples(NamedTuple):
    """Points that each stand for the same area."""

    faces: Array
    weights: Array
    points: Array
    """(N, 3) in the unit frame."""
    area: float
    """What each stands for."""

    def without(self, dropped: Array) -> AreaSamples:
        return AreaSamples(self.faces[~dropped], self.weights[~dropped], self.points[~dropped], self.area)


def area_samples(mesh: Mesh, count: int, seed: int = 0) -> AreaSamples:
    """Stratified random points. A regular pattern would beat against the grid of texels, as acne does."""
    random = np.random.default_rng(seed)
    totals = np.cumsum(mesh.face_areas)
    marks = (np.arange(count) + random.random(count)) / count * totals[-1]
    faces = np.minimum(np.searchsorted(totals, marks, "right"), len(totals) - 1)
    out = np.sqrt(np.clip(1 - (totals[faces] - marks) / mesh.face_areas[faces], 0, 1))
    across = random.random(count)
    weights = np.stack([1 - out, out * (1 - across), out * across], axis=1)
    return AreaSamples(faces, weights, mesh.points_at(faces, weights), mesh.area / count)


def sampled_errors(shadow: Shadow, test: DepthTest, samples: AreaSamples, biases: Array) -> Array:
    """(parts, 2, biases): each part's falsely dark and falsely lit area under rising `biases`."""
    mesh = shadow.mesh
    states = shadow.states(samples.faces, samples.weights)
    facing = np.flatnonzero(states != ATTACHED)
    faces = samples.faces[facing]
    coordinates = test.looked_up(samples.points.take(facing, axis=0), mesh.normals.take(faces, axis=0))
    groups = 2 * mesh.origin.parts[faces].astype(np.int64) + (states[facing] == CAST)
    group_count = 2 * len(mesh.origin.part_names)
    counts = test.tally(coordinates, groups, group_count, biases)
    counts[1::2] = np.bincount(groups, minlength=group_count)[1::2, None] - counts[1::2]
    return counts.reshape(-1, 2, len(biases)) * samples.area
