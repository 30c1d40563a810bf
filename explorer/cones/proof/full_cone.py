"""The cone C of y_a and of ȳ[u] + α y_a for every light u, and an image's angle to it between two bounds."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from explorer.base.arrays import Array, even_spread, lengths, unit
from explorer.base.cached import cached
from explorer.base.errors import InputError
from explorer.base.progress import SILENT, Progress
from explorer.cones.angles import Solver
from explorer.cones.cone import Cone
from explorer.cones.dictionary import unit_rows
from explorer.cones.interval import (
    DEFAULT_PRECISION,
    FINEST_PRECISION,
    NO_AMBIENT,
    NoLightError,
    degrees_of,
    sine_of,
)
from explorer.cones.proof.imaging import SampledImaging
from explorer.cones.proof.proof import MAP_DEPTH, Proof
from explorer.cones.proof.sampled_bounces import check_probes_fit, sampled_bounces_of
from explorer.cones.proof.sampled_camera import SampledCamera, sampled_camera_of
from explorer.cones.proof.slopes import Effort, SlopeBounds, Slopes
from explorer.cones.working_set import solve_exactly
from explorer.scene.scene import Scene
from explorer.shadows.skies.chart import FAN, ROOT_SIDE, cell_numbers

_FIRST_LIGHTS = 648
_NEW_LIGHTS = 24
_MOST_ROUNDS = 60
_NARROWING = 8
_MOST_SPLITS = 150_000
# A verdict may classify each sample so many times. Where all samples see one slit, it would never end.
_WORK_A_SAMPLE = 2400
_LEAST_WORK = 40_000_000
_MAP_SIDE = ROOT_SIDE * FAN**MAP_DEPTH
# Of a sine or a slope: far above the rounding of sums in float64.
_SAFE = 1e-10
# Within these, and their products, no image's squared norm overflows or underflows.
_AMBIENT_RANGE = 1e-50, 1e50
_FAINTEST = 1e-50
_STEEPEST = 1e100


class Columns(NamedTuple):
    """Images of the cone as rows, each within its `errors` of the true one. y_a has a zero for its light."""

    lights: Array
    images: Array
    errors: Array

    def take(self, chosen: Array) -> Columns:
        return Columns(*(array[chosen] for array in self))

    def plus(self, other: Columns) -> Columns:
        return Columns(*(np.concatenate(pair) for pair in zip(self, other, strict=True)))


class _Fit(NamedTuple):
    columns: Columns
    weights: Array
    residual: Array
    sine: float
    """Certified: the distance to the cone is at most this."""


class _Witness(NamedTuple):
    sine: float
    """Certified: the distance to the cone is at least this."""
    image: Array
    strain: Array

    @staticmethod
    def none(pixels: int) -> _Witness:
        return _Witness(0.0, np.zeros(pixels), np.zeros(0, np.float32))


class FullCone:
    """With the scene's bounces. Making one traces the samples' skies, which takes seconds.

    Cones of one mesh and camera share that work, whatever their bounces and α. Safe to use from many threads.
    """

    def __init__(
        self,
        scene: Scene,
        ambient: float = 0.1,
        used: Array | None = None,
        progress: Progress = SILENT,
        sampled: SampledCamera | None = None,
        coarse: bool = False,
        imaging: SampledImaging | None = None,
    ) -> None:
        """Only the pixels that are `used` (H, W) count. `sampled` stands in for the camera's own samples.

        If `coarse`, those are fewer: see `points_of`. An `imaging` stands in for the bounces as well.
        """
        _check_ambient(ambient)
        scene.mesh.check_casts_shadows()
        camera = scene.camera
        self.scene = scene
        self.mesh = scene.mesh
        self.camera = camera
        self.ambient = float(ambient)
        self.used = np.ones(camera.shape, bool) if used is None else np.asarray(used, bool)
        self.imaging = imaging or self._imaging(used is not None, sampled, coarse, progress)
        self.sampled = self.imaging.camera
        self.ambient_image = self.imaging.ambient_image
        """y_a in the seen pixels, with its bounces."""
        if not self.ambient_image.max() > _FAINTEST:
            raise NoLightError(f"{self.mesh.name}: no light reaches what the camera sees")

    def columns(self, lights: Array, progress: Progress = SILENT) -> Columns:
        """ȳ[u] + α y_a in the seen pixels."""
        lights = unit(lights)
        images, errors = self.imaging.images(lights, progress)
        return Columns(lights, images + self.ambient * self.ambient_image, errors)

    @property
    def ambient_column(self) -> Columns:
        return Columns(np.zeros((1, 3)), self.ambient_image[None], np.zeros(1))

    def whole(self, images: Array) -> Array:
        """(..., H·W) from the seen pixels."""
        whole = np.zeros((*images.shape[:-1], self.used.size))
        whole[..., self.imaging.seen] = images
        return whole

    def image_under(self, proof: Proof) -> Array:
        """(H, W): this cone's image under the lighting of a proof, which may have had other bounces."""
        image = proof.weights @ self.columns(proof.lights).images + proof.ambient_weight * self.ambient_image
        return self.whole(image).reshape(self.used.shape)

    def cone_of(self, lights: Array, columns: Columns | None = None, **more: float) -> Cone:
        """The stored cone of these lights, whose `columns` may be known already."""
        columns = columns or self.columns(lights)
        images = self.whole(columns.plus(self.ambient_column).images)
        return Cone.of_scene(self.scene, columns.lights, images.T, self.ambient, **more)

    def prove(
        self, image: ArrayLike, tau: float, precision: float = DEFAULT_PRECISION, progress: Progress = SILENT
    ) -> Proof:
        """Bounds within `precision` degrees of each other, and closer if τ would lie between them."""
        if not FINEST_PRECISION <= precision <= 90:
            raise InputError(f"the precision must be {FINEST_PRECISION:g} to 90 degrees, not {precision:g}")
        image = self._checked(image)
        (y,), (size,) = unit_rows(image.reshape(1, -1))
        fit = self._fit(y, self._first_columns(y))
        witness = _Witness.none(len(y))
        effort = Effort(max(_WORK_A_SAMPLE * self.imaging.sample_count, _LEAST_WORK), _MOST_SPLITS)
        searching = True
        for step in range(_MOST_ROUNDS):
            progress(1 - 0.7**step)
            high = degrees_of(fit.sine)
            width = 0.98 * (precision if high <= tau else min(precision, max(high - tau, FINEST_PRECISION)))
            gap = high - degrees_of(witness.sine)
            if gap <= width:
                break
            # A narrow interval is reached in steps, so that there is a good witness if the effort runs out.
            width = max(width, min(gap / _NARROWING, 0.98 * DEFAULT_PRECISION))
            searching = searching and step < _MOST_ROUNDS - 1
            effort.allow_for(width)
            found = self._examine(y, fit, sine_of(high - 0.98 * width), searching, effort, progress)
            if isinstance(found, _Witness):
                witness = found if found.sine > witness.sine else witness
                if high - degrees_of(found.sine) > width:
                    break
                continue
            before = fit
            fit = self._fit(y, fit.columns.plus(found))
            searching = fit.sine < before.sine - _SAFE
        return self._proof(image, size, tau, fit, witness)

    def _imaging(
        self, is_masked: bool, sampled: SampledCamera | None, coarse: bool, progress: Progress
    ) -> SampledImaging:
        bounces = self.scene.bounces
        if bounces and sampled is None:
            check_probes_fit(self.mesh, progress.part(0, 0))
        share = 0.6 if bounces else 1.0
        sampled = sampled or sampled_camera_of(
            self.mesh, self.camera, self.used if is_masked else None, progress.part(0, share), coarse
        )
        if not bounces:
            return SampledImaging(sampled)
        return SampledImaging(
            sampled, sampled_bounces_of(self.mesh, sampled, bounces, progress.part(share, 1))
        )

    def _first_columns(self, y: Array) -> Columns:
        """A start for the fit: those of many lights that explain the image best."""
        columns, solver = self._first
        chosen = columns.take(solver.project(y[None, self.imaging.seen])[1][0] > 0)
        if self.imaging.bounced is None:
            return chosen
        return self.columns(chosen.lights[chosen.lights.any(axis=1)])

    @cached
    def _first(self) -> tuple[Columns, Solver]:
        """Only the ambient light bounces in these, since to follow the bounces of so many lights is slow."""
        lights = even_spread(_FIRST_LIGHTS)
        images, errors = self.imaging.direct_images(lights)
        columns = Columns(lights, images + self.ambient * self.ambient_image, errors).plus(
            self.ambient_column
        )
        return columns, Solver.of(columns.images.T)

    def _checked(self, image: ArrayLike) -> Array:
        image = np.asarray(image, float)
        if image.shape != self.used.shape or not np.isfinite(image).all():
            raise InputError(f"the image must be {self.camera.width}x{self.camera.height} finite numbers")
        if not image[self.used].any():
            raise InputError("the image is all black, so it has no angle to a cone")
        return image * self.used

    def _fit(self, y: Array, columns: Columns) -> _Fit:
        """From above: any mix of the cone's images will do."""
        if columns.lights.any(axis=1).all():
            columns = columns.plus(self.ambient_column)
        sizes = lengths(columns.images)
        weights = solve_exactly(columns.images / sizes[:, None], y[self.imaging.seen]) / sizes
        residual = y - self.whole(weights @ columns.images)
        sine = float(lengths(residual) + weights @ columns.errors) + _SAFE
        # Some that got no weight are kept, or the next fit would only trade them back.
        kept = (weights > 0) | (np.arange(len(weights)) >= len(weights) - _NEW_LIGHTS)
        return _Fit(columns.take(kept), weights[kept], residual, sine)

    def _examine(
        self, y: Array, fit: _Fit, goal: float, searching: bool, effort: Effort, progress: Progress
    ) -> _Witness | Columns:
        """From below: a witness that reaches the sine `goal`, or else the lights that stand in its way."""
        w = unit(fit.residual)
        v = self.whole(unit(self.ambient_image))
        seen = self.imaging.seen
        aim = _slope_allowed(float(w @ y), float(v @ y), float(w @ v), goal)
        slope = max(float(w @ v), 0.0)
        guesses = []
        for survey in Slopes(self.imaging, self.ambient, w[seen], effort).surveys(aim, progress):
            slope = max(slope, survey.settled)
            guesses += [survey.guesses] if survey.side == _MAP_SIDE else []
            if searching and survey.side >= _MAP_SIDE and survey.guesses.max() > aim / 2:
                columns = self.columns(_peaks(survey))
                slopes = columns.images @ w[seen] / (columns.images @ v[seen])
                if slopes.max() > aim / 2:
                    return columns.take(slopes > 0)
        if slope > _STEEPEST:
            return _Witness.none(len(y))
        witness = w - (slope * (1 + _SAFE) + _SAFE) * v
        size = float(lengths(witness))
        strain = (np.concatenate(guesses) - slope) / size
        return _Witness(float(witness @ y) / size - _SAFE, witness, np.minimum(strain, 0).astype(np.float32))

    def _proof(self, image: Array, size: float, tau: float, fit: _Fit, witness: _Witness) -> Proof:
        shape = image.shape
        columns = fit.columns
        shares = fit.weights * lengths(columns.images)
        lit = columns.lights.any(axis=1)
        order = np.argsort(-shares * lit)[: np.count_nonzero(shares * lit)]
        stands = witness.sine > 0
        bounced = self.imaging.bounced
        return Proof(
            tau,
            degrees_of(witness.sine),
            degrees_of(fit.sine),
            image,
            image - size * fit.residual.reshape(shape),
            columns.lights[order],
            size * fit.weights[order],
            shares[order] / (shares.sum() or 1.0),
            float(size * fit.weights[~lit].sum()),
            witness.image.reshape(shape) * stands,
            witness.strain if stands else witness.strain[:0],
            self.ambient,
            self.whole(self.ambient_image).reshape(shape),
            self.imaging.points,
            self.mesh.vertices,
            self.mesh.faces,
            self.scene.bounces,
            bounced.tables if bounced else None,
        )


def _check_ambient(ambient: float) -> None:
    least, most = _AMBIENT_RANGE
    if ambient == 0:
        raise InputError(NO_AMBIENT)
    if not least <= ambient <= most:
        raise InputError(f"for a proof, the ambient level must be from {least:g} to {most:g}, not {ambient}")


def _slope_allowed(wy: float, vy: float, wv: float, goal: float) -> float:
    """The largest t, up to 1, for which the witness w − t v proves the sine `goal`."""
    low = 0.0
    high = 1.0
    for _ in range(30):
        t = (low + high) / 2
        low, high = (t, high) if wy - t * vy > goal * math.sqrt(max(1 - 2 * t * wv + t * t, 0)) else (low, t)
    return low


def _peaks(survey: SlopeBounds) -> Array:
    """The lights that seem steepest, no two of them in one part of the sphere."""
    rising = np.flatnonzero(survey.guesses > 0)
    lights = survey.lights(rising[np.argsort(-survey.guesses[rising])])
    return lights[np.sort(np.unique(cell_numbers(lights, 1), return_index=True)[1])[:_NEW_LIGHTS]]
