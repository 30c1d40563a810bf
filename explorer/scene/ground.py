"""A ground plane under a mesh, made of triangles like any others."""

from dataclasses import replace
from typing import Any

import numpy as np

from explorer.base.arrays import Array
from explorer.mesh.albedo import padded
from explorer.mesh.edits import without
from explorer.mesh.mesh import Mesh
from explorer.mesh.tolerances import CONTACT
from explorer.scene.directions import upright_axes

_MARGIN = 2.0
"""In heights of the mesh, so that shadows are whole down to an altitude of 27°."""


def with_ground(mesh: Mesh, up: str) -> Mesh:
    """A square at the level of the subject's lowest point, as one more part, after the mesh's own faces."""
    ground = _square(mesh.subject, upright_axes(up))
    heights = (mesh.vertices - ground.vertices[0]) @ ground.normals[0]
    level = (heights <= 10 * CONTACT * ground.radius)[mesh.faces].all(axis=1)
    if (floor := level & (mesh.normals @ ground.normals[0] > 0.999)).any():
        return _joined(mesh, *_around(ground, without(mesh, ~floor)))
    return _joined(mesh, ground.vertices, ground.faces)


def _square(subject: Mesh, axes: Array) -> Mesh:
    """`axes` are right, up and front."""
    upright = subject.vertices @ axes.T
    low = upright.min(axis=0)
    high = upright.max(axis=0)
    x, _, z = (low + high) / 2
    width, height, depth = high - low
    half = max(width, depth) / 2 + max(_MARGIN * height, max(width, depth) / 4)
    corners = [x, low[1], z] + half * np.array([(-1, 0, 1), (1, 0, 1), (1, 0, -1), (-1, 0, -1)])
    return Mesh.unrepaired(corners @ axes, np.array([(0, 1, 2), (0, 2, 3)]))


def _around(ground: Mesh, floor: Mesh) -> tuple[Array, Array]:
    """The ground's vertices and faces, less the mesh's own floor, where the two would count twice."""
    from explorer.mesh.bvh import bvh_of
    from explorer.mesh.partition import partition
    from explorer.mesh.pieces import SurfacePieces, triangles_of
    from explorer.mesh.seams import Cuts

    rim = ground.unit_from_file(floor.vertices[floor.edges.ends[floor.edges.face_counts != 2]])
    cuts = Cuts(np.arange(2).repeat(len(rim)), np.concatenate([rim, rim]))
    pieces, _ = triangles_of(partition(bvh_of(ground), cuts, np.ones(2, bool), np.ones(2, np.int8)))
    middles = ground.file_from_unit(ground.points_at(pieces.faces, pieces.corners.mean(axis=1)))
    free = ~floor.rays.blocked(floor.unit_from_file(middles) + ground.normals[0], -ground.normals[0])
    return SurfacePieces(pieces.faces[free], pieces.corners[free]).welded(ground)


def _joined(mesh: Mesh, vertices: Array, faces: Array) -> Mesh:
    origin = mesh.origin
    count = len(faces)
    name = "ground"
    while name in origin.part_names:
        name = f"added {name}"
    fillers = {"parts": len(origin.part_names), "file_faces": -1}
    origin = replace(origin, file_faces=origin.file_faces.astype(np.int64))
    added: dict[str, Any] = {
        field: padded(rows, count, fillers.get(field, False)) for field, rows in origin.by_face.items()
    }
    origin = replace(
        origin,
        subject=mesh.subject,
        part_names=(*origin.part_names, name),
        **added,
    )
    faces = np.concatenate([mesh.faces, faces + len(mesh.vertices)])
    return Mesh(np.concatenate([mesh.vertices, vertices]), faces, mesh.albedo.extended(count), origin)
