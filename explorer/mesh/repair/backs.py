"""Sheets that a file says are two-sided get a back. Exporters say so of solids too, which need none."""

import numpy as np

from explorer.base.arrays import Array
from explorer.mesh.edits import counted, rebuilt, turned, warned, with_origin
from explorer.mesh.mesh import Mesh
from explorer.mesh.repair.orient import OPEN_SKY, largest
from explorer.mesh.repair.shells import Shells
from explorer.mesh.repair.surroundings import Surroundings
from explorer.mesh.repair.two_sided import both_windings

# A back with a mean ν̃ under this is hidden, as inside a building that stands on the ground.
_HIDDEN = 0.02
# Leaves are too many for rays. A patch is one if it shows this share of its area from one direction.
_FLAT = 0.6


def with_backs(mesh: Mesh, two_sided: Array) -> Mesh:
    """`two_sided` is (F,) bool."""
    if mesh.closed or not (wanted := two_sided & ~both_windings(mesh)[0]).any():
        return mesh
    shells = Shells(mesh)
    cut_out = mesh.origin.cut_out
    # Through a cut-out's holes any back can be seen and lit, so it needs no rays.
    is_pierced = np.zeros(shells.count, bool) if cut_out is None else shells.total(cut_out) > 0
    sky = _sky_of_backs(shells, (shells.total(wanted) > 0) & (shells.volumes == 0) & ~is_pierced)
    sky = np.where(is_pierced, 1, sky)[shells.of_face]
    if (wanted & (sky > _HIDDEN) & (sky <= OPEN_SKY)).any():
        mesh = warned(
            mesh,
            "A two-sided surface is nearly closed, so its inside was left black: "
            "to light that too, give the surface a thickness, or store it in both windings.",
        )
    sheets = np.flatnonzero(wanted & (sky > OPEN_SKY))
    return _doubled(mesh, sheets) if len(sheets) else mesh


def _sky_of_backs(shells: Shells, which: Array) -> Array:
    """(N,): the mean ν̃ of these patches' backs, and 0 for the others."""
    mesh = shells.mesh
    sides, edges = shells.rim
    loose = np.bincount(shells.of_face[sides // 3], mesh.edges.face_counts[edges] == 1, shells.count) > 0
    sky = 1.0 * (which & loose & (shells.flatness() > _FLAT))
    chosen = largest(shells, which)
    if len(chosen):
        sky[chosen] = Surroundings(shells).view(chosen, -1, 64).sky.mean(axis=1)
    return sky


def _doubled(mesh: Mesh, sheets: Array) -> Mesh:
    parents = np.r_[np.arange(len(mesh.faces)), sheets]
    twice = rebuilt(mesh, mesh.faces[parents], parents)
    both = turned(twice, np.arange(len(parents)) >= len(mesh.faces))
    return warned(
        with_origin(both, flipped=twice.origin.flipped),
        f"Gave a back to {counted(len(sheets), 'triangle')} that the file says are two-sided, so areas count "
        "both sides: --orientation keep leaves them one-sided.",
    )
