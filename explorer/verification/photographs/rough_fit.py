"""The lighting that best explains a view at one pose, from G-buffers. Its figures are estimates."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from explorer.base.arrays import Array
from explorer.cones.angles import Solver, angles_between
from explorer.verification.options import Background
from explorer.verification.photographs.colour_gate import ColourGate
from explorer.verification.photographs.gbuffer import GBuffer, gbuffer_of
from explorer.verification.photographs.move import REACH, PoseChange
from explorer.verification.photographs.shading import LIGHTS, Shading
from explorer.verification.photographs.view import RectifiedView, falloff

WHOLE = 0.9
"""A pixel that is covered so far counts as the object's: scans have specks that face the wrong way."""
_NEIGHBOURS = ndimage.generate_binary_structure(2, 1)
_OUTLIER = 2.5
"""In standard deviations. In clutter, a larger residual is a highlight or something in front."""
_SHUT = 0.02
"""A pixel that would count for less through the gate is left out."""
_HOLD = 0.2
"""In clutter, a move to a bound must lower the cost by this share, so what the shading leaves open stays."""


def interior(cover: Array) -> Array:
    """(H, W): 1 where the object covers a pixel and its neighbours wholly, and falling to 0 near its outline.

    The rim is left out because a lens, and any error of the pose, mix the background into it.
    """
    return ndimage.minimum_filter(cover, footprint=_NEIGHBOURS, mode="nearest")


@dataclass(frozen=True, eq=False)
class FitProblem:
    shading: Shading
    view: RectifiedView
    background: Background
    ambient: float
    blur: float = 0.0
    """In pixels. It lets a fit feel the image from further away."""
    fine: int = 4
    """Rays along a pixel's side."""
    gate: ColourGate | None = None
    """With one, a pixel counts only if it has the object's colour."""

    def fit(self, move: PoseChange) -> RoughFit:
        view = self.view
        mesh = self.shading.mesh
        gbuffer = gbuffer_of(mesh, move.applied(view.camera, mesh), self.fine)
        counts = view.usable * (interior(gbuffer.cover) ** 2 if self.background == "any" else 1.0)
        passed = 1.0
        if self.gate is not None and counts.any():
            gated = counts * self.gate.agreement(gbuffer.tints(self.shading))
            gated[gated < _SHUT] = 0
            passed = float(gated.sum() / counts.sum())
            counts = gated
        columns = self.columns(gbuffer, counts)
        image = self.rows(view.image[..., None], counts, False)[:, 0]
        weights = nearest_weights(columns, image)
        trust = np.ones(len(image))
        if self.background == "any" and weights.any():
            trust = _trust(image - columns @ weights)
            weights = nearest_weights(columns * trust[:, None], image * trust)
        return RoughFit(self, move, gbuffer, counts, columns, image, trust, weights, passed)

    def columns(self, gbuffer: GBuffer, counts: Array) -> Array:
        """(m, n + 1): the cone's, with the ambient image last."""
        lit = gbuffer.images(self.shading)
        even = lit[..., :LIGHTS].mean(axis=2, keepdims=True)
        return self.rows(np.concatenate([lit + np.float32(self.ambient) * even, even], axis=2), counts)

    def rows(self, images: Array, counts: Array, fall_off: bool = True) -> Array:
        """(m, k): `images` (H, W, k) as they enter the least squares, at the pixels that count."""
        height, width = self.view.shape
        if fall_off:
            rays = self.view.camera.pixel_rays(np.arange(width), np.arange(height)[:, None])
            images = images * falloff(rays).astype(images.dtype)[..., None]
        used = counts > 0
        if not self.blur:
            return images[used] * np.sqrt(counts[used])[:, None]
        down, across = (_gaussian(side, self.blur).astype(images.dtype) for side in (height, width))
        weighted = across @ (images * counts.astype(images.dtype)[..., None])
        blurred = (down @ weighted.reshape(height, -1)).reshape(images.shape)
        return blurred[used] * (np.sqrt(counts[used]) / (down @ counts @ across)[used])[:, None]


@dataclass(frozen=True, eq=False)
class RoughFit:
    problem: FitProblem
    move: PoseChange
    gbuffer: GBuffer
    counts: Array
    """(H, W): how much each pixel counts."""
    columns: Array
    """(m, n + 1): the cone's, with the ambient image last."""
    image: Array
    """(m,)"""
    trust: Array
    """(m,): under 1 for an outlier."""
    weights: Array
    passed: float
    """The share of the object's pixels that the gate lets through."""

    @property
    def residual(self) -> Array:
        return self.image - self.columns @ self.weights

    @property
    def cost(self) -> float:
        """In clutter it is relative to the contrast, or the mesh would be drawn to any smooth patch.

        What the gate shuts out raises it in proportion, or the mesh would be drawn off the object.
        """
        image = self.image
        if self.problem.background == "any" and len(image):
            # Outliers are no part of the contrast, or a bright background would draw the mesh onto it.
            flat = np.sqrt(self.counts[self.counts > 0]) * self.trust**2
            image = image * self.trust**2
            image = image - flat * (flat @ image) / (flat @ flat)
        total = float(image @ image)
        held = 1 + float(self._hold @ self.move.parameters**2)
        return held * self._error / total / self.passed if total > 0 else math.inf

    @property
    def angle(self) -> float | None:
        """In degrees, to the cone of these lights, with outliers counted in full. None for a black image."""
        if not self.image.any():
            return None
        return float(angles_between(self.image, self.columns @ nearest_weights(self.columns, self.image)))

    @property
    def shares(self) -> Array:
        """(n,): each light's part in the fitted image's brightness."""
        parts = (self.weights * np.linalg.norm(self.columns, axis=0))[:-1]
        return parts / (parts.sum() or 1.0)

    def normal_equations(self) -> tuple[Array, Array]:
        """Gauss-Newton's for the pose, with the lighting free to follow it (variable projection)."""
        problem = self.problem
        by_light = self.weights[:-1].copy()
        by_light[:LIGHTS] += (problem.ambient * by_light.sum() + self.weights[-1]) / LIGHTS
        slopes = (
            problem.rows(self.gbuffer.slopes(problem.shading, by_light), self.counts) * self.trust[:, None]
        )
        basis = np.linalg.qr(self.columns[:, self.weights > 0] * self.trust[:, None])[0]
        slopes -= basis @ (basis.T @ slopes)
        spring = self._error * self._hold / (1 + self._hold @ self.move.parameters**2)
        pull = slopes.T @ (self.residual * self.trust) - spring * self.move.parameters
        return slopes.T @ slopes + np.diag(spring), pull

    @property
    def _error(self) -> float:
        return float(np.square(self.residual * self.trust).sum())

    @property
    def _hold(self) -> Array:
        return _HOLD / REACH**2 * (self.problem.background == "any")


def nearest_weights(columns: Array, images: Array) -> Array:
    """(..., n): non-negative least squares with `columns` (m, n), for one image (m,) or several (k, m)."""
    shape = *images.shape[:-1], columns.shape[1]
    if not (columns.any() and images.any()):
        return np.zeros(shape)
    return Solver.of(columns).project(np.atleast_2d(images))[1].reshape(shape)


def _trust(residual: Array) -> Array:
    """The root of Huber's weights."""
    limit = _OUTLIER * 1.48 * float(np.median(abs(residual))) + 1e-300
    return np.sqrt(limit / np.maximum(abs(residual), limit))


def _gaussian(side: int, sigma: float) -> Array:
    distances = abs(np.subtract.outer(np.arange(side), np.arange(side))) / sigma
    return np.exp(-0.5 * distances**2) * (distances < 4)
