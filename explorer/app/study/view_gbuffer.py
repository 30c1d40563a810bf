"""The viewport's G-buffer: the point that each pixel sees, while the view does not move.

Soft light is traced at these points. And while only the light moves, the surface is shaded from them on one
rectangle, because software OpenGL would spend most of a frame on the triangles.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from explorer.app.study.settings import Clip
from explorer.app.study.view import View, screen_unit
from explorer.base.arrays import Array, unit
from explorer.base.parallel import chunks, each
from explorer.base.progress import Progress
from explorer.mesh.mesh import Mesh
from explorer.mesh.points import toward_ball


class ScreenView(NamedTuple):
    """All that decides which point a pixel sees."""

    mesh: Mesh
    view: View
    width: int
    height: int
    """In device pixels."""
    clip: Clip | None = None


@dataclass(frozen=True, eq=False)
class ViewportGBuffer:
    screen: ScreenView
    scale: float
    """Its pixels along one of the screen's."""
    corners: Array
    """(4, 3) in the unit frame: a rectangle that covers the mesh on the screen."""
    box: tuple[float, ...]
    """That rectangle's left, bottom, width and height, in the buffer's pixels."""
    points: Array
    """(pixels, 4), rows from the bottom: the position in the unit frame, and the face or −1."""
    weights: Array
    """(pixels, 3) barycentric."""


def viewport_gbuffer(screen: ScreenView, progress: Progress, most_pixels: float = np.inf) -> ViewportGBuffer:
    """It is coarser than the screen if the mesh would cover more than about `most_pixels`."""
    mesh, view, width, height, clip = screen
    size = np.array([width, height])
    pixels_a_unit = screen_unit(width, height)
    seen = view.project(mesh.vertices) * pixels_a_unit + size / 2
    seen = seen if np.isfinite(seen).all() else np.array([(0, 0), size])
    low = np.clip(np.floor(seen.min(axis=0)), 0, size - 1)
    high = np.clip(np.ceil(seen.max(axis=0)), low + 1, size)
    scale = min(float(np.sqrt(most_pixels / np.prod(high - low))), 1.0)
    low = np.floor(low * scale)
    high = np.ceil(high * scale)

    def at_target(pixels: Array) -> Array:
        aside = view.half_height * (pixels / scale - size / 2) / pixels_a_unit @ view.pose.axes[:2]
        return mesh.unit_from_file(np.array(view.pose.target)) + aside / mesh.radius

    def trace(part: slice) -> tuple[Array, Array]:
        rows, columns = np.divmod(np.arange(part.start, part.stop), high[0] - low[0])
        origins, directions = _rays(mesh, view, at_target(low + 0.5 + np.column_stack([columns, rows])))
        if clip is not None:
            origins = _past_the_plane(origins, directions, clip)
        hits = mesh.rays.first_hits(origins, directions)
        positions = origins + np.where(hits.faces < 0, 0, hits.distances)[:, None] * directions
        faces = hits.faces
        if clip is not None:
            faces = np.where(positions @ clip.normal - clip.offset > 1e-6, -1, faces)
        return np.column_stack([positions, faces]).astype(np.float32), hits.weights

    points, weights = zip(*each(trace, chunks(int(np.prod(high - low)), 32768), progress), strict=True)
    corners = at_target(np.array([low, (high[0], low[1]), high, (low[0], high[1])]))
    box = (*low, *(high - low))
    return ViewportGBuffer(screen, scale, corners, box, np.concatenate(points), np.concatenate(weights))


def _rays(mesh: Mesh, view: View, through: Array) -> tuple[Array, Array]:
    """The origins and directions (N, 3) of the view's rays `through` points, all in the unit frame."""
    if view.parallel:  # It shows what is behind its eye too.
        back = view.pose.axes[2]
        return through + (1.5 - through @ back)[:, None] * back, np.broadcast_to(-back, through.shape)
    eye = mesh.unit_from_file(np.array(view.pose.eye))
    directions = unit(through - eye)
    return toward_ball(eye, directions), directions


def _past_the_plane(origins: Array, directions: Array, clip: Clip) -> Array:
    """Origins that the plane hides are moved on to it."""
    excess = np.maximum(origins @ clip.normal - clip.offset, 0)
    approach = -(directions @ clip.normal)
    distances = np.where(approach > 1e-6, excess / np.maximum(approach, 1e-6), 0)
    return origins + distances[:, None] * directions
