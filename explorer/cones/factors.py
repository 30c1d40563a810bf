"""A dictionary stored as low rank plus sparse."""

from dataclasses import dataclass

from scipy.sparse import csc_array

from explorer.base.arrays import Array


@dataclass(frozen=True, eq=False)
class Factors:
    """L + S, with L = `left @ right`, in the scale of the images and exactly as a file stores them."""

    left: Array
    """(m, r)"""
    right: Array
    """(r, n)"""
    sparse: csc_array
    """(m, n)"""

    @property
    def rank(self) -> int:
        return self.left.shape[1]

    @property
    def nonzeros(self) -> int:
        return int(self.sparse.nnz)

    @property
    def complexity(self) -> float:
        """The numbers stored, over those of the dense dictionary."""
        m, n = self.sparse.shape
        return ((m + n) * self.rank + self.nonzeros) / (m * n)

    def dense(self) -> Array:
        """(m, n) float64."""
        return self.left.astype(float) @ self.right.astype(float) + self.sparse.astype(float).toarray()

    @property
    def nbytes(self) -> int:
        """Of the arrays, with the indices of S: all but a kilobyte or two of a file's size."""
        arrays = self.left, self.right, self.sparse.data, self.sparse.indices, self.sparse.indptr
        return sum(array.nbytes for array in arrays)
