"""What each pixel sees from a view that stays still.

While only the light moves, the surface is shaded from this on one rectangle. Software OpenGL would
spend most of a frame on the triangles, and find the same pixels each time.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from explorer.app.study.view import View, screen_unit
from explorer.base.arrays import Array, unit
from explorer.base.parallel import chunks, each
from explorer.base.progress import Progress
from explorer.mesh.mesh import Mesh
from explorer.mesh.points import toward_ball

Sight = tuple[Mesh, View, int, int]
"""With the canvas's width and height in device pixels."""


@dataclass(frozen=True, eq=False)
class ViewportGBuffer:
    sight: Sight
    corners: Array
    """(4, 3) in the unit frame: a rectangle that covers the mesh on the screen."""
    box: tuple[float, ...]
    """Its left, bottom, width and height, in pixels."""
    points: Array
    """(pixels, 4), rows from the bottom: the position in the unit frame, and the face or −1."""


def viewport_gbuffer(sight: Sight, progress: Progress) -> ViewportGBuffer:
    mesh, view, width, height = sight
    size = np.array([width, height])
    eye = mesh.unit_from_file(np.array(view.pose.eye))
    scale = screen_unit(width, height)
    seen = view.project(mesh.vertices) * scale + size / 2
    seen = seen if np.isfinite(seen).all() else np.array([(0, 0), size])
    low = np.clip(np.floor(seen.min(axis=0)), 0, size - 1)
    high = np.clip(np.ceil(seen.max(axis=0)), low + 1, size)

    def at_target(pixels: Array) -> Array:
        aside = view.half_height * (pixels - size / 2) / scale @ view.pose.axes[:2]
        return mesh.unit_from_file(np.array(view.pose.target)) + aside / mesh.radius

    def trace(part: slice) -> Array:
        rows, columns = np.divmod(np.arange(part.start, part.stop), high[0] - low[0])
        directions = unit(at_target(low + 0.5 + np.column_stack([columns, rows])) - eye)
        origins = toward_ball(eye, directions)
        hits = mesh.rays.first_hits(origins, directions)
        positions = origins + np.where(hits.faces < 0, 0, hits.distances)[:, None] * directions
        return np.column_stack([positions, hits.faces]).astype(np.float32)

    points = np.concatenate(each(trace, chunks(int(np.prod(high - low)), 32768), progress))
    corners = at_target(np.array([low, (high[0], low[1]), high, (low[0], high[1])]))
    return ViewportGBuffer(sight, corners, (*low, *(high - low)), points)
