"""A reduction as images to look at."""

from dataclasses import dataclass

import numpy as np

from explorer.base.arrays import Array
from explorer.cones.factors import Factors


@dataclass(frozen=True, eq=False)
class Parts:
    """One column, as (H, W) images in the dictionary's scale. All but `original` have both signs."""

    original: Array
    low_rank: Array
    sparse: Array
    error: Array
    """L + S − A"""

    @property
    def relative_error(self) -> float:
        """Exact. An all-black column is kept as it is, and has none."""
        size = np.linalg.norm(self.original)
        return float(np.linalg.norm(self.error) / size) if size else 0.0


def column_parts(images: Array | None, factors: Factors, column: int, shape: tuple[int, int]) -> Parts:
    """Without the `images`, as for a reduced file, L + S stands for the original."""
    low_rank = factors.left @ factors.right[:, column].astype(float)
    sparse = factors.sparse[:, [column]].toarray()[:, 0].astype(float)
    original = low_rank + sparse if images is None else images[:, column].astype(float)
    return Parts(
        *(part.reshape(shape) for part in (original, low_rank, sparse, low_rank + sparse - original))
    )


def basis_images(factors: Factors, shape: tuple[int, int]) -> Array:
    """(r, H, W). Those of a reduction are orthonormal, the strongest first."""
    return factors.left.T.reshape(factors.rank, *shape)
