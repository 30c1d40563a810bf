"""What a mesh remembers of its file beyond the triangles: where it was repaired, and its vertex normals."""

from dataclasses import dataclass
from typing import Literal

from explorer.base.arrays import Array

MendedKind = Literal["cracks", "t_junctions", "slivers", "duplicates", "linings"]


@dataclass(frozen=True, eq=False)
class MendedPlaces:
    """The edges that one repair joined, or the triangles that it removed."""

    kind: MendedKind
    corners: Array
    """(N, 2, 3) for edges or (N, 3, 3) for triangles, in the file's coordinates."""
    file_faces: Array
    """(N,): the face of the file that each belongs to."""


@dataclass(frozen=True, eq=False)
class FileNormals:
    """The file's triangles before any repair, with the normals that it gives their corners.

    A later triangle lies in one of these, so repairs and other edits need not carry the normals along.
    """

    vertices: Array
    """(V, 3)"""
    faces: Array
    """(T, 3)"""
    file_faces: Array
    """(T,)"""
    normals: Array
    """(T, 3, 3) float32, of any length. NaN where the file gives none."""
