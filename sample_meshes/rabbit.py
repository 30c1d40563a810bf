"""A sitting rabbit on a round plinth. Its parts are modelled facing +z."""

import numpy as np

from explorer.base.arrays import Array
from sample_meshes.exact import Shape
from sample_meshes.fields import bell, carve, disc, ellipsoid, join, local, meet, mirrored, ramp, tube
from sample_meshes.remesh import surface


def rabbit() -> Shape:
    return surface(_figure, [(-1.2, -0.25, -1.2), (1.2, 2.3, 1.2)], 0.011, 44_000, _detail)


def _body_frame(points: Array) -> Array:
    return local(points, (0, 0, 0), yaw=-66)


def _head_frame(points: Array) -> Array:
    return local(_body_frame(points), (0, 1.10, 0.40), yaw=26, pitch=10, roll=-4)


def _detail(points: Array) -> Array:
    return 0.25 + 0.75 * ramp(points[:, 1], -0.16, -0.1)


def _figure(points: Array) -> Array:
    head = _head_frame(points)
    animal = join(_body(_body_frame(points)), _head(mirrored(head, 0.004)), 0.16)
    left = _ear(local(head, (0.105, 0.17, -0.12), yaw=0, pitch=-24, roll=-17), 62, 0.06)
    right = _ear(local(head * (-1, 1, 1), (0.105, 0.17, -0.12), yaw=0, pitch=-12, roll=-17), 25, 0.10)
    animal = join(animal, np.minimum(left, right), 0.09)
    plinth = join(disc(points, 1.0, -0.12, 0, 0.05), disc(points, 1.05, -0.15, -0.08, 0.05), 0.02)
    return join(meet(animal, -0.03 - points[:, 1], 0.01), plinth, 0.03)


def _body(points: Array) -> Array:
    side = mirrored(points)
    trunk = ellipsoid(points, (0, 0.42, -0.20), (0.43, 0.49, 0.55))
    trunk = join(trunk, ellipsoid(points, (0, 0.62, 0.17), (0.31, 0.42, 0.34), pitch=25), 0.3)
    trunk = join(trunk, ellipsoid(points, (0, 0.70, 0.37), (0.23, 0.26, 0.21)), 0.15)
    haunch = ellipsoid(side, (0.32, 0.34, -0.19), (0.21, 0.33, 0.38), pitch=-20, yaw=8)
    foot = _paw(local(side, (0.42, 0.055, 0.17), yaw=14), 0.105, 0.5)
    leg = tube(side, (0.18, 0.58, 0.27, 0.12), (0.155, 0.32, 0.37, 0.092), (0.135, 0.08, 0.43, 0.072))
    leg = join(leg, _paw(local(side, (0.14, 0.045, 0.52), yaw=6), 0.09, 0.1), 0.08)
    body = join(join(trunk, join(haunch, foot, 0.06), 0.09), leg, 0.1)
    return join(body, ellipsoid(points, (0, 0.23, -0.79), (0.16, 0.175, 0.16)), 0.06)


def _paw(points: Array, width: float, heel: float) -> Array:
    paw = ellipsoid(points, (0, 0, 0), (width, 0.8 * width, 1.35 * width))
    paw = join(paw, tube(points, (0, 0, -0.04, 0.65 * width), (0, 0, -heel, 0.7 * width)), 0.05)
    return paw + 0.016 * bell(abs(points[:, 0]), 0.32 * width, 0.012) * ramp(points[:, 2], 0.01, 0.09)


def _head(points: Array) -> Array:
    head = ellipsoid(points, (0, 0.02, 0), (0.225, 0.245, 0.29))
    head = join(head, tube(points, (0, 0.04, 0.08, 0.18), (0, -0.045, 0.28, 0.105)), 0.1)
    head = join(head, ellipsoid(points, (0.11, -0.095, 0.03), (0.17, 0.15, 0.20)), 0.1)
    head = join(head, ellipsoid(points, (0, -0.165, 0.26), (0.065, 0.05, 0.075)), 0.05)
    head = join(head, ellipsoid(points, (0.055, -0.095, 0.315), (0.08, 0.068, 0.085)), 0.04)
    nose = ellipsoid(points, (0, -0.02, 0.365), (0.058, 0.05, 0.042), pitch=-20)
    head = join(head, meet(nose, 0.65 * points[:, 0] - 0.76 * (points[:, 1] + 0.062), 0.02), 0.02)
    eye = local(points, (0.172, 0.065, 0.135), yaw=58, pitch=-12, roll=14)
    head = carve(head, ellipsoid(eye, (0, 0, 0.045), (0.075, 0.06, 0.04)), 0.05)
    return join(head, ellipsoid(eye, (0, 0, -0.008), (0.066, 0.058, 0.052)), 0.012)


def _ear(points: Array, facing: float, droop: float) -> Array:
    """A cupped leaf along y, open toward the azimuth `facing`."""
    x, y, z = local(points, (0, 0, 0), yaw=facing).T
    bent = np.c_[x, y, (z - droop * (y / 0.8) ** 2) * 1.35]
    leaf = tube(bent, (0, -0.05, 0, 0.07), (0, 0.17, 0, 0.095), (0, 0.42, 0, 0.135), (0, 0.64, 0, 0.10), (0, 0.80, 0, 0.035))
    hollow = tube(bent, (0, 0.10, 0.07, 0.02), (0, 0.25, 0.055, 0.07), (0, 0.43, 0.05, 0.108), (0, 0.62, 0.05, 0.082), (0, 0.77, 0.04, 0.02))
    return carve(leaf, hollow, 0.05) / 1.15
