"""The search for μ. With M = AᵀA − EᵀE/γ′², it is M − BBᵀ for a *cover* B: one with BBᵀ ≤ M entrywise.

B has few columns, so a step costs two thin products where a projection would cost an eigendecomposition.
"""

import numpy as np
from scipy.optimize import minimize

from explorer.base.arrays import Array
from explorer.base.blas import one_blas_thread
from explorer.base.progress import Progress

_COLUMNS = 16
# An overrun on the diagonal counts for little against one elsewhere: it is what a repair can pay for.
_DIAGONAL_WEIGHT = 0.02
_SPARE = 0.85
"""The share of the diagonal that B aims to use. The rest absorbs what is left of the other overruns."""


def slack_matrix(gram: Array, errors: Array, allowed: float) -> Array:
    """M, in the precision of `errors` (n, m)."""
    slack = errors @ errors.T
    slack *= -1 / allowed**2
    slack += gram
    return slack


def no_cover(count: int) -> Array:
    return np.zeros((count, 0))


def root(matrix: Array) -> Array:
    """B with BBᵀ the positive semidefinite part of `matrix`."""
    values, vectors = np.linalg.eigh(matrix)
    return vectors[:, values > 0] * np.sqrt(values[values > 0])


def shortfall(slack: Array, cover: Array) -> Array:
    """(n,): what each diagonal entry of M lacks. If none is positive, a certificate exists.

    Where BBᵀ is over M by V off the diagonal, adding V's graph Laplacian keeps it positive semidefinite.
    """
    cover = cover.astype(slack.dtype)
    over = cover @ cover.T
    over -= slack
    diagonal = over.diagonal().copy()
    np.fill_diagonal(over, 0)
    return diagonal + np.maximum(over, 0, out=over).sum(axis=1)


def improved(
    slack: Array, cover: Array, steps: int, progress: Progress, prices: Array | None = None
) -> Array:
    """A better cover. `prices` (n,) say how much an overrun matters in each diagonal entry."""
    count = len(slack)
    if cover.shape[1] == 0:
        cover = np.zeros((count, count if count <= 3 * _COLUMNS else _COLUMNS))
    # A row of M with no negative entry is best served by a zero row of B.
    needy = np.flatnonzero(slack.min(axis=1) < 0)
    better = np.zeros_like(cover)
    if len(needy):
        # Zero is a stationary point, which a little noise leaves.
        start = cover[needy] + np.random.default_rng(0).normal(0, 1e-3, cover[needy].shape)
        weights = _DIAGONAL_WEIGHT * (np.ones(count) if prices is None else prices)[needy]
        part = slack[np.ix_(needy, needy)].astype(np.float32, copy=False)
        better[needy] = _descend(part, start, weights, steps, progress)
    return better


def _descend(slack: Array, start: Array, weights: Array, steps: int, progress: Progress) -> Array:
    """L-BFGS on the sum of the squared overruns."""
    target = _SPARE * np.maximum(slack.diagonal(), 0)
    over = np.empty_like(slack)

    def overruns(flat: Array) -> tuple[float, Array]:
        progress.check()
        cover = flat.reshape(start.shape)
        single = cover.astype(np.float32)
        np.matmul(single, np.ascontiguousarray(single.T), out=over)
        np.maximum(np.subtract(over, slack, out=over), 0, out=over)
        np.fill_diagonal(over, 0)
        diagonal = np.maximum(np.einsum("ik,ik->i", cover, cover) - target, 0)
        value = float(np.vdot(over, over)) + weights @ diagonal**2
        return value, 4 * (over @ single + (weights * diagonal)[:, None] * cover).ravel()

    options = {"maxiter": steps, "maxcor": 6, "ftol": 0, "gtol": 1e-9}
    # NumPy and SciPy each bring a BLAS, whose idle threads spin and would take the cores from each other.
    with one_blas_thread():
        found = minimize(overruns, start.ravel(), jac=True, method="L-BFGS-B", options=options)
    return found.x.reshape(start.shape)
