"""Solids as fields: functions of points (N, 3), negative inside and roughly a distance near the surface."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike
from scipy.interpolate import CubicSpline
from scipy.spatial.transform import Rotation

from explorer.base.arrays import Array, lengths
from explorer.base.kernel import kernel

Field = Callable[[Array], Array]


def join(a: Array, b: Array, fillet: float) -> Array:
    """The union, rounded with continuous curvature, which flat shading would otherwise give away."""
    near = np.maximum(1 - abs(a - b) / fillet, 0)
    return np.minimum(a, b) - near * near * near * fillet / 6


def meet(a: Array, b: Array, fillet: float) -> Array:
    return -join(-a, -b, fillet)


def carve(a: Array, b: Array, fillet: float) -> Array:
    return -join(-a, b, fillet)


def ramp(values: Array, start: float, stop: float) -> Array:
    """Rises smoothly from 0 at `start` to 1 at `stop`."""
    t = np.clip((values - start) / (stop - start), 0, 1)
    return t * t * (3 - 2 * t)


def bell(values: Array, centre: Array | float, width: Array | float) -> Array:
    return np.exp(-(((values - centre) / width) ** 2))


def mirrored(points: Array, soft: float = 0.0) -> Array:
    """Both sides of x = 0 as the right one; `soft` rounds the seam."""
    return np.c_[np.hypot(points[:, 0], soft), points[:, 1:]]


def local(points: Array, origin: ArrayLike, yaw: float = 0, pitch: float = 0, roll: float = 0) -> Array:
    """Points in the frame of a part at `origin`, turned by degrees about y, then its x, then its z."""
    return (points - origin) @ Rotation.from_euler("YXZ", (yaw, pitch, roll), degrees=True).as_matrix()


def ellipsoid(points: Array, centre: ArrayLike, radii: tuple[float, float, float], **turn: float) -> Array:
    scaled = (local(points, centre, **turn) if turn else points - centre) / radii + 1e-12
    size = lengths(scaled)
    return size * (size - 1) / lengths(scaled / radii)


def spline(knots: ArrayLike, steps: int = 6) -> Array:
    """A smooth curve through the rows of `knots`, with `steps` points from each to the next."""
    last = len(np.asarray(knots)) - 1
    return CubicSpline(np.arange(last + 1), knots)(np.linspace(0, last, steps * last + 1))


def tube(points: Array, *knots: ArrayLike) -> Array:
    """A ball swept along the spline through (x, y, z, radius) knots."""
    return swept(np.ascontiguousarray(points), spline(np.array(knots), 1 if len(knots) == 2 else 8))


@kernel
def swept(points: Array, path: Array) -> Array:
    field = np.full(len(points), np.inf)
    for k in range(len(path) - 1):
        dx, dy, dz, dr = path[k + 1] - path[k]
        span = dx * dx + dy * dy + dz * dz
        lean = dr / np.sqrt(span * max(span - dr * dr, 1e-4 * span))
        for i in range(len(points)):
            x = points[i, 0] - path[k, 0]
            y = points[i, 1] - path[k, 1]
            z = points[i, 2] - path[k, 2]
            t = (x * dx + y * dy + z * dz) / span
            t = min(max(t + lean * np.sqrt(max(x * x + y * y + z * z - t * t * span, 0)), 0), 1)
            away = np.sqrt((x - t * dx) ** 2 + (y - t * dy) ** 2 + (z - t * dz) ** 2)
            field[i] = min(field[i], away - path[k, 3] - t * dr)
    return field


def meridian(points: Array) -> Array:
    """(radius, height, 0) about y: a field of these is a solid of revolution."""
    return np.c_[np.hypot(points[:, 0], points[:, 2]), points[:, 1], np.zeros(len(points))]


def disc(points: Array, radius: float, bottom: float, top: float, fillet: float) -> Array:
    out, height, _ = meridian(points).T
    return meet(out - radius, np.maximum(bottom - height, height - top), fillet)
