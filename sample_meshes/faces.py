"""Four heads in the manner of classical sculpture.

They are modelled in millimetres, facing +z, with the eyes at y = 0 and the ears near z = 0.
"""

from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy.interpolate import CubicSpline, PchipInterpolator

from explorer.base.arrays import Array
from sample_meshes.exact import Shape
from sample_meshes.fields import bell, carve, disc, ellipsoid, join, local, meet, mirrored, ramp, tube
from sample_meshes.remesh import surface


@dataclass(frozen=True)
class Subject:
    """How one head departs from the common model, in millimetres."""

    jaw: float = 0
    chin: float = 0
    cheeks: float = 0
    brow: float = 0
    eyes_apart: float = 0
    nose_out: float = 0
    nose_wide: float = 0
    nose_hump: float = 0
    mouth_wide: float = 0
    lips: float = 0
    features_down: float = 0
    waves: float = 0
    """The phase of the hair's waves, in radians."""


SUBJECTS = {
    "face1": Subject(),
    "face2": Subject(4, 3, -1.5, 2.5, -0.5, 3, 1, 2.2, 2, -1, 2.5, 1.6),
    "face3": Subject(-3, -2, 1, -1.5, 1, -3, -1.2, -1, -2, 0.6, -3, 3.1),
    "face4": Subject(2.5, -1, 3, 0.5, 2, -2.5, 2.5, 0, 2.5, 1.3, -0.5, 4.7),
}

# Level sections: height; z of the front, the widest place and the back; half width; squareness in front.
_SECTIONS = CubicSpline(
    [-135, -102, -70, -45, -20, 0, 22, 55, 125],
    [
        (88, 30, 10, 33, 2.0),
        (92, 22, -10, 50, 2.0),
        (94, 16, -35, 61, 2.05),
        (92, 12, -62, 66, 2.2),
        (88, 10, -84, 70, 2.45),
        (89, 6, -93, 70, 2.55),
        (93, 2, -97, 71, 2.6),
        (94, 0, -97, 73, 2.5),
        (94, 0, -97, 73, 2.3),
    ],
    bc_type="natural",
)


def face(subject: Subject) -> Shape:
    box = [(-100, -180, -140), (100, 135, 135)]
    vertices, faces = surface(partial(_bust, subject), box, 1.25, 45_000, _detail)
    return vertices / 100, faces


def _detail(points: Array) -> Array:
    x, y, z = points.T
    return (0.55 + 0.3 * ramp(z, -40, 20) + 0.8 * ramp(z, 30, 70) * ramp(y, 65, 35)) * (0.6 + 0.4 * ramp(y, -140, -115))


def _bust(subject: Subject, points: Array) -> Array:
    side = mirrored(points, 0.3)
    side[:, 1] += subject.features_down * bell(side[:, 1], -55, 36) * ramp(side[:, 2], 20, 70)
    skull = _skull(subject, side)
    head = _with_eyes(skull, side - (31.5 + subject.eyes_apart, 0, 61))
    head = _with_nose(subject, head, side)
    head = join(head, _neck(side), 14)
    head = join(head, _hair(subject, skull, side), 3)
    head = join(head, _ear(local(side, (71, -16, 2), yaw=64, roll=0, pitch=0)), 4)
    return meet(head, -165 - points[:, 1], 4)


def _skull(subject: Subject, points: Array) -> Array:
    x, y, z = points.T
    front, middle, back, width, power = _SECTIONS(np.clip(y, -135, 125)).T
    front = front + _relief(subject, x, y) + _lips(subject, x, y)
    width = width + subject.jaw * bell(y, -85, 40) + 0.6 * subject.cheeks * bell(y, -25, 25)
    power = 2.1 + (power - 2.1) * ramp(z - middle, -20, 30)
    depth = np.where(z > middle, front - middle, middle - back)
    section = ((x / width) ** power + (abs(z - middle) / depth) ** power) ** (2 / power)
    skull = 72 * (np.sqrt(section + (np.maximum(y - 22, 0) / 86) ** 2.6) - 1)
    underside = -0.93 * (y + 115 - 0.33 * (85 - z) - 0.003 * x * x)
    return meet(skull, underside, 20)


def _relief(subject: Subject, x: Array, y: Array) -> Array:
    """How far the brow, sockets, cheeks and chin stand before the plain sections."""
    eye = 31.5 + subject.eyes_apart
    arch = 18.5 - 0.009 * (x - eye - 1) ** 2 - 0.5 * subject.brow
    across = ramp(x, 2, 19) * (1 - 0.45 * ramp(x, 25, 55))
    socket = across * ramp(y - arch, 3, -11) * ramp(y, -32, -2)
    brow = (1.5 + subject.brow) * bell(y, arch + 3, 9) * ramp(x, 65, 40)
    cheek = (3 + subject.cheeks) * bell(x, 42, 20) * bell(y, -33, 20)
    chin = (6 + subject.chin) * bell(x, 0, 21) * bell(y, -102, 13) - 2 * bell(x, 0, 18) * bell(y, -86, 5)
    return brow + cheek + chin - 13.5 * socket


_UPPER_LIP = PchipInterpolator([0, 0.12, 0.5, 1, 1.35, 2.2, 3.6, 5], [0, 0.3, 0.78, 1, 0.8, 0.45, 0.1, 0])
_LOWER_LIP = PchipInterpolator([0, 0.1, 0.45, 0.85, 1.3, 1.9], [0, 0.42, 1, 0.78, 0.18, 0])


def _lips(subject: Subject, x: Array, y: Array) -> Array:
    half = 24 + subject.mouth_wide
    t = x / half
    above = y + 68.5 + 1.1 * bell(t, 0, 0.22) + 0.9 * bell(t, 0.75, 0.3) - 0.6 * ramp(t, 0.8, 1.2)
    full = ramp(t, 1.2, -0.1)
    upper = 1.5 + (5.8 + subject.lips) * ramp(t, 1.25, 0.15) - 1.0 * bell(t, 0, 0.14) * ramp(above, 1, 5)
    lower = 3 + (7 + subject.lips) * ramp(t, 1.2, 0.1)
    top = (7.2 + 0.7 * subject.lips) * _UPPER_LIP(np.clip(above / upper, 0, 5))
    bottom = (6.2 + 0.7 * subject.lips) * _LOWER_LIP(np.clip(-above / lower, 0, 1.9))
    muzzle = 3 * bell(x, 0, 26) * bell(y, -62, 17)
    corner = 2.4 * bell(x, half + 1, 5) * bell(above, 0, 5) + 1.2 * bell(above, 0, 1.5) * ramp(t, 1.15, 0.8)
    philtrum = 1.3 * bell(x, 0, 3.4) * bell(y, -58, 5.5)
    return (top + bottom) * full + muzzle - corner - philtrum


def _with_eyes(head: Array, points: Array) -> Array:
    """`points` are measured from the centre of an eyeball."""
    x, y, z = points.T
    ball = ellipsoid(points, (0, 0, 0), (20, 18, 18))
    lids = ball - 1.7 - 1.2 * ramp(y, -4, 5)
    bow = 1 - (x / 14.5) ** 2
    level = y - 0.05 * x + 0.8
    opening = meet(level - 6.6 * bow * (1 - 0.012 * x), -level - 4.0 * bow * (1 + 0.015 * x), 1.5)
    lidded = join(head, lids, 3.5)
    return carve(lidded, meet(meet(0.85 * opening, -ball, 1.2), 4 - z, 1), 1.5)


def _with_nose(subject: Subject, head: Array, points: Array) -> Array:
    out, wide = subject.nose_out, subject.nose_wide
    ridge = tube(
        points, (0, 14, 84, 7.5), (0, -11, 94 + out / 2 + subject.nose_hump, 6.5), (0, -35, 106.5 + out, 7.8 + wide / 3)
    )
    flanks = tube(points, (0, -4, 78, 9), (0, -33, 91 + out / 2, 12.5 + wide))
    nose = join(ridge, flanks, 9)
    nose = join(nose, tube(points, (0, -40, 107 + out, 4.5), (0, -45, 97, 3.8)), 5)
    wing = ellipsoid(points, (11 + wide, -40, 95.5 + out / 3), (6.3, 7, 10), yaw=-25)
    head = join(join(head, nose, 9), wing, 3.5)
    return carve(head, ellipsoid(points, (7.6 + 0.6 * wide, -46.5, 101 + out / 2), (2.7, 4.2, 5), yaw=-30), 2.5)


def _neck(points: Array) -> Array:
    neck = tube(points, (0, -40, -12, 49), (0, -105, -6, 47), (0, -150, -13, 49), (0, -200, -22, 62))
    return join(neck, tube(points, (38, -45, -10, 12), (29, -110, 10, 13), (13, -175, 28, 11)), 14)


def _ear(points: Array) -> Array:
    """x runs toward the back of the head, and z out of the ear."""
    points = local(points, (0, 0, 0), roll=-12)
    plate = join(ellipsoid(points, (6, 7, -1), (14, 21, 5)), ellipsoid(points, (2, -17, 1), (8, 10, 4)), 6)
    plate = join(plate, ellipsoid(points, (2, 0, -6), (12, 16, 9)), 4)
    rim = tube(points, (0, 4, 1, 1.8), (-6, 13, 2.5, 2.4), (0, 25, 3.5, 2.7), (13, 24, 3.5, 2.8), (19, 9, 3.5, 2.7), (14, -8, 3, 2.5), (6, -19, 2, 3))
    fold = tube(points, (4, 18, 2, 1.8), (11, 8, 3, 2.2), (8, -5, 3, 2.1), (1, -10, 3, 2.3))
    ear = carve(join(join(plate, rim, 2.5), fold, 2), ellipsoid(points, (1, -1, 5), (6, 7.5, 7)), 3)
    return join(ear, ellipsoid(points, (-7, -3, 2), (3.5, 5, 3.5)), 3)


_HAIRLINE = PchipInterpolator([0, 20, 42, 60, 74, 88, 104, 122, 150, 180], [68, 62, 46, 24, 6, 10, 4, -38, -58, -62])


def _hair(subject: Subject, skull: Array, points: Array) -> Array:
    """Waves drawn back from a centre parting."""
    x, y, z = points.T
    inside = y - _HAIRLINE(np.degrees(np.arctan2(x, z)))
    along = np.arctan2(np.hypot(x, np.maximum(z + 20, 0) * 0.6), y + 10)
    across = np.arctan2(z + 0.25 * y, np.hypot(y + 45, 0.3 * x))
    strands = 13 * across + 1.1 * np.sin(11 * along + subject.waves)
    locks = np.sqrt(np.sin(strands) ** 2 + 0.06)
    parting = 1 - 0.7 * bell(x, 0, 6) * ramp(z, -40, 0)
    thickness = ramp(inside, -6, 12) * (9 + 4 * locks * ramp(x, 0, 14)) * parting
    return skull + 2.5 - thickness
