"""Points that users name by a position, and what a light does at one."""

from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from explorer.base.errors import InputError
from explorer.mesh.mesh import Mesh
from explorer.mesh.points import SurfacePoint
from explorer.shadows.sides import SideRule, announce_sides

State = Literal["lit", "cast", "attached"]


class PointShadow(NamedTuple):
    position: tuple[float, ...]
    part: str
    state: State
    shaded_by: str | None
    """The nearest part in the light's way. None unless the state is cast, and for a sun that is down."""


def nearest_points(
    mesh: Mesh, positions: ArrayLike, called: str = "the point", sides: SideRule | None = None
) -> list[SurfacePoint]:
    """The surface points nearest to `positions` (N, 3), which are in the file's coordinates.

    Where a face has two sides, a warning says which was taken.
    """
    try:
        rows = np.atleast_2d(np.asarray(positions, float)) if np.size(positions) else np.empty((0, 3))
    except (TypeError, ValueError):
        rows = np.empty(0)
    if rows.ndim != 2 or rows.shape[1] != 3 or not np.isfinite(rows).all():
        raise InputError("points must be rows of three finite numbers")
    for row in rows[abs(rows - mesh.centre).max(axis=1) > 1e6 * mesh.radius]:
        text = ",".join(f"{value:.9g}" for value in row)
        raise InputError(f"{called} {text}: this is over a million times the object's size away")
    chosen = [(sides or SideRule()).choose(mesh, row) for row in rows]
    announce_sides(mesh, chosen)
    return [one.point for one in chosen]
