"""The fewest entries to take out of each image's error, to bring it within a budget."""

import numpy as np

from explorer.base.arrays import Array


def trim_levels(squares: Array, budgets: Array) -> tuple[Array, Array]:
    """For squared errors (n, m) and budgets (n,): how many entries must go, and the least that goes.

    That level is what one more stored number buys. Where none must go it is above every entry.
    """
    ascending = np.sort(squares, axis=1)
    totals = np.cumsum(ascending, axis=1)
    kept = np.count_nonzero(totals <= budgets[:, None], axis=1)
    pixels = squares.shape[1]
    levels = ascending[np.arange(len(kept)), np.minimum(kept, pixels - 1)]
    unused = np.maximum(budgets - totals[:, -1], 0)
    return pixels - kept, np.where(kept < pixels, levels, 1.001 * levels + 0.1 * unused)


def trimmed(errors: Array, budgets: Array) -> Array:
    """`errors` (n, m) with zeros in place of the entries that must go."""
    counts, _ = trim_levels(errors**2, budgets)
    result = errors.copy()
    for row, count in zip(result, counts, strict=True):
        if count:
            row[np.argpartition(abs(row), -count)[-count:]] = 0
    return result
