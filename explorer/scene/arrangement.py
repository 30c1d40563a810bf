"""What stands in the scene: a mesh without its hidden parts or its clear glass, perhaps on a ground."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, fields, replace
from difflib import get_close_matches
from typing import Literal, get_args
from weakref import WeakValueDictionary

import numpy as np

from explorer.base.arrays import Array
from explorer.base.errors import InputError
from explorer.mesh.edits import with_origin, without
from explorer.mesh.glass import is_glass, without_glass
from explorer.mesh.mesh import Mesh
from explorer.mesh.points import SurfacePoint, nearest_point
from explorer.scene.compass import Compass
from explorer.scene.ground import with_ground

Glass = Literal["opaque", "clear"]


@dataclass(frozen=True)
class Arrangement:
    """Two that do the same are equal."""

    up: str = "y"
    """Which only a ground needs."""
    ground: bool = False
    hidden: tuple[str, ...] = ()
    """The names of parts."""
    glass: Glass = "opaque"
    shadowless: tuple[str, ...] = ()
    """The names of the parts that cast no shadow."""

    def __post_init__(self) -> None:
        Compass(self.up)
        object.__setattr__(self, "up", self.up if self.ground else "y")
        object.__setattr__(self, "hidden", tuple(sorted(set(self.hidden))))
        object.__setattr__(self, "shadowless", tuple(sorted(set(self.shadowless) - set(self.hidden))))
        if self.glass not in get_args(Glass):
            raise InputError(f"glass must be clear or opaque, not {self.glass!r}")

    @staticmethod
    def made(mesh: Mesh) -> "Arrangement":
        """The one that made `mesh` of its subject, by the mesh's own record."""
        origin = mesh.origin
        glass: Glass = "clear" if origin.glass == "clear" else "opaque"
        axis = origin.ground_axis
        return Arrangement(axis or "y", bool(axis), origin.hidden, glass, origin.shadowless)

    def of(self, mesh: Mesh) -> Mesh:
        """The faces that are left keep their order and their parts' numbers, and the ground's come last."""
        if self == _PLAIN:
            return mesh
        return shared_variant(mesh, "arranged", self, lambda: self._made(mesh))

    def _made(self, mesh: Mesh) -> Mesh:
        _check_names(mesh, self.hidden + self.shadowless)
        if self.hidden:
            hidden = mesh.origin.hidden + self.hidden
            mesh = with_origin(without(mesh, ~self._shown(mesh)), subject=mesh.subject, hidden=hidden)
        if self.glass == "clear":
            mesh = without_glass(mesh)
        if self.ground:
            mesh = with_origin(with_ground(mesh, self.up), ground_axis=self.up)
        if self.shadowless:
            shadowless = tuple(sorted({*mesh.origin.shadowless, *self.shadowless}))
            # Unlike `with_origin`, this shares nothing that was computed, since light now goes elsewhere.
            mesh = replace(mesh, origin=replace(mesh.origin, subject=mesh.subject, shadowless=shadowless))
        return mesh

    def _shown(self, mesh: Mesh) -> Array:
        """(F,) bool."""
        hidden = set(self.hidden)
        shown = np.array([name not in hidden for name in mesh.origin.part_names])[mesh.origin.parts]
        if not shown.any():
            raise InputError(f"{mesh.name}: hiding every part would leave nothing to light")
        return shown


_PLAIN = Arrangement()
ARRANGED = tuple(one.name for one in fields(Arrangement))
"""The facts of a scene that show in its mesh."""


def _check_names(mesh: Mesh, wanted: tuple[str, ...]) -> None:
    names = mesh.origin.part_names
    if unknown := set(wanted).difference(names):
        alike = ", ".join(map(repr, get_close_matches(min(unknown), names[:2000], 5, 0)))
        raise InputError(f"{mesh.name}: no part is named {min(unknown)!r}; the nearest are {alike}")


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
    """The same point in another arrangement of one mesh, unless its face has gone."""
    part = old.origin.parts[point.face]
    before, after = (np.flatnonzero(mesh.origin.parts == part) for mesh in (old, new))
    if not len(after):
        return None
    if old.origin.file_faces[point.face] >= 0:
        if len(before) != len(after):  # The part has lost its glass, or has got it back.
            if is_glass(old)[point.face]:
                return None
            before = before[~is_glass(old)[before]]
            after = after[~is_glass(new)[after]]
        return SurfacePoint(int(after[np.searchsorted(before, point.face)]), point.weights)
    # The ground is cut afresh around what is shown.
    found = nearest_point(without(new, new.origin.parts != part), point.position(old))
    return SurfacePoint(int(after[found.face]), found.weights)
