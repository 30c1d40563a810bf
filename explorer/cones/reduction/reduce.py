"""Reduce a dictionary to low rank plus sparse, with a certificate that its cone moved by at most γ."""

from dataclasses import dataclass
from threading import Event

from explorer.base.arrays import Array
from explorer.base.errors import InputError
from explorer.base.progress import SILENT, Progress
from explorer.cones.cone import Cone
from explorer.cones.factors import Factors
from explorer.cones.reduction import convex, fast
from explorer.cones.reduction.convex import Status
from explorer.cones.reduction.history import History, Recorder
from explorer.cones.reduction.repair import CertifiedFactors, UncertifiedFactors, lossless, repaired
from explorer.cones.reduction.unit_columns import UnitColumns, check_gamma
from explorer.cones.reduction.worst_mixture import WorstMixture, search_mixtures

METHODS = ("fast", "convex")
DEFAULT_ITERATIONS = 2000
# Below this, the rounding in forming a low-rank part is no longer small beside γ.
_LOSSLESS_GAMMA = 1e-6


@dataclass(frozen=True, eq=False)
class Reduction:
    """Always certified, whatever its status."""

    factors: Factors
    gamma: float
    """As asked for."""
    gamma_certified: float
    """At most `gamma`."""
    certificate: Array
    """μ (n, n) float64, for the stored columns in their own scale and for `gamma_certified`."""
    worst: WorstMixture
    method: str
    status: Status
    """Why the solver ended. Unless it is "solved", the factors are a repair of its last iterate."""
    history: History
    seconds: float


def reduce(
    images: Array,
    gamma: float,
    method: str = "fast",
    progress: Progress = SILENT,
    *,
    iterations: int = DEFAULT_ITERATIONS,
    enough: Event | None = None,
) -> Reduction:
    """`images` is (m, n). Each preview is the `History` so far, and cancelling raises `Cancelled`.

    The convex method also ends after `iterations`, or once `enough` is set, and its result is then repaired.
    """
    check_gamma(gamma)
    if method not in METHODS:
        raise InputError(f"the method must be {' or '.join(METHODS)}, not {method!r}")
    if iterations < 1:
        raise InputError(f"iterations must be at least 1, not {iterations}")
    unit = UnitColumns.of(images)
    record = Recorder(unit, progress)
    status: Status = "solved"
    result: CertifiedFactors | UncertifiedFactors
    share = 0.97 if method == "convex" else 0.7
    if method == "convex":
        solving = progress.part(0, share, "L-ADMM")
        result, status = convex.solve(unit, gamma, iterations, enough or Event(), record, solving)
    elif gamma < _LOSSLESS_GAMMA:
        result = lossless(unit, gamma)
    else:
        result = fast.solve(unit, gamma, record, progress.part(0, share))
    if isinstance(result, UncertifiedFactors):
        result = repaired(unit, result, gamma, record, progress.part(share, 0.99, "Certifying"))
    worst = search_mixtures(unit, result.factors, progress.part(0.99, 1, "Searching for the worst mixture"))
    found = result.certificate
    return Reduction(
        result.factors, gamma, found.gamma, found.mu, worst, method, status, record.history, record.seconds
    )


def reduce_cone(
    cone: Cone,
    gamma: float,
    method: str = "fast",
    progress: Progress = SILENT,
    *,
    iterations: int = DEFAULT_ITERATIONS,
    enough: Event | None = None,
) -> tuple[Cone, Reduction]:
    """As `reduce`, and the reduced cone with it. `cone` is left as it is."""
    if cone.images is None:
        raise InputError("this cone is already reduced; reduce the one that it was made from")
    result = reduce(cone.images, gamma, method, progress, iterations=iterations, enough=enough)
    return cone.reduced(result.factors, result.gamma_certified), result
