"""Changed copies of a mesh, with its albedo and its record of origin kept in step."""

from dataclasses import replace
from typing import Any

import numpy as np

from explorer.base.arrays import Array
from explorer.base.errors import InputError
from explorer.mesh.groups import renumbered
from explorer.mesh.mesh import Mesh

NO_AREA = "none of its faces has any area"


def counted(count: int, one: str, many: str = "") -> str:
    return f"{count:,} {one if count == 1 else many or one + 's'}"


def noted(mesh: Mesh, *sentences: str, guessed: bool = False) -> Mesh:
    repairs = tuple(dict.fromkeys(mesh.repairs + sentences))
    return with_origin(mesh, repairs=repairs, orientation_guessed=guessed or mesh.origin.orientation_guessed)


def warned(mesh: Mesh, *sentences: str) -> Mesh:
    return with_origin(noted(mesh, *sentences), warnings=tuple(dict.fromkeys(mesh.warnings + sentences)))


def with_origin(mesh: Mesh, **changes: Any) -> Mesh:
    copy = replace(mesh, origin=replace(mesh.origin, **changes))
    object.__setattr__(copy, "cache", mesh.cache)
    return copy


def rebuilt(mesh: Mesh, faces: Array, parents: Array, weights: Array | None = None) -> Mesh:
    """New `faces` on the same vertices, which lie in the old faces `parents`, their corners at `weights`."""
    if not len(faces):
        raise InputError(NO_AREA)
    used, faces = renumbered(faces, len(mesh.vertices))
    return Mesh(mesh.vertices[used], faces, mesh.albedo.take(parents, weights), mesh.origin.take(parents))


def without(mesh: Mesh, unwanted: Array) -> Mesh:
    return rebuilt(mesh, mesh.faces[~unwanted], np.flatnonzero(~unwanted)) if unwanted.any() else mesh


def turned(mesh: Mesh, which: Array) -> Mesh:
    """With the faces `which`, (F,) bool, wound the other way."""
    if not which.any():
        return mesh

    def swapped(corners: Array) -> Array:
        corners = corners.copy()
        corners[which, 1:] = corners[which, :0:-1]
        return corners

    albedo = mesh.albedo
    if not albedo.is_flat:
        albedo = replace(
            albedo,
            corners=swapped(albedo.corners),
            uv=None if albedo.uv is None else swapped(albedo.uv),
            colours=None if albedo.colours is None else swapped(albedo.colours),
        )
    return Mesh(
        mesh.vertices, swapped(mesh.faces), albedo, replace(mesh.origin, flipped=mesh.origin.flipped ^ which)
    )
