"""Four hairstyles. Each takes the skull's field and its points, in the heads' millimetres."""

from collections.abc import Callable

import numpy as np
from scipy.interpolate import PchipInterpolator
from scipy.spatial import KDTree

from explorer.base.arrays import Array, even_spread, unit
from sample_meshes.fields import bell, ellipsoid, join, local, mirrored, ramp

Hair = Callable[[Array, Array], Array]

# The hairline's height, by degrees round from the nose.
_ROUND = [0, 20, 42, 60, 74, 88, 104, 122, 150, 180]
_OVAL = PchipInterpolator(_ROUND, [64, 58, 41, 18, 2, 8, 2, -36, -52, -56])
_SQUARE = PchipInterpolator(_ROUND, [60, 60, 55, 22, -10, 8, 4, -36, -54, -58])


def waves(skull: Array, points: Array) -> Array:
    """Waves that frame the face from a centre parting, and a knot behind."""
    side = mirrored(points, 1)
    x, y, z = side.T
    inside = _above(_OVAL, side)
    around, back = _polar(side, 10)
    wave = np.sin(11 * around + 2.5 * back) * ramp(back, 2.9, 2.0)
    locks = _ridges(13 * back + 0.85 * wave + 2.2 * around)
    parting = 1 - 0.35 * bell(x, 0, 7) * ramp(z, -60, 0)
    fullness = 5.5 + 6 * bell(inside, 16, 26) * ramp(x, 0, 65) * ramp(z, -70, 0)
    # Hair that touched the rim of an ear would leave tunnels behind it.
    clear = ramp(np.hypot(y + 8, z + 8), 22, 46)
    thickness = ramp(inside + 0.8 * wave, -7, 17) * (fullness + 5 * locks) * parting * clear
    return join(skull + 2.5 - thickness, _knot(side, 10, 104), 6)


def braids(skull: Array, points: Array) -> Array:
    """Rows that run back from the brow to a high knot."""
    side = mirrored(points, 1)
    around, back = _polar(side, 24)
    row = _ridges(12 * around)
    plait = _ridges(17 * back + 1.6 * row)
    thickness = ramp(_above(_OVAL, side), -9, 9) * (3.5 + row * (5 + 3 * plait))
    return join(skull + 2.5 - thickness, _knot(side, 24, 118), 6)


def fringe(skull: Array, points: Array) -> Array:
    """Short locks, combed from the crown and swept to one side."""
    around, back = _polar(points, 48)
    locks = _ridges(17 * around + 1.5 * np.sin(5 * back + 2 * around) + 3 * back)
    locks = locks * ramp(back, 3.1, 2.5)
    inside = _above(_SQUARE, points) + 7 * locks - 3
    fullness = 4.5 + 5 * ramp(points[:, 1], 0, 80)
    return skull + 2.5 - ramp(inside, -7, 8) * (fullness + 3.8 * locks)


def curls(skull: Array, points: Array) -> Array:
    """Tight curls, scattered evenly but in no rows."""
    centres = unit(even_spread(420) + np.random.default_rng(1).normal(0, 0.02, (420, 3)))
    away = KDTree(centres).query(unit((points - (0, 15, 0)) / (0.85, 1, 1.05)), 5)[0]
    bumps = (bell(away, 0, 0.115) ** 5).sum(axis=1) ** 0.2
    inside = _above(_SQUARE, points) + 7 * bumps - 5
    return skull + 2.5 - ramp(inside, -7, 9) * (2.5 + 4 * ramp(points[:, 1], 0, 70) + 8 * bumps)


def _above(hairline: PchipInterpolator, points: Array) -> Array:
    x, y, z = points.T
    return y - hairline(np.degrees(np.arctan2(abs(x), z)))


def _polar(points: Array, tilt: float) -> tuple[Array, Array]:
    """Longitude and colatitude about an axis from the face to the back, which rises by `tilt` degrees."""
    x, up, ahead = local(points, (0, 10, 0), pitch=tilt).T
    return np.arctan2(x, up), np.arctan2(np.hypot(x, up), ahead)


def _ridges(phase: Array) -> Array:
    return np.sqrt(np.sin(phase) ** 2 + 0.14)


def _knot(points: Array, tilt: float, reach: float) -> Array:
    turned = local(points, (0, 10, 0), pitch=tilt)
    coil = 3 * _ridges(0.24 * np.hypot(turned[:, 0], turned[:, 1]))
    return ellipsoid(turned, (0, 0, -reach), (33, 31, 22)) - coil
