"""Small meshes that are hard on shadows, exactly as built."""

import numpy as np
import trimesh

from explorer.mesh.mesh import Mesh
from sample_meshes import exact


def welded(*parts):
    """One mesh from (vertices, faces) pairs, with equal vertices joined."""
    corners = np.concatenate([np.asarray(vertices, float)[np.asarray(faces)] for vertices, faces in parts])
    vertices, numbers = np.unique(corners.reshape(-1, 3).round(12) + 0.0, axis=0, return_inverse=True)
    return Mesh.unrepaired(vertices, numbers.reshape(-1, 3))


def box(low, high):
    made = trimesh.creation.box(bounds=[low, high])
    return made.vertices, made.faces


def quad(*corners):
    return corners, [(0, 1, 2), (0, 2, 3)]


def flipped(part):
    return part[0], np.asarray(part[1])[:, ::-1]


def floor(side=2, z=0):
    return quad((-side, -side, z), (side, -side, z), (side, side, z), (-side, side, z))


def toy():
    return Mesh.unrepaired(*exact.toy())


def hemisphere(rings=24):
    """The inside of the unit sphere below y = 0."""
    return Mesh.unrepaired(*exact.lathe(exact.arc((0, 0), 1, 0, -90, rings), 4 * rings))


def _moebius(steps=40):
    turn = 2 * np.pi * np.arange(steps + 1)[:, None] / steps
    across = np.array([-0.4, 0.4])
    radius = 1 + across * np.cos(turn / 2)
    vertices = np.stack([radius * np.cos(turn), radius * np.sin(turn), across * np.sin(turn / 2)], axis=2)
    first = 2 * np.arange(steps)[:, None]
    return vertices.reshape(-1, 3), np.concatenate([first + np.array(f) for f in ([0, 1, 3], [0, 3, 2])])


def _soup(count=30):
    return np.random.default_rng(0).normal(size=(3 * count, 3)), np.arange(3 * count).reshape(-1, 3)


_FIN = quad((0, -1, 0), (0, 1, 0), (0, 1, 1), (0, -1, 1))
_HALVES = (
    quad((-2, -1, 0), (0, -1, 0), (0, 1, 0), (-2, 1, 0)),
    quad((0, -1, 0), (2, -1, 0), (2, 1, 0), (0, 1, 0)),
)
_PARTS = {
    "toy": [exact.toy()],
    "three faces on an edge": [*_HALVES, _FIN],
    "touching": [box((-2, -2, -1), (2, 2, 0)), box((-0.5, -0.5, 0), (0.5, 0.5, 1))],
    "piercing": [box((-2, -2, -1), (2, 2, 0)), box((-0.5, -0.5, -2), (0.5, 0.5, 1))],
    "table": [floor(), box((-1, -1, 1), (1, 1, 1.25)), box((-0.25, -0.25, 0), (0.25, 0.25, 1))],
    "cavity": [box((-2, -2, -2), (2, 2, 2)), flipped(box((-1, -1, -1), (1, 1, 1)))],
    "two-sided sheet": [floor(), floor(0.5, 1), flipped(floor(0.5, 1))],
    "moebius": [_moebius()],
    "soup": [_soup()],
}
AWKWARD = tuple(_PARTS)


def awkward(name):
    return welded(*_PARTS[name])


def random_points(mesh, count, seed=0):
    """Faces and barycentric weights, uniform by area."""
    rng = np.random.default_rng(seed)
    return rng.choice(len(mesh.faces), count, p=mesh.face_areas / mesh.area), rng.dirichlet([1, 1, 1], count)


def random_lights(count, seed=0):
    lights = np.random.default_rng(seed).normal(size=(count, 3))
    return lights / np.linalg.norm(lights, axis=1, keepdims=True)
