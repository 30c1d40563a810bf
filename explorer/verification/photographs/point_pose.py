"""The camera from point pairs: the perspective-n-point problem, with or without a known focal length.

PoseLib's P3P gives a few poses for each three pairs, and the best of them are refined on all pairs.
A small or distant object looks much the same from afar through a long lens as from near through a short
one. So an unknown focal length has a prior, which decides what the clicks leave open.
"""

from __future__ import annotations

import itertools
import math
from dataclasses import dataclass

import numpy as np
from scipy.optimize import least_squares
from scipy.spatial.transform import Rotation

from explorer.base.arrays import Array, lengths, unit
from explorer.base.errors import InputError
from explorer.scene.camera import Camera

LEAST_PAIRS = 4
_FOCAL_SPREAD = 0.6
"""Of the prior on the focal length's logarithm: two deviations from 35 mm reach 11 mm and 116 mm."""
_FOCAL_STARTS = (0.5, 1.0, 2.5)
_MOST_TRIPLES = 8
_MOST_POSES = 3
_SAME_POSE = math.radians(20)
_OUTLIER = 3.0
"""Clicks' errors. Beyond that a pair pulls less, so that a wrong one stands out."""
_TOO_THIN = 0.02
"""Of the points' length. Their width must be more."""


@dataclass(frozen=True, eq=False)
class PointPose:
    camera: Camera
    cost: float
    """Half the sum of squares, in units of a click's error, with the prior's."""
    focal_spread: float
    """One standard deviation of the focal length's logarithm, estimated. 0 if it was known."""


def click_error(pairs: Array) -> float:
    """Pixels. Nobody clicks on the same point twice to better than about a 150th of the object."""
    return max(1.0, float(np.ptp(pairs[:, :2], axis=0).max()) / 150)


def reprojection_errors(camera: Camera, pairs: Array) -> Array:
    """(N,) pixels from where each pair (N, 5) was clicked to where the camera sees its point."""
    return lengths(camera.pixels_of(pairs[:, 2:]) - pairs[:, :2])


def poses_from_points(pairs: Array, lens: Camera, fit_focal: bool) -> list[PointPose]:
    """The distinct poses that fit, the best first. With `fit_focal`, the `lens`'s focal length is a prior."""
    _check(pairs)
    problem = _Reprojection(pairs, lens, fit_focal, click_error(pairs))
    starts: list[Array] = []
    for start in sorted(problem.starts(), key=problem.cost):
        if len(starts) < _MOST_POSES and not any(_is_same(start, other) for other in starts):
            starts.append(start)
    if not starts:
        raise InputError("no camera sees the points at these places; check that each pair is the same point")
    # Clicks that fit worse than was assumed say less about the focal length, and about which pose it is.
    excess = math.sqrt(2 * problem.refined(starts[0])[1].cost / (2 * len(pairs) - 6))
    if 1 < excess < _OUTLIER:
        problem = _Reprojection(pairs, lens, fit_focal, excess * click_error(pairs))
    found: list[tuple[Array, PointPose]] = []
    for parameters, pose in sorted(map(problem.refined, starts), key=lambda one: one[1].cost):
        if not any(_is_same(parameters, other) for other, _ in found):
            found.append((parameters, pose))
    return [pose for _, pose in found]


def _check(pairs: Array) -> None:
    count = min(len(np.unique(pairs[:, :2], axis=0)), len(np.unique(pairs[:, 2:], axis=0)))
    if count < LEAST_PAIRS:
        raise InputError(f"a pose needs at least {LEAST_PAIRS} different point pairs, and there are {count}")
    for points, where in ((pairs[:, 2:], "on the mesh"), (pairs[:, :2], "in the photograph")):
        sizes = np.linalg.svd(points - points.mean(axis=0), compute_uv=False)
        if sizes[1] <= _TOO_THIN * sizes[0]:
            raise InputError(
                f"the points lie along one line {where}, which fixes no pose; add some beside it"
            )


def _is_same(one: Array, other: Array) -> bool:
    return bool(
        (Rotation.from_rotvec(one[:3]) * Rotation.from_rotvec(other[:3]).inv()).magnitude() < _SAME_POSE
    )


class _Reprojection:
    """The parameters are a rotation vector, the points' centre as x/z, y/z and log z, and a log zoom.

    The centre is taken as the lens would have it before the zoom, so that the zoom alone changes the
    perspective, and neither the object's place in the picture nor its size.
    """

    def __init__(self, pairs: Array, lens: Camera, fit_focal: bool, error: float) -> None:
        self._lens = lens
        self._fit_focal = fit_focal
        self._clicks = pairs[:, :2]
        self._error = error
        self._centre = pairs[:, 2:].mean(axis=0)
        self._size = float(lengths(pairs[:, 2:] - self._centre).max())
        self._points = (pairs[:, 2:] - self._centre) / self._size

    def starts(self) -> list[Array]:
        try:
            import poselib
        except ImportError as error:
            raise InputError("this needs the package poselib, which has no wheel for Linux on ARM") from error

        rays = self._lens.pixel_rays(*self._clicks.T)
        starts = []
        for zoom, triple in itertools.product(_FOCAL_STARTS if self._fit_focal else (1.0,), self._triples()):
            for pose in poselib.p3p(unit(rays[triple] * [1, 1, zoom]), self._points[triple]):
                if np.isfinite(pose.Rt).all() and pose.t[2] > 0:
                    x, y, z = pose.t
                    centre = zoom * x / z, zoom * y / z, math.log(z / zoom)
                    turn = Rotation.from_matrix(pose.R).as_rotvec()
                    starts.append(np.array([*turn, *centre, *[math.log(zoom)] * self._fit_focal]))
        return starts

    def cost(self, parameters: Array) -> float:
        return float(np.square(self._residuals(parameters)).sum() / 2)

    def refined(self, start: Array) -> tuple[Array, PointPose]:
        fit = least_squares(self._residuals, start, method="lm", x_scale="jac", ftol=1e-6, max_nfev=400)
        rotation, translation, zoom = self._pose(fit.x)
        intrinsics = self._lens.K.copy()
        intrinsics[:2, :2] *= zoom
        translation = self._size * translation - rotation @ self._centre
        lens = self._lens
        camera = Camera.calibrated(intrinsics, rotation, translation, lens.shape, lens.distortion or None)
        spread = math.sqrt(abs(np.linalg.pinv(fit.jac.T @ fit.jac)[6, 6])) if self._fit_focal else 0.0
        return fit.x, PointPose(camera, float(fit.cost), spread)

    def _triples(self) -> list[list[int]]:
        """The largest triangles in the picture, among a dozen of the pairs."""
        some = np.unique(np.linspace(0, len(self._clicks) - 1, 12).round().astype(int))
        triples = np.array(list(itertools.combinations(some, 3)))
        areas = abs(np.linalg.det(self._clicks[triples[:, 1:]] - self._clicks[triples[:, :1]]))
        return triples[np.argsort(-areas)[:_MOST_TRIPLES]].tolist()

    def _pose(self, parameters: Array) -> tuple[Array, Array, float]:
        across, down, away = parameters[3:6]
        zoom = math.exp(np.clip(parameters[6], -5, 5)) if self._fit_focal else 1.0
        translation = math.exp(np.clip(away, -30, 30)) * np.array([across, down, zoom])
        return Rotation.from_rotvec(parameters[:3]).as_matrix(), translation, zoom

    def _residuals(self, parameters: Array) -> Array:
        rotation, translation, zoom = self._pose(parameters)
        seen = self._points @ rotation.T + translation
        seen[:, 2] = np.maximum(seen[:, 2] / zoom, 1e-6)
        misses = (self._lens.pixels_along(seen) - self._clicks) / self._error
        # The squares of these are the pseudo-Huber loss of each pair's distance.
        softened = misses * np.sqrt(2 / (1 + np.hypot(1, lengths(misses) / _OUTLIER)))[:, None]
        return np.concatenate([softened.ravel(), parameters[6:] / _FOCAL_SPREAD])
