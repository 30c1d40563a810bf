"""A sitting rabbit on an oval plinth. Its parts are modelled facing +z."""

import numpy as np

from explorer.base.arrays import Array
from sample_meshes.exact import Shape, arc, lathe
from sample_meshes.fields import (
    bell,
    carve,
    disc,
    ellipsoid,
    join,
    local,
    meet,
    meridian,
    mirrored,
    ramp,
    tube,
)
from sample_meshes.flats import floored
from sample_meshes.remesh import surface

HEAD = 1.27
"""The head's scale: larger than life, as in a figurine."""
OVAL = np.array([1.42, 1, 1])
SIDES = 192


def rabbit() -> Shape:
    """The figure is sculpted on a rough slab, which then gives way to a cleanly turned plinth."""
    figure, skin = _cut_out(*surface(_figure, [(-1.9, -0.3, -1.4), (1.9, 2.3, 1.4)], 0.011, 45_000, _detail))
    base = [(0, -0.16), (1.085, -0.16), (1.085, -0.11), (1.06, -0.11)]
    profile = np.r_[base, arc((1.06, -0.08), 0.03, -90, -180, 5)[1:], arc((1, -0.03), 0.03, 0, 90, 6)]
    plinth, faces = lathe(profile, SIDES)
    rims = [np.arange(len(plinth) - SIDES, len(plinth)), len(plinth) + _border(skin)]
    return floored(np.r_[plinth * OVAL, figure], np.r_[faces, len(plinth) + skin], rims)


def _cut_out(vertices: Array, faces: Array) -> Shape:
    """The figure, and the floor around it that lies within the plinth's top."""
    kept = (vertices[:, 1] > 0.01) | ((vertices[:, 1] > -0.01) & (meridian(vertices / OVAL)[:, 0] < 0.985))
    used, faces = np.unique(faces[kept[faces].all(axis=1)], return_inverse=True)
    vertices = vertices[used]
    vertices[abs(vertices[:, 1]) < 1e-6, 1] = 0
    return vertices, faces.reshape(-1, 3)


def _border(faces: Array) -> Array:
    """The vertex numbers round the only hole."""
    edges = set(zip(faces.ravel(), np.roll(faces, -1, axis=1).ravel(), strict=True))
    after = {a: b for a, b in edges if (b, a) not in edges}
    ring = [min(after)]
    while len(ring) < len(after):
        ring.append(after[ring[-1]])
    return np.array(ring)


def _body_frame(points: Array) -> Array:
    """Off centre, which leaves room on the plinth for the shadow."""
    return local(points, (-0.56, 0, 0.10), yaw=48)


def _head_frame(points: Array) -> Array:
    return local(_body_frame(points), (0, 1.06, 0.42), yaw=-62, pitch=-5, roll=3) / HEAD


def _detail(points: Array) -> Array:
    near = ramp(_animal(points), 0.12, 0.06) * ramp(points[:, 1], -0.1, -0.05)
    return 0.25 + 0.75 * near + 0.25 * bell(points[:, 1], 1.05, 0.3)


def _figure(points: Array) -> Array:
    return join(_animal(points), disc(points / OVAL, 1.3, -0.25, 0, 0.2), 0.04)


def _animal(points: Array) -> Array:
    head = _head_frame(points)
    animal = join(_body(_body_frame(points)), HEAD * _head(mirrored(head, 0.004)), 0.14)
    left = _ear(local(head, (0.11, 0.16, -0.10), pitch=-4, roll=-21), -14, 0.07)
    right = _ear(local(head * (-1, 1, 1), (0.10, 0.16, -0.10), pitch=-14, roll=-7), 4, 0.07)
    animal = join(animal, HEAD * np.minimum(left, right), 0.1)
    return meet(animal, -0.05 - points[:, 1], 0.01)


def _body(points: Array) -> Array:
    side = mirrored(points)
    trunk = ellipsoid(points, (0, 0.40, -0.22), (0.46, 0.51, 0.59))
    trunk = join(trunk, ellipsoid(points, (0, 0.52, 0.16), (0.33, 0.50, 0.35), pitch=20), 0.3)
    trunk = join(trunk, ellipsoid(points, (0, 0.0, -0.1), (0.36, 0.3, 0.5)), 0.1)
    trunk = join(trunk, ellipsoid(points, (0, 0.60, 0.37), (0.25, 0.27, 0.23)), 0.15)
    haunch = ellipsoid(side, (0.35, 0.31, -0.22), (0.23, 0.34, 0.39), pitch=-20, yaw=8)
    foot = _paw(local(side, (0.46, 0.05, 0.19), yaw=12), 0.115, 0.5)
    leg = tube(side, (0.19, 0.54, 0.25, 0.14), (0.165, 0.29, 0.36, 0.108), (0.145, 0.07, 0.42, 0.085))
    leg = join(leg, _paw(local(side, (0.15, 0.045, 0.52), yaw=6), 0.102, 0.1), 0.08)
    body = join(join(trunk, join(haunch, foot, 0.06), 0.09), leg, 0.1)
    return join(body, ellipsoid(points, (-0.16, 0.27, -0.82), (0.17, 0.18, 0.165)), 0.06)


def _paw(points: Array, width: float, heel: float) -> Array:
    paw = ellipsoid(points, (0, 0, 0), (width, 0.8 * width, 1.35 * width))
    paw = join(paw, tube(points, (0, 0, -0.04, 0.65 * width), (0, 0, -heel, 0.7 * width)), 0.05)
    return paw + 0.016 * bell(abs(points[:, 0]), 0.32 * width, 0.012) * ramp(points[:, 2], 0.01, 0.09)


def _head(points: Array) -> Array:
    head = ellipsoid(points, (0, 0.015, 0), (0.23, 0.24, 0.28))
    head = join(head, tube(points, (0, 0.03, 0.08, 0.18), (0, -0.05, 0.26, 0.11)), 0.1)
    head = join(head, ellipsoid(points, (0.10, -0.095, 0.03), (0.165, 0.145, 0.195)), 0.14)
    head = join(head, ellipsoid(points, (0, -0.16, 0.25), (0.065, 0.05, 0.075)), 0.05)
    head = join(head, ellipsoid(points, (0.052, -0.097, 0.295), (0.082, 0.066, 0.088)), 0.05)
    nose = ellipsoid(points, (0, -0.028, 0.35), (0.058, 0.045, 0.042), pitch=-20)
    head = join(head, meet(nose, 0.65 * points[:, 0] - 0.76 * (points[:, 1] + 0.07), 0.02), 0.02)
    eye = local(points, (0.138, 0.06, 0.158), yaw=43, pitch=-12, roll=14)
    head = join(head, ellipsoid(eye, (0, 0.02, -0.015), (0.085, 0.07, 0.055)), 0.05)
    head = carve(head, ellipsoid(eye, (0, 0, 0.05), (0.064, 0.056, 0.042)), 0.045)
    return join(head, ellipsoid(eye, (0, 0, -0.01), (0.07, 0.063, 0.06)), 0.012)


def _ear(points: Array, facing: float, droop: float) -> Array:
    """A cupped leaf along y, open toward the azimuth `facing`."""
    x, y, z = local(points, (0, 0, 0), yaw=facing).T
    bent = np.c_[x, y, (z - droop * (y / 0.7) ** 2) * 1.4]
    leaf = tube(
        bent,
        (0, -0.05, 0, 0.07),
        (0, 0.15, 0, 0.098),
        (0, 0.37, 0, 0.145),
        (0, 0.56, 0, 0.118),
        (0, 0.70, 0, 0.05),
    )
    hollow = tube(
        bent,
        (0, 0.11, 0.08, 0.025),
        (0, 0.23, 0.065, 0.072),
        (0, 0.38, 0.06, 0.116),
        (0, 0.54, 0.06, 0.098),
        (0, 0.67, 0.055, 0.035),
    )
    return carve(leaf, hollow + 0.006, 0.08) / 1.15
