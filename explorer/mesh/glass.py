"""Transparent faces. They count as opaque, or else as perfectly clear, and then they are left out."""

import numpy as np

from explorer.base.arrays import Array
from explorer.base.errors import InputError
from explorer.mesh.edits import counted, with_origin, without
from explorer.mesh.mesh import Mesh
from explorer.mesh.parts import listed, names_of

_COUNTS_AS_OPAQUE = "counts as opaque unless glass is set to clear: --glass clear lets light through it."


def is_glass(mesh: Mesh) -> Array:
    """(F,) bool."""
    transparent = mesh.origin.transparent
    return np.zeros(len(mesh.faces), bool) if transparent is None else transparent


def glass_parts(mesh: Mesh) -> list[str]:
    """The names of the parts that have transparent faces."""
    return names_of(mesh.origin.part_names, mesh.origin.parts[is_glass(mesh)])


def glass_warnings(mesh: Mesh) -> list[str]:
    names = glass_parts(mesh)
    return [f"The transparent material of {listed(names)} {_COUNTS_AS_OPAQUE}"] * bool(names)


def but_for_glass(sentences: tuple[str, ...]) -> tuple[str, ...]:
    """A mesh's notes or warnings, less the one that no longer holds once its glass is clear."""
    return tuple(sentence for sentence in sentences if not sentence.endswith(_COUNTS_AS_OPAQUE))


def without_glass(mesh: Mesh) -> Mesh:
    glass = is_glass(mesh)
    if glass.all():
        raise InputError(
            f"{mesh.name}: all of it is transparent, so clear glass would leave nothing to light"
        )
    if not glass.any():
        return mesh
    note = (
        f"Glass is clear: light passes through {counted(glass.sum(), 'transparent triangle')} of "
        f"{listed(glass_parts(mesh))}, which are not shown or counted."
    )
    return with_origin(
        without(mesh, glass),
        subject=mesh.subject,
        glass="clear",
        repairs=(*but_for_glass(mesh.repairs), note),
        warnings=but_for_glass(mesh.warnings),
    )
