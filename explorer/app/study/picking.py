"""What lies under a position in the viewport."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from explorer.app.study.probe import OPEN, sky_of
from explorer.app.study.settings import Clip, Settings
from explorer.app.study.view import View
from explorer.base.arrays import Array, even_spread, lengths
from explorer.mesh.mesh import Mesh
from explorer.mesh.points import SurfacePoint, first_point, in_sight
from explorer.scene.camera import as_vector

if TYPE_CHECKING:
    from explorer.shadows.shadow import Shadow


@dataclass(frozen=True, eq=False)
class ShadowCurve:
    """One unbroken curve of χ[u] and its shadow, each as (N, 2, 3) segments."""

    edges: Array
    lines: Array

    @property
    def length(self) -> float:
        return float(lengths(self.edges[:, 1] - self.edges[:, 0]).sum())


def point_at(mesh: Mesh, view: View, position: Array, clip: Clip | None = None) -> SurfacePoint | None:
    origin, direction = view.ray(position)
    start = mesh.unit_from_file(origin)
    if view.parallel:  # It shows what is behind its eye too.
        start = start - (start @ direction + 1.5) * direction
    if clip is not None and (excess := start @ clip.normal - clip.offset) > 0:
        if direction @ clip.normal >= 0:
            return None
        start = start - excess / (direction @ clip.normal) * direction
    point = first_point(mesh, start, direction)
    return None if point is None or _excess(mesh, point.position(mesh), clip) > 1e-6 else point


def view_of(mesh: Mesh, point: SurfacePoint, view: View, up: str) -> View:
    """`view` if the point shows in it; otherwise centred on the point, from the middle of its open sky."""
    position = point.position(mesh)
    if (abs(view.project(position)) < 1).all() and in_sight(mesh, position[None], np.array(view.pose.eye))[0]:
        return view
    directions = even_spread(4000)
    free = directions[sky_of(mesh, point, directions) == OPEN]
    back = free[np.argmax(free @ free.mean(axis=0))] if len(free) else mesh.normals[point.face]
    return replace(view.centred(position).along(as_vector(back), up), parallel=False)


def casting_at(
    shadow: Shadow, settings: Settings, view: View, position: Array, reach: float
) -> ShadowCurve | None:
    """The curve whose edge or shadow line shows within `reach` of a screen position."""
    layers = [segments for name, segments in _lines(shadow) if name in settings.layers]
    if not layers or not len(shadow.gnomon):
        return None
    segments = np.concatenate(layers)
    ends = view.project(segments)
    spans = ends[:, 1] - ends[:, 0]
    along = np.clip(np.sum((position - ends[:, 0]) * spans, axis=1) / (lengths(spans) ** 2 + 1e-30), 0, 1)
    gaps = lengths(ends[:, 0] + along[:, None] * spans - position)
    near = np.flatnonzero(gaps <= reach)
    spots = _spots(view, segments[near], along[near])
    near = near[_shows(shadow.mesh, settings, view, spots)] if len(near) else near
    if not len(near):
        return None
    curves = _curves(shadow)
    chosen = curves == curves[near[gaps[near].argmin()] % len(curves)]
    return ShadowCurve(shadow.gnomon[chosen], shadow.boundary[chosen])


def _lines(shadow: Shadow) -> list[tuple[str, Array]]:
    return [("gnomon", shadow.gnomon), ("boundary", shadow.boundary)]


def _spots(view: View, segments: Array, along: Array) -> Array:
    """The points that appear at the fractions `along` of the segments on the screen."""
    if not view.parallel:
        first, last = ((np.array(view.pose.eye) - segments) @ view.pose.axes[2]).T
        along = along * first / (along * first + (1 - along) * last)
    return segments[:, 0] + along[:, None] * (segments[:, 1] - segments[:, 0])


def _shows(mesh: Mesh, settings: Settings, view: View, spots: Array) -> Array:
    kept = _excess(mesh, spots, settings.clip) <= 0
    if "hidden" in settings.layers:
        return kept
    back = 3 * mesh.radius * view.pose.axes[2]
    eyes = spots + back if view.parallel else np.broadcast_to(view.pose.eye, spots.shape)
    if settings.clip is not None:  # What is clipped away hides nothing.
        inner = _excess(mesh, spots, settings.clip)
        outer = _excess(mesh, eyes, settings.clip)
        part = np.where(kept & (outer > 0), -inner / np.maximum(outer - inner, 1e-30), 1.0)
        eyes = spots + np.maximum(part, 1e-6)[:, None] * (eyes - spots)
    return kept & in_sight(mesh, spots, eyes, 0.005 * view.distance / mesh.radius)


def _excess(mesh: Mesh, positions: Array, clip: Clip | None) -> Array:
    """How far beyond the clipping plane each position is."""
    if clip is None:
        return np.full(positions.shape[:-1], -1.0)
    return mesh.unit_from_file(positions) @ clip.normal - clip.offset


def _curves(shadow: Shadow) -> Array:
    """A label for each segment of χ[u], shared by those that touch."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components
    from scipy.spatial import KDTree

    count = len(shadow.gnomon)
    ends = shadow.mesh.unit_from_file(shadow.gnomon.reshape(-1, 3))
    pairs = KDTree(ends).query_pairs(1e-5, output_type="ndarray") // 2
    return connected_components(coo_array((np.ones(len(pairs)), pairs.T), (count, count)), directed=False)[1]
