"""What stands in the scene: a mesh without its hidden parts, on a ground if that is asked for."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass
from difflib import get_close_matches
from weakref import WeakValueDictionary

import numpy as np

from explorer.base.arrays import Array
from explorer.base.errors import InputError
from explorer.mesh.edits import with_origin, without
from explorer.mesh.mesh import Mesh
from explorer.mesh.points import SurfacePoint, nearest_point
from explorer.scene.compass import Compass
from explorer.scene.ground import with_ground


@dataclass(frozen=True)
class Arrangement:
    """Two that do the same are equal."""

    up: str = "y"
    """Which only a ground needs."""
    ground: bool = False
    hidden: tuple[str, ...] = ()
    """The names of parts."""

    def __post_init__(self) -> None:
        Compass(self.up)
        object.__setattr__(self, "up", self.up if self.ground else "y")
        object.__setattr__(self, "hidden", tuple(sorted(set(self.hidden))))

    def of(self, mesh: Mesh) -> Mesh:
        """The faces that are left keep their order and their parts' numbers, and the ground's come last."""
        if not (self.hidden or self.ground):
            return mesh
        return shared_variant(mesh, "arranged", self, lambda: self._made(mesh))

    def _made(self, mesh: Mesh) -> Mesh:
        if self.hidden:
            hidden = mesh.origin.hidden + self.hidden
            mesh = with_origin(without(mesh, ~self._shown(mesh)), subject=mesh.subject, hidden=hidden)
        if self.ground:
            mesh = with_origin(with_ground(mesh, self.up), ground_axis=self.up)
        return mesh

    def _shown(self, mesh: Mesh) -> Array:
        """(F,) bool."""
        names = mesh.origin.part_names
        hidden = set(self.hidden)
        if unknown := hidden.difference(names):
            alike = ", ".join(map(repr, get_close_matches(min(unknown), names[:2000], 5, 0)))
            raise InputError(f"{mesh.name}: no part is named {min(unknown)!r}; the nearest are {alike}")
        shown = np.array([name not in hidden for name in names])[mesh.origin.parts]
        if not shown.any():
            raise InputError(f"{mesh.name}: hiding every part would leave nothing to light")
        return shown


def shared_variant(mesh: Mesh, kind: str, key: Hashable, make: Callable[[], Mesh]) -> Mesh:
    """One copy of `mesh` for all who ask with this `key`, so that they share what is computed from it.

    It lives for as long as anybody uses it. The last one of its `kind` is kept in any case.
    """
    in_use: WeakValueDictionary[Hashable, Mesh] = mesh.cache.get("variants", WeakValueDictionary)
    latest: dict[str, Mesh] = mesh.cache.get("latest variants", dict)
    key = kind, key, mesh.albedo, mesh.origin
    variant = in_use.get(key) or in_use.setdefault(key, make())
    latest[kind] = variant
    return variant


def carried(point: SurfacePoint, old: Mesh, new: Mesh) -> SurfacePoint | None:
    """The same point in another arrangement of one mesh, unless its part has gone."""
    part = old.origin.parts[point.face]
    before, after = (np.flatnonzero(mesh.origin.parts == part) for mesh in (old, new))
    if not len(after):
        return None
    if old.origin.file_faces[point.face] >= 0:
        return SurfacePoint(int(after[np.searchsorted(before, point.face)]), point.weights)
    # The ground is cut afresh around what is shown.
    found = nearest_point(without(new, new.origin.parts != part), point.position(old))
    return SurfacePoint(int(after[found.face]), found.weights)
