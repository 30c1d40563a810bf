"""The list of a mesh's faults: those that loading repaired, and those that are still there."""

from collections.abc import Iterator
from typing import get_args

import numpy as np

from explorer.base.arrays import Array
from explorer.mesh.edits import turned, without
from explorer.mesh.faults.borders import borders_of
from explorer.mesh.faults.fault import Fault, numbered_corners, touching
from explorer.mesh.faults.kinds import FAULT_KINDS, FaultKind
from explorer.mesh.file_record import MendedKind
from explorer.mesh.mesh import Mesh
from explorer.mesh.repair.mend import mended
from explorer.mesh.repair.orient import oriented
from explorer.mesh.repair.overlap import overlapping
from explorer.mesh.repair.two_sided import both_windings
from explorer.mesh.vertex_normals import inverted_faces


def faults_of(mesh: Mesh) -> tuple[Fault, ...]:
    """They are the file's, so those that were not repaired and those of hidden parts are listed too."""
    model = mesh.subject
    return model.cache.get("faults", lambda: _found(model))


def _found(model: Mesh) -> tuple[Fault, ...]:
    whole = _repaired(model)
    first = both_windings(whole)[1]
    is_back = first != np.arange(len(first))
    fronts = without(whole, is_back)
    origin = whole.origin
    is_added = is_back & (origin.file_faces == origin.file_faces[first])
    found = [
        *_flipped(model, fronts),
        *_mended(model, whole),
        *_of_edges(fronts),
        *_overlaps(fronts),
        *_of_faces(whole, "two_sided", True, is_added),
        *_of_faces(fronts, "inverted_normals", False, inverted_faces(fronts) & ~fronts.origin.flipped),
    ]
    return tuple(sorted(found, key=lambda fault: list(FAULT_KINDS).index(fault.kind)))


def _repaired(model: Mesh) -> Mesh:
    """With the repairs that were turned off made after all, since making them is what finds their faults."""
    origin = model.origin
    mesh = model if origin.repairs_allowed else mended(model, 0.0, True)
    if origin.wound_wrongly is None:
        return oriented(turned(mesh, mesh.origin.flipped))
    return turned(mesh, mesh.origin.flipped ^ np.isin(mesh.origin.file_faces, origin.wound_wrongly))


def _flipped(model: Mesh, fronts: Mesh) -> Iterator[Fault]:
    wrong = fronts.origin.flipped
    is_turned = model.origin.flipped[np.isin(model.origin.file_faces, fronts.origin.file_faces[wrong])]
    return _of_faces(fronts, "flipped", bool(is_turned.all()), wrong)


def _of_faces(mesh: Mesh, kind: FaultKind, repaired: bool, which: Array) -> Iterator[Fault]:
    if which.any():
        faces = mesh.faces[which]
        numbers = mesh.origin.file_faces[which]
        yield Fault.gathered(mesh, kind, repaired, mesh.vertices[faces], numbers, touching(faces))


def _mended(model: Mesh, whole: Mesh) -> Iterator[Fault]:
    for kind in get_args(MendedKind):
        if records := [one for one in whole.origin.mended if one.kind == kind]:
            corners = np.concatenate([one.corners for one in records])
            numbers = np.concatenate([one.file_faces for one in records])
            repaired = all(one in model.origin.mended for one in records)
            groups = touching(numbered_corners(corners))
            yield Fault.gathered(whole, kind, repaired, corners, numbers, groups)


def _of_edges(mesh: Mesh) -> Iterator[Fault]:
    def gathered(kind: FaultKind, ends: Array, faces: Array) -> Iterator[Fault]:
        if len(ends):
            numbers = mesh.origin.file_faces[faces]
            yield Fault.gathered(mesh, kind, False, mesh.vertices[ends], numbers, touching(ends))

    borders = borders_of(mesh)
    yield from gathered("holes", borders.ends[~borders.is_outline], borders.faces[~borders.is_outline])
    yield from gathered("sheets", borders.ends[borders.is_outline], borders.faces[borders.is_outline])
    edges = mesh.edges
    forks = np.flatnonzero(edges.face_counts > 2)
    yield from gathered("non_manifold", edges.ends[forks], edges.sides[edges.starts[forks]] // 3)


def _overlaps(mesh: Mesh) -> Iterator[Fault]:
    if found := overlapping(mesh):
        triangles, faces, groups = found
        yield Fault.gathered(mesh, "overlaps", False, triangles, mesh.origin.file_faces[faces], groups)
