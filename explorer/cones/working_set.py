"""Non-negative least squares on a few columns at a time, chosen by the true residual.

It serves where the Gram matrix is too large to keep, or too coarse: it squares the condition number.
"""

from collections.abc import Callable

import numpy as np
from scipy.sparse import csr_array

from explorer.base.arrays import Array
from explorer.cones.dictionary import Dictionary, unit_columns

_NEW_COLUMNS = 48


def solve_exactly(columns: Array, image: Array) -> Array:
    """Weights for the rows of `columns`, by orthogonal transformations."""
    from scipy.optimize import nnls

    return nnls(columns.T, image, maxiter=100 * len(columns))[0]


def solve_by_columns(
    dictionary: Dictionary,
    units: Array,
    barred: Array,
    solve: Callable[[Array, Array], Array],
    start: Array | None = None,
) -> Array:
    """Weights (k, n) for unit images (k, m). Each round adds the steepest columns to those in use."""
    weights = np.zeros((len(units), dictionary.columns)) if start is None else start.copy()
    residuals = units - dictionary.combine(csr_array(weights))
    pending = np.arange(len(units))
    while len(pending):
        improved = []
        for i, slopes in zip(pending, dictionary.correlate(residuals[pending]), strict=True):
            chosen = _working_set(weights[i], slopes, barred[i])
            if not len(chosen):
                continue
            columns = unit_columns(dictionary, chosen)
            found = solve(columns, units[i])
            residual = units[i] - found @ columns
            if np.linalg.norm(residual) < np.linalg.norm(residuals[i]) - 1e-14:
                weights[i, chosen] = found
                residuals[i] = residual
                improved.append(i)
        pending = np.array(improved, dtype=int)
    return weights


def _working_set(weights: Array, slopes: Array, barred: int) -> Array:
    used = np.flatnonzero(weights)
    rising = np.flatnonzero((slopes > 0) & (weights == 0))
    rising = rising[rising != barred]
    rising = rising[np.argsort(-slopes[rising])]
    # The steepest columns are near twins of one another, so some are taken from all down the list.
    count = max(_NEW_COLUMNS, len(used)) // 2
    return np.union1d(used, np.concatenate([rising[:count], rising[count :: len(rising) // count + 1]]))
