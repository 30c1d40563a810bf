"""Real spherical harmonics, with the signs of Ramamoorthi and Hanrahan (2001).

They are orthonormal, and have no Condon-Shortley sign: Y₁₋₁, Y₁₀ and Y₁₁ are positive multiples of y, z
and x. Here x, y and z are a compass's east, north and up. The function (l, m) has the index l(l + 1) + m.
"""

import math

import numpy as np

from explorer.base.arrays import Array
from explorer.scene.compass import Compass

MOST_ORDER = 16
NINE_NAMES = ("1", "y", "z", "x", "xy", "yz", "3z² − 1", "xz", "x² − y²")
"""The polynomials of which the first nine are positive multiples."""


def degrees(order: int) -> Array:
    """((order + 1)²,): the l of each index."""
    return np.repeat(np.arange(order + 1), 2 * np.arange(order + 1) + 1)


def basis(local: Array, order: int) -> Array:
    """(..., (order + 1)²): every harmonic at unit vectors (..., 3), given as east, north and up.

    This is the usual recurrence in l of the normalised Legendre functions. Their factor sinᵐθ is left to
    (x + iy)ᵐ, so that no angle is needed.
    """
    x, y, z = np.moveaxis(np.asarray(local, float), -1, 0)
    values = np.empty(((order + 1) ** 2, *z.shape))
    around = np.ones(z.shape, complex)
    first = math.sqrt(1 / (4 * math.pi))
    for m in range(order + 1):
        before = np.zeros(z.shape)
        legendre = np.full(z.shape, first * math.sqrt(2 if m else 1))
        for degree in range(m, order + 1):
            values[degree * (degree + 1) - m] = legendre * around.imag
            values[degree * (degree + 1) + m] = legendre * around.real
            following = (z * legendre - _step(degree, m) * before) / _step(degree + 1, m)
            before = legendre
            legendre = following
        around = around * (x + 1j * y)
        first *= math.sqrt((2 * m + 3) / (2 * m + 2))
    return np.moveaxis(values, 0, -1)


def evaluate(coefficients: Array, directions: Array, compass: Compass) -> Array:
    """(..., C): the sum of harmonics with `coefficients` (K, C), at `directions` in a mesh's coordinates."""
    return basis(directions @ compass.axes.T, order_of(coefficients)) @ coefficients


def order_of(coefficients: Array) -> int:
    return math.isqrt(len(coefficients)) - 1


def turned(coefficients: Array, turn: float) -> Array:
    """The coefficients (K, C) of the same function, turned by degrees clockwise as seen from above."""
    degree = degrees(order_of(coefficients))
    centres = degree * (degree + 1)
    m = np.arange(len(coefficients)) - centres
    angles = (m * math.radians(turn))[:, None]
    return np.cos(angles) * coefficients + np.sin(angles) * coefficients[centres - m]


def irradiance_coefficients(coefficients: Array) -> Array:
    """From those (K, C) of a lighting, those of the irradiance on an open surface, by its normal."""
    return coefficients * clamped_cosine(order_of(coefficients))[:, None]


def clamped_cosine(order: int) -> Array:
    """(K,): the factor by which convolving with max(cos θ, 0) scales each harmonic: π, 2π/3, π/4, 0, …"""
    factors = np.zeros(order + 2)
    factors[1] = 2 * math.pi / 3
    for degree in range(0, order + 1, 2):
        sign = (-1) ** (degree // 2 + 1)
        middle = math.comb(degree, degree // 2) / 2**degree
        factors[degree] = 2 * math.pi * sign * middle / ((degree + 2) * (degree - 1))
    return factors[degrees(order)]


def _step(degree: int, m: int) -> float:
    return math.sqrt((degree**2 - m**2) / (4 * degree**2 - 1))
