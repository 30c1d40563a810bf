"""Four heads in the manner of classical sculpture.

They are modelled in millimetres, facing +z, with the eyes at y = 0 and the ears near z = 0.
"""

from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy.interpolate import CubicSpline, PchipInterpolator

from explorer.base.arrays import Array
from sample_meshes.exact import Shape
from sample_meshes.fields import bell, carve, ellipsoid, join, local, meet, mirrored, ramp, tube
from sample_meshes.hair import Hair, braids, curls, fringe, waves
from sample_meshes.remesh import surface


@dataclass(frozen=True)
class Subject:
    """How one head departs from the common model, in millimetres."""

    hair: Hair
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
    eyes_open: float = 0
    smile: float = 0
    folds: float = 0
    """The depth of the lines from the nose to the corners of the mouth."""
    neck: float = 0


SUBJECTS = {
    "face1": Subject(waves, jaw=-1, nose_out=-1, smile=0.8, neck=-2),
    "face2": Subject(
        fringe,
        jaw=5.5,
        chin=3,
        cheeks=-1.5,
        brow=3,
        eyes_apart=-0.5,
        nose_out=3,
        nose_wide=1.2,
        nose_hump=3,
        mouth_wide=2.5,
        lips=-2,
        features_down=2.5,
        eyes_open=-0.8,
        folds=2.2,
        neck=2,
    ),
    "face3": Subject(
        braids,
        jaw=-3,
        chin=-2,
        cheeks=2,
        brow=-1.2,
        eyes_apart=1,
        nose_out=-5,
        nose_wide=-0.6,
        nose_hump=-1.5,
        mouth_wide=-1,
        lips=0.4,
        features_down=-3.5,
        eyes_open=0.7,
        smile=2.2,
        folds=0.5,
        neck=-4,
    ),
    "face4": Subject(
        curls,
        jaw=3,
        chin=-0.5,
        cheeks=3,
        brow=1.2,
        eyes_apart=2,
        nose_out=-4,
        nose_wide=4,
        nose_hump=-1,
        mouth_wide=4,
        lips=2,
        features_down=-0.5,
        smile=1.4,
        folds=1.2,
        neck=1,
    ),
}

# Level sections: height; z of the front, the widest place and the back; half width; squareness in front.
_SECTIONS = CubicSpline(
    [-135, -102, -70, -45, -20, 0, 22, 55, 125],
    [
        (90, 30, 10, 35, 2.0),
        (93, 22, -10, 50, 1.95),
        (94, 16, -35, 61.5, 1.95),
        (92, 12, -62, 68, 2.1),
        (88, 10, -84, 71, 2.4),
        (89, 6, -93, 70, 2.55),
        (93, 2, -97, 71, 2.6),
        (94, 0, -97, 73, 2.5),
        (94, 0, -97, 73, 2.3),
    ],
    bc_type="natural",
)


def face(subject: Subject) -> Shape:
    box = [(-100, -165, -150), (100, 135, 135)]
    vertices, faces = surface(partial(_bust, subject), box, 1.15, 47_000, _detail)
    return vertices / 100, faces


def _detail(points: Array) -> Array:
    _, y, z = points.T
    features = ramp(z, 10, 60) * ramp(y, 65, 35) * ramp(y, -140, -110)
    return 0.55 + 0.25 * ramp(z, -40, 20) + 0.6 * features + 0.2 * ramp(y, -70, -110)


def _bust(subject: Subject, points: Array) -> Array:
    side = mirrored(points, 0.3)
    side[:, 1] += subject.features_down * bell(side[:, 1], -55, 36) * ramp(side[:, 2], 20, 70)
    skull = _skull(subject, side)
    head = _with_eyes(subject, skull, side - (31.5 + subject.eyes_apart, 0, 61))
    head = _with_nose(subject, head, side)
    head = join(head, _neck(side) - subject.neck, 14)
    head = join(head, subject.hair(skull, points), 3)
    head = join(head, _ear(local(side, (72, -15, 2), yaw=67)), 4)
    return meet(head, -155 - points[:, 1], 12)


def _skull(subject: Subject, points: Array) -> Array:
    x, y, z = points.T
    front, middle, back, width, power = _SECTIONS(np.clip(y, -135, 125)).T
    front = front + _relief(subject, x, y) + _lips(subject, x, y)
    width = width + subject.jaw * bell(y, -85, 40) + 0.6 * subject.cheeks * bell(y, -25, 25)
    power = 2.1 + (power - 2.1) * ramp(z - middle, -20, 30)
    depth = np.where(z > middle, front - middle, middle - back)
    section = ((x / width) ** power + (abs(z - middle) / depth) ** power) ** (2 / power)
    skull = 72 * (np.sqrt(section + (np.maximum(y - 22, 0) / 82) ** 2.5) - 1)
    underside = -0.93 * (y + 112 - 0.27 * (85 - z) - 0.0035 * x * x)
    return meet(skull, underside, 24)


def _relief(subject: Subject, x: Array, y: Array) -> Array:
    """How far the brow, sockets, cheeks and chin stand before the plain sections."""
    eye = 31.5 + subject.eyes_apart
    arch = 17.5 - 0.008 * (x - eye - 1) ** 2 - 0.5 * subject.brow
    across = ramp(x, 1, 21) * (1 - 0.45 * ramp(x, 25, 55))
    socket = across * ramp(y - arch, 3, -11) * ramp(y, -32, -2)
    brow = (1.5 + subject.brow) * bell(y, arch + 3, 9) * ramp(x, 65, 40)
    cheek = (4.2 + subject.cheeks) * bell(x, 43, 22) * bell(y, -40 + 0.25 * x, 21)
    chin = (6.5 + subject.chin) * bell(x, 0, 20) * bell(y, -98, 12) - 2.6 * bell(x, 0, 18) * bell(y, -83, 6)
    beyond = x - (21 + subject.nose_wide + 13 * ramp(y, -28, -72))
    fold = subject.folds * np.tanh(beyond / 2.5) * bell(beyond, 0, 9) * bell(y, -52, 16)
    return brow + cheek + chin + 0.7 * fold - 12.5 * socket


_UPPER_LIP = PchipInterpolator([0, 0.12, 0.5, 1, 1.35, 2.2, 3.6, 5], [0, 0.3, 0.78, 1, 0.8, 0.45, 0.1, 0])
_LOWER_LIP = PchipInterpolator([0, 0.1, 0.45, 0.85, 1.3, 1.9], [0, 0.42, 1, 0.78, 0.18, 0])


def _lips(subject: Subject, x: Array, y: Array) -> Array:
    half = 23 + subject.mouth_wide
    t = x / half
    above = (
        y
        + 65.5
        + 1.0 * bell(t, 0, 0.22)
        + 1.2 * ramp(t, 0.25, 0.85)
        - subject.smile * ramp(t, 0.2, 1.3) * 1.5
    )
    full = ramp(t, 1.2, -0.1)
    upper = 1.5 + (6.6 + subject.lips) * ramp(t, 1.25, 0.15) - 1.0 * bell(t, 0, 0.14) * ramp(above, 1, 5)
    lower = 3 + (7 + subject.lips) * ramp(t, 1.2, 0.1)
    top = (6.2 + 0.7 * subject.lips) * _UPPER_LIP(np.clip(above / upper, 0, 5))
    bottom = (5.4 + 0.7 * subject.lips) * _LOWER_LIP(np.clip(-above / lower, 0, 1.9))
    muzzle = 3.2 * bell(x, 0, 26) * bell(y, -60, 18)
    corner = 1.8 * bell(x, half + 1, 5.5) * bell(above, -0.5, 6) + 1.2 * bell(above, 0, 1.5) * ramp(
        t, 1.15, 0.8
    )
    philtrum = 1.1 * bell(x, 0, 3.6) * bell(y, -55, 5.5)
    return (top + bottom) * full + muzzle - corner - philtrum


def _with_eyes(subject: Subject, head: Array, points: Array) -> Array:
    """`points` are measured from the centre of an eyeball."""
    x, y, z = points.T
    ball = ellipsoid(points, (0, 0, 0), (18.5, 18, 18))
    lids = ball - 1.7 - 1.3 * ramp(y, -4, 5) + 1.2 * ramp(y, 8, 15)
    bow = 1 - (x / 14.6) ** 2
    level = y - 0.05 * x + 0.8
    top = (6.0 + subject.eyes_open) * bow * (1 - 0.012 * x)
    opening = meet(level - top, -level - 4.3 * bow * (1 + 0.015 * x), 1.5)
    lidded = join(head, lids, 3 + 3 * ramp(y, 2, -8))
    # Sculptors hollow the iris, so that shade stands in for its colour.
    off_axis = np.hypot(x + 0.3, y - 1.2)
    gazing = ball + 3.2 * ramp(off_axis, 5.6, 1.6)
    return carve(lidded, meet(meet(0.85 * opening, -gazing, 1.8), 4 - z, 1), 2.2)


def _with_nose(subject: Subject, head: Array, points: Array) -> Array:
    out = subject.nose_out
    wide = subject.nose_wide
    ridge = tube(
        points,
        (0, 14, 83, 8.5),
        (0, -11, 94 + out / 2 + subject.nose_hump, 7),
        (0, -35, 107 + out, 8.2 + wide / 3),
    )
    flanks = tube(points, (0, -4, 76, 10), (0, -32, 90 + out / 2, 13 + wide))
    nose = join(ridge, flanks, 9)
    nose = join(nose, tube(points, (0, -40, 107 + out, 4.5), (0, -44.5, 97, 3.8)), 5)
    wing = ellipsoid(points, (10.4 + wide, -38.8, 95.5 + out / 3), (6.2, 6.8, 11), yaw=-30)
    head = join(join(head, nose, 13), wing, 3.5 + 2 * ramp(points[:, 2], 96, 106))
    return carve(head, ellipsoid(points, (7.6 + 0.6 * wide, -45.5, 101 + out / 2), (2.9, 4.0, 5), yaw=-30), 3)


def _neck(points: Array) -> Array:
    neck = tube(points, (0, -40, -10, 53), (0, -100, -6, 50), (0, -145, -13, 53), (0, -195, -22, 68))
    return join(neck, tube(points, (38, -45, -10, 12), (30, -110, 10, 13), (15, -175, 30, 11)), 18)


def _ear(points: Array) -> Array:
    """x runs toward the back of the head, and z out of the ear."""
    points = local(points, (0, 0, 0), roll=-12)
    plate = join(ellipsoid(points, (6, 7, -1), (14, 21, 5)), ellipsoid(points, (2, -17, 1), (8, 10, 4)), 6)
    plate = join(plate, ellipsoid(points, (2, 0, -6), (12, 16, 9)), 4)
    rim = tube(
        points,
        (0, 4, 1, 1.8),
        (-6, 13, 2.5, 2.4),
        (0, 25, 3.5, 2.7),
        (13, 24, 3.5, 2.8),
        (19, 9, 3.5, 2.7),
        (14, -8, 3, 2.5),
        (6, -19, 2, 3),
    )
    fold = tube(points, (4, 18, 2, 1.8), (11, 8, 3, 2.2), (8, -5, 3, 2.1), (1, -10, 3, 2.3))
    ear = carve(join(join(plate, rim, 2.5), fold, 2), ellipsoid(points, (1, -1, 5), (6, 7.5, 7)), 3)
    return join(ear, ellipsoid(points, (-7, -3, 2), (3.5, 5, 3.5)), 3)
