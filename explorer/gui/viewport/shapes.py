"""The props around the mesh, as (N, k, 3) corners in the unit frame."""

from collections.abc import Sequence

import numpy as np

from explorer.app.study.surface_light import MOST_HARD_LIGHTS
from explorer.app.study.view import View
from explorer.base.arrays import Array, tangents
from explorer.mesh.mesh import Mesh
from explorer.scene.camera import Camera, Vector
from explorer.scene.lighting import Lamp

ARROW_LENGTH = 0.24
"""In the subject's radii."""
HEAD_RADIUS = 0.13
# Along the arrow from its tip, and out from its axis, in lengths of the arrow.
_ARROW = np.array([(0, 0), (0.36, HEAD_RADIUS), (0.36, 0.04), (1, 0.04), (1, 0)])


def arrow(tip: Array, toward_tail: Array, length: float) -> Array:
    first, second = tangents(toward_tail)
    turn = np.linspace(0, 2 * np.pi, 25)[:, None]
    ring = np.cos(turn) * first + np.sin(turn) * second
    grid = tip + length * (_ARROW[:, :1, None] * toward_tail + _ARROW[:, 1:, None] * ring)
    a = grid[:-1, :-1]
    b = grid[:-1, 1:]
    c = grid[1:, 1:]
    d = grid[1:, :-1]
    return np.concatenate([np.stack(part, axis=2).reshape(-1, 3, 3) for part in ((a, b, c), (a, c, d))])


def arrow_tip(mesh: Mesh, light: Array, view: View, length: float = ARROW_LENGTH) -> float:
    """In the subject's radii from its centre: just outside it, or nearer to keep the arrow on the screen."""
    subject = mesh.subject
    some = subject.points[:: max(len(subject.points) // 2000, 1)]
    reaches = (float((some @ light).max()) + 0.03) * np.linspace(1, 0.6, 40)
    tails = view.project(subject.file_from_unit((reaches + length)[:, None] * light))
    return float(reaches[np.argmax(abs(tails[:, 1]) < 0.97)])


def light_arrow(
    mesh: Mesh, toward: Vector, view: View, tip: float | None = None, length: float = ARROW_LENGTH
) -> Array:
    """Pointing at the subject's centre. One that is held keeps its `tip`, so as to stay under the mouse."""
    light = np.array(toward)
    tip = arrow_tip(mesh, light, view, length) if tip is None else tip
    return mesh.unit_from_file(mesh.subject.file_from_unit(arrow(tip * light, light, length)))


def arrow_length(lamp: Lamp, full_strength: float) -> float:
    """Its volume is in proportion to the strength, up to the `full_strength`."""
    share = min(lamp.strength / max(full_strength, 1e-300), 1)
    return ARROW_LENGTH * max(share ** (1 / 3), 0.3)


def arrowed_lamps(lamps: Sequence[Lamp], selected: int | None) -> dict[int, Lamp]:
    """The strongest of those that are not selected, by their numbers."""
    others = [(index, lamp) for index, lamp in enumerate(lamps) if index != selected and lamp.weight > 0]
    return dict(sorted(others, key=lambda other: -other[1].weight)[:MOST_HARD_LIGHTS])


def lamp_arrows(mesh: Mesh, lamps: Sequence[Lamp], view: View, full_strength: float) -> Array:
    """One for each lamp in turn."""
    return np.concatenate(
        [light_arrow(mesh, lamp.direction, view, length=arrow_length(lamp, full_strength)) for lamp in lamps]
    )


def frustum(mesh: Mesh, camera: Camera) -> Array:
    """The camera's pyramid, out to its target, with a small sensor that has a peak on top."""
    eye, target = (mesh.unit_from_file(np.array(point)) for point in (camera.eye, camera.target))
    columns = np.array([0, 1, 1, 0, 0.5]) * camera.width
    rows = np.array([0, 0, 1, 1, -0.3]) * camera.height
    rays = np.linalg.norm(eye - target) * camera.sensor_rays(columns, rows)
    far = eye + rays[:4]
    near = eye + 0.15 * rays
    around = [1, 2, 3, 0]
    pairs = (
        (np.tile(eye, (4, 1)), far),
        (far, far[around]),
        (near[:4], near[around]),
        (near[:2], near[[4, 4]]),
    )
    return np.concatenate([np.stack(pair, axis=1) for pair in pairs])


def sheet(edges: Array, lines: Array) -> Array:
    """The quadrilaterals that join edges to their shadows."""
    return np.concatenate([edges, lines[:, ::-1]], axis=1)


def faulty_edges(mesh: Mesh) -> tuple[Array, Array]:
    """The borders, and the edges at which more than two faces meet."""
    edges = mesh.edges
    return mesh.points[edges.ends[edges.face_counts == 1]], mesh.points[edges.ends[edges.face_counts > 2]]
