"""How many images Lemma 3.3 and Theorem 5.6 demand."""

import math
from dataclasses import dataclass
from functools import partial

import numpy as np

from explorer.base.arrays import Array, even_spread, lengths
from explorer.base.errors import InputError
from explorer.base.progress import SILENT, Progress
from explorer.bounds.constants import REACH, Constants, measure_constants, rough_constants
from explorer.rendering.renderer import Renderer
from explorer.scene.kept_results import kept

# The thinnest covering of a plane by equal discs covers it this many times over.
_OVERLAP = 2 * math.pi / math.sqrt(27)
# The lights and the memory, in pixels, from which η⋆ is found.
_SPREAD_LIGHTS = 400
_SPREAD_PIXELS = 16_000_000


@dataclass(frozen=True)
class LemmaCounts:
    """The formula is proven, but χ⋆, ν⋆ and η⋆ in it are estimates, and so are its values."""

    constants: Constants
    bounces: bool
    ambient: float
    """α"""
    eta_star: float
    ambient_norm: float
    """‖y_a‖"""

    @property
    def _allowance(self) -> float:
        """The difference of images that Lemma 3.3 allows for each unit of ε."""
        return self.eta_star * self.ambient * self.ambient_norm / 2

    @property
    def obstacle(self) -> str | None:
        """Why there is no finite guarantee, if there is none."""
        if not self.ambient:
            return "the lemma needs ambient light, α > 0"
        return self.constants.obstacle(self.bounces) if self._allowance else "no light reaches what is seen"

    def epsilon(self, covering_radius: float) -> float:
        """The bound on δ for lights that leave no direction farther than this chord from one of them."""
        if self.obstacle:
            return math.inf
        return self.constants.image_bound(covering_radius, self.bounces) / self._allowance

    def covering_radius(self, epsilon: float) -> float:
        """The inverse of `epsilon`."""
        if self.obstacle or epsilon <= 0:
            return 0.0
        allowed = epsilon * self._allowance / self.constants.gain(self.bounces)
        smooth = self.constants.smooth_term(1)
        half = self.constants.shadow_term(1) ** 2 / 2
        # The root of smooth² Δ² + 2 half Δ = allowed², in the form that does not cancel.
        return min(allowed / (half / allowed + math.hypot(half / allowed, smooth)), REACH) if allowed else 0.0

    def count(self, epsilon: float) -> float:
        """The lights of a hexagonal covering that bring δ under ε. A cap of chord Δ has the area π Δ²."""
        square = self.covering_radius(epsilon) ** 2
        return float(np.ceil(4 * _OVERLAP / square)) if square else math.inf


def measure_demand(
    renderer: Renderer, ambient: float, progress: Progress = SILENT, rough: bool = False
) -> LemmaCounts:
    """The demand of a scene at the ambient level α. If `rough`, its first digit alone is to be trusted."""
    if not 0 <= ambient < math.inf:
        raise InputError(f"the ambient level must be 0 or more, not {ambient}")
    measure = rough_constants if rough and not renderer.bounces else measure_constants
    constants = measure(renderer.mesh, renderer.camera, progress.part(0, 0.6))
    found = measure_spread(renderer, ambient, progress.part(0.6, 1), _SPREAD_LIGHTS // (4 if rough else 1))
    return LemmaCounts(constants, renderer.bounces != 0, ambient, *found)


def measure_spread(
    renderer: Renderer, ambient: float, progress: Progress = SILENT, most: int = _SPREAD_LIGHTS
) -> tuple[float, float]:
    """η⋆ and ‖y_a‖, which do not wait for the constants."""
    measure = partial(_measured_spread, renderer, ambient, progress, most)
    return kept(renderer.scene, "spread", (float(ambient), most), tuple[float, float], measure)


def _measured_spread(
    renderer: Renderer, ambient: float, progress: Progress, most: int
) -> tuple[float, float]:
    if renderer.bounces:
        renderer.interreflection(progress.part(0, 0, "Tracing interreflection"))
    sky = renderer.ambient_image(progress.part(0, 0.25, "Tracing ambient light")).ravel()
    lights = even_spread(int(np.clip(_SPREAD_PIXELS // len(sky), 32, most)))
    images = renderer.images(lights, progress.part(0.25, 1, "Finding the spread η⋆"))
    images += ambient * sky
    return spread(images), float(np.linalg.norm(sky))


def spread(images: Array) -> float:
    """η⋆: the distance from 0 to the hull of the normalised `images` (n, m), black ones apart."""
    sizes = lengths(images)
    if not sizes.any():
        return 0.0
    scales = np.divide(1, sizes, out=np.zeros(len(sizes)), where=sizes > 0)
    nearest = scales @ images / np.count_nonzero(sizes)
    working = np.empty(0, int)
    # Few images support the nearest point, so admit only those that lie on the origin's side of it.
    while True:
        gaps = np.where(sizes > 0, scales * (images @ nearest) - nearest @ nearest, np.inf)
        gaps[working] = np.inf
        admitted = np.argsort(gaps)[: min(32, np.count_nonzero(gaps < -1e-10))]
        if not len(admitted):
            return float(np.linalg.norm(nearest))
        working = np.concatenate([working, admitted])
        nearest = _nearest_in_hull(images[working] * scales[working, None])


def _nearest_in_hull(points: Array) -> Array:
    """The non-negative x that minimises ‖Aᵀx‖² + (Σx − 1)² is a multiple of that point's weights."""
    from scipy.optimize import nnls

    values, vectors = np.linalg.eigh(points @ points.T)
    system = np.vstack([(vectors * np.sqrt(np.maximum(values, 0))).T, np.ones(len(points))])
    weights = nnls(system, np.r_[np.zeros(len(points)), 1.0], maxiter=50 * len(points))[0]
    return weights @ points / weights.sum()
