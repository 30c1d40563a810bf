"""The bundled environment maps, which are computed from formulas.

North is behind an object that is seen from the front, so the main lights stand in the south, on the
viewer's side. Directions here are east, north and up.
"""

from collections.abc import Callable

import numpy as np

from explorer.base.arrays import Array, even_spread, unit
from explorer.base.srgb import luminance
from explorer.scene.compass import Compass
from explorer.scene.environment import WORKING_WIDTH
from explorer.scene.equirectangular import pixel_directions, solid_angles

_HEIGHT = WORKING_WIDTH // 2
_SUN_RADIUS = 0.5
"""Degrees. It is twice the real sun's, so that it covers several pixels."""
Colour = tuple[float, float, float]


def generated_sky(name: str) -> Array:
    """(H, 2H, 3) float32. Its peak irradiance is 1, like a lamp's, so that the two can be mixed."""
    radiance = _SKIES[name](pixel_directions(_HEIGHT).astype(np.float32))
    return (radiance / _peak_irradiance(radiance)).astype(np.float32)


def _clear(directions: Array) -> Array:
    sun = _toward(230, 42)
    sky = _gradient(
        directions,
        {
            -90: (0.22, 0.19, 0.13),
            -12: (0.28, 0.26, 0.18),
            -1.5: (0.42, 0.46, 0.45),
            0: (0.66, 0.76, 0.86),
            5: (0.46, 0.64, 0.88),
            18: (0.23, 0.43, 0.82),
            45: (0.11, 0.26, 0.66),
            90: (0.07, 0.18, 0.52),
        },
    )
    sky += _glow(directions, sun, 14) * (0.55, 0.52, 0.45) + _glow(directions, sun, 2) * (4.0, 3.7, 3.2)
    cover = _smoothstep(0.75, 1.9, _clouds(directions, seed=4)) * _above(directions, 1, 9)
    sky += cover * ((1.45, 1.42, 1.38) - sky)
    return sky + _sun(directions, sun) * (1.7, 1.42, 0.95)


def _overcast(directions: Array) -> Array:
    """The CIE's overcast sky, three times as bright overhead as at the horizon, with some texture."""
    sky = (1 + 2 * np.maximum(directions[..., 2:], 0)) / 3 * (0.95, 0.98, 1.05)
    sky *= 1 + 0.13 * _clouds(directions, seed=2) * _above(directions, 0, 12)
    sky += _glow(directions, _toward(220, 50), 25) * (0.5, 0.47, 0.4)
    land = _gradient(directions, {-90: (0.09, 0.09, 0.08), -12: (0.12, 0.125, 0.11), 0: (0.22, 0.23, 0.23)})
    return land + _above(directions, -1.5, 0.5) * (sky - land)


def _sunset(directions: Array) -> Array:
    sun = _toward(245, 9)
    land: dict[float, Colour] = {-90: (0.05, 0.04, 0.04), -12: (0.07, 0.055, 0.055)}
    near = _gradient(
        directions,
        {
            **land,
            -1.5: (0.3, 0.14, 0.08),
            0: (1.5, 0.45, 0.12),
            7: (1.3, 0.62, 0.22),
            18: (0.62, 0.45, 0.38),
            40: (0.2, 0.24, 0.42),
            90: (0.09, 0.13, 0.32),
        },
    )
    far = _gradient(
        directions,
        {
            **land,
            -1.5: (0.13, 0.1, 0.13),
            0: (0.62, 0.33, 0.27),
            6: (0.6, 0.34, 0.35),
            16: (0.3, 0.25, 0.42),
            40: (0.13, 0.16, 0.36),
            90: (0.09, 0.13, 0.32),
        },
    )
    nearness = ((1 + directions @ sun) / 2)[..., None] ** 3
    sky = far + nearness * (near - far)
    cover = _smoothstep(0.4, 2.0, _clouds(directions, seed=7)) * _above(directions, 1, 8)
    sky += 0.8 * cover * ((0.75, 0.33, 0.27) * (1 + nearness) - sky)
    sky += _glow(directions, sun, 4) * (4.0, 1.9, 0.5) * _above(directions, -1.5, 0.5)
    return sky + _sun(directions, sun) * (2.2, 1.15, 0.45)


def _studio(directions: Array) -> Array:
    """Three-point lighting in a dark room: a warm key, a cool fill, and a strip behind for the rim."""
    room = _gradient(
        directions,
        {-90: (0.13, 0.13, 0.135), -25: (0.1, 0.1, 0.11), 0: (0.06, 0.063, 0.072), 90: (0.02, 0.02, 0.025)},
    )
    room += _glow(directions, _toward(0, -5), 22) * (0.16, 0.17, 0.2)
    room += _soft_box(directions, _toward(225, 35), 30, 30) * (12.0, 11.0, 9.6)
    room += _soft_box(directions, _toward(120, 12), 36, 44) * (1.25, 1.45, 1.8)
    return room + _soft_box(directions, _toward(50, 38), 10, 40) * (14.0, 14.5, 15.5)


def _toward(bearing: float, altitude: float) -> Array:
    return Compass("z").light(bearing, altitude)


def _smoothstep(low: float, high: float, values: Array) -> Array:
    share = np.clip((values - low) / (high - low), 0, 1)
    return share * share * (3 - 2 * share)


def _altitudes(directions: Array) -> Array:
    """(H, 1, 1) degrees."""
    return np.degrees(np.arcsin(directions[:, :1, 2:]))


def _above(directions: Array, low: float, high: float) -> Array:
    """From 0 below the altitude `low` to 1 above `high`."""
    return _smoothstep(low, high, _altitudes(directions))


def _gradient(directions: Array, stops: dict[float, Colour]) -> Array:
    """Colours by altitude. A monotone cubic joins them, since straight lines would show as bands."""
    from scipy.interpolate import PchipInterpolator

    altitudes = np.clip(_altitudes(directions)[..., 0], min(stops), max(stops))
    column = PchipInterpolator(list(stops), list(stops.values()))(altitudes)
    return np.repeat(column, directions.shape[1], axis=1)


def _angles_from(directions: Array, centre: Array) -> Array:
    return np.degrees(np.arccos(np.clip(directions @ centre, -1, 1)))[..., None]


def _glow(directions: Array, centre: Array, width: float) -> Array:
    return (1 + (_angles_from(directions, centre) / width) ** 2) ** -1.5


def _sun(directions: Array, centre: Array) -> Array:
    """A disc that gives the irradiance π, as a whole sky of radiance 1 does."""
    disc = 1 - _smoothstep(0.6 * _SUN_RADIUS, 1.4 * _SUN_RADIUS, _angles_from(directions, centre))
    return np.pi * disc / (disc * solid_angles(len(disc))).sum()


def _soft_box(directions: Array, centre: Array, width: float, height: float) -> Array:
    """An upright rectangle with soft edges, of so many degrees."""
    across = unit(np.cross(centre, (0, 0, 1)))
    depth = directions @ centre
    box = np.ones_like(depth)
    for axis, extent in ((across, width), (np.cross(across, centre), height)):
        angles = np.degrees(np.arctan2(abs(directions @ axis), depth))
        box *= 1 - _smoothstep(extent / 2 - 1, extent / 2 + 1, angles)
    return box[..., None]


def _clouds(directions: Array, seed: int) -> Array:
    """Fractal noise of unit variance on a level layer overhead, which crowds toward the horizon."""
    from scipy.ndimage import map_coordinates

    side = 256
    frequencies = np.hypot(np.fft.fftfreq(side)[:, None], np.fft.rfftfreq(side))
    # NumPy keeps the stream of this generator the same in every version.
    white = np.random.RandomState(seed).standard_normal((side, side))
    layer = np.fft.irfft2(np.fft.rfft2(white) * (frequencies**2 + 0.025**2) ** -0.95)
    places = 22 * directions[..., :2] / (abs(directions[..., 2:]) + 0.16)
    noise = map_coordinates(layer / layer.std(), np.moveaxis(places, -1, 0), order=1, mode="grid-wrap")
    return noise[..., None]


def _peak_irradiance(radiance: Array) -> float:
    vectors = luminance(radiance)[..., None] * solid_angles(_HEIGHT) * pixel_directions(_HEIGHT)
    blocks = vectors.reshape(32, _HEIGHT // 32, 64, _HEIGHT // 32, 3).sum(axis=(1, 3)).reshape(-1, 3)
    return float(np.maximum(even_spread(1024) @ blocks.T, 0).sum(axis=1).max())


_SKIES: dict[str, Callable[[Array], Array]] = {
    "clear": _clear,
    "overcast": _overcast,
    "sunset": _sunset,
    "studio": _studio,
}
SKY_NAMES = tuple(_SKIES)
