"""Bringing an impostor's mesh, in other units or at another place, to where the subject stands."""

from dataclasses import replace

import numpy as np

from explorer.base.arrays import Array, lengths
from explorer.mesh.edits import noted
from explorer.mesh.mesh import Mesh
from explorer.scene.camera import Camera

# Meshes that were registered to each other, as heads are, differ by far less than these, and must stay put.
_OTHER_SIZE = 4 / 3
_OTHER_PLACE = 0.25
"""Radii."""
_MARK = "Placed: "


def in_place_of(mesh: Mesh, subject: Mesh | Camera) -> Mesh:
    """`mesh` itself if it shares the subject's frame; else a copy at its centre and size, not turned.

    Where the subject's mesh is not at hand, its camera tells roughly where it stood.
    """
    if placing_note(mesh):
        return mesh
    centre, radius = (
        _ball_for(mesh, subject) if isinstance(subject, Camera) else (subject.centre, subject.radius)
    )
    scale = radius / mesh.radius
    offset = float(lengths(mesh.centre - centre))
    same_size = 1 / _OTHER_SIZE < scale < _OTHER_SIZE
    if same_size and offset < _OTHER_PLACE * radius:
        return mesh
    done = "moved to the subject's place" if offset > 1e-3 * radius else ""
    if abs(scale - 1) > 1e-3:
        done = f"scaled by {scale:.4g} to the subject's size" + " and moved to its place" * bool(done)
    return moved(mesh, centre + radius * mesh.points, done)


def moved(mesh: Mesh, vertices: Array, how: str) -> Mesh:
    """A copy that says `how` it came to have these vertices. It is never placed again."""
    return noted(replace(mesh, vertices=vertices, origin=replace(mesh.origin, path=None)), _MARK + how)


def placing_note(mesh: Mesh) -> str:
    """One sentence on how the mesh was moved, or nothing."""
    done = [note.removeprefix(_MARK) for note in mesh.repairs if note.startswith(_MARK)]
    return f"{mesh.name} was {', then '.join(done)}." if done else ""


def _ball_for(mesh: Mesh, camera: Camera) -> tuple[Array, float]:
    """The ball that the camera frames, or the mesh's own if the camera is aimed at it from outside."""
    eye = np.array(camera.eye)
    target = np.array(camera.target)
    x, y, z = camera.axes @ mesh.points.T
    reach = 1.08 * np.maximum(abs(x), abs(y)) / (camera.pixel_side * camera.height / 2)
    radius = float(lengths(eye - target) / (z + reach).max())
    aimed = lengths(target - mesh.centre) < mesh.radius < lengths(eye - mesh.centre)
    return (mesh.centre, mesh.radius) if aimed and mesh.radius > radius / 2 else (target, radius)
