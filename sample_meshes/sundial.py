"""A horizontal sundial on a turned pedestal. North is −x, so the front view shows the gnomon's outline."""

import numpy as np

from explorer.base.arrays import Array
from sample_meshes.exact import Shape, arc, band, lathe
from sample_meshes.fields import spline
from sample_meshes.flats import filled, floored

LATITUDE = np.radians(46)
SIDES = 144
ROOT = 0.30
"""Where on the x axis the gnomon's edge, and so every hour line, meets the dial."""

# Outlines of height 1, anticlockwise from the bottom left.
_LETTERS: dict[str, list[tuple[float, float]]] = {
    "I": [(0, 0), (0.15, 0), (0.15, 1), (0, 1)],
    "V": [(0.2, 0), (0.36, 0), (0.56, 1), (0.42, 1), (0.3, 0.3), (0.26, 0.3), (0.14, 1), (0, 1)],
    "X": [
        (0, 0),
        (0.15, 0),
        (0.28, 0.34),
        (0.41, 0),
        (0.56, 0),
        (0.36, 0.5),
        (0.56, 1),
        (0.41, 1),
        (0.28, 0.66),
        (0.15, 1),
        (0, 1),
        (0.2, 0.5),
    ],
}
_HOURS = ["VI", "VII", "VIII", "IX", "X", "XI", "XII", "I", "II", "III", "IV", "V", "VI"]


def sundial() -> Shape:
    """One skin: the marks and the gnomon rise from holes in the dial."""
    vertices, faces = lathe(_pedestal(), SIDES)
    rims = [np.arange(len(vertices) - SIDES, len(vertices))]
    parts = [faces]
    for points, skin, rim in [_gnomon(), *map(_raised, _marks())]:
        rims.append(rim + len(vertices))
        parts.append(skin + len(vertices))
        vertices = np.r_[vertices, points]
    return floored(vertices, np.concatenate(parts), rims)


def _pedestal() -> Array:
    """The profile, from the centre of the base to the edge of the dial at height 0."""
    base = [(0, -1.2), (0.62, -1.2), (0.62, -1.11), (0.515, -1.11)]
    baluster = [
        (0.43, -1.0),
        (0.27, -0.95),
        (0.24, -0.88),
        (0.34, -0.77),
        (0.35, -0.64),
        (0.25, -0.49),
        (0.19, -0.37),
    ]
    cove = spline([(0.20, -0.30), (0.29, -0.23), (0.50, -0.175), (0.80, -0.15)])
    table = [(0.88, -0.15), (0.88, -0.11), (0.96, -0.11), (0.96, -0.08)]
    border = [(0.945, 0.02), (0.93, 0)]
    torus = arc((0.49, -1.06), 0.045, -55, 90, 8)
    collar = arc((0.22, -0.335), 0.03, -90, 90, 6)
    edge = arc((0.98, -0.03), 0.05, -90, 90, 8)
    return np.r_[base, torus, spline(baluster, 7), collar, cove, table, edge, border]


def _marks() -> list[Array]:
    """Outlines in (z, x) of the hour lines, the half hours and the numerals."""
    root = np.array([0, ROOT])
    marks = []
    for half_hours in range(-12, 13):
        sun = np.radians(7.5 * half_hours)
        ray = np.array([-np.sin(LATITUDE) * np.sin(sun), -np.cos(sun)])
        ray /= np.linalg.norm(ray)
        reach = np.sqrt((root @ ray) ** 2 + 0.68**2 - ROOT**2) - root @ ray
        start = reach - 0.08 if half_hours % 2 else 0.36 * reach
        if half_hours:
            marks.append(
                root
                + np.array([(-0.007, start), (0.007, start), (0.007, reach), (-0.007, reach)]) @ _frame(ray)
            )
        if half_hours % 2 == 0:
            place = root + (reach + 0.05) * ray
            marks += [place + letter @ _frame(place) for letter in _numeral(_HOURS[half_hours // 2 + 6])]
    return marks


def _frame(up: Array) -> Array:
    return np.array([(up[1], -up[0]), up]) / np.linalg.norm(up)


def _numeral(text: str) -> list[Array]:
    letters = []
    width = 0.0
    for letter in text:
        letters.append(np.add(_LETTERS[letter], (width, 0)))
        width = letters[-1][:, 0].max() + 0.12
    return [(letter - ((width - 0.12) / 2, 0)) * (0.125, 0.145) for letter in letters]


def _raised(outline: Array) -> tuple[Array, Array, Array]:
    """The vertices and faces of a mark that is open underneath, and the numbers of its rim."""
    rim = np.arange(len(outline))
    z, x = outline.T
    points = np.r_[np.c_[x, 0 * x, z], np.c_[x, 0 * x + 0.014, z]]
    return points, np.r_[band(rim, rim + len(rim)), filled([outline]) + len(rim)], rim


def _gnomon() -> tuple[Array, Array, Array]:
    """A pierced plate whose straight edge points at the pole. Returns what `_raised` does."""
    tip = (ROOT - 0.88, 0.88 * np.tan(LATITUDE))
    back = spline(
        [
            (-0.594, 0.897),
            (-0.50, 0.73),
            (-0.39, 0.55),
            (-0.37, 0.37),
            (-0.46, 0.22),
            (-0.53, 0.11),
            (-0.52, 0),
        ],
        8,
    )
    rings = [np.r_[[(ROOT, 0), tip], back], arc((-0.17, 0.2), 0.115, 360, 0, 40)[:-1]]
    outline = np.concatenate(rings)
    side = filled(rings)
    count = len(outline)
    outer = len(rings[0])
    points = np.r_[np.c_[outline, np.full(count, -0.018)], np.c_[outline, np.full(count, 0.018)]]
    edge = np.arange(outer)
    hole = np.arange(outer, count)
    rim = np.array([0, count, count + outer - 1, outer - 1])
    faces = np.r_[side[:, ::-1], side + count, band(edge, edge + count), band(hole, hole + count)]
    return points, faces[~np.isin(faces, rim).all(axis=1)], rim
