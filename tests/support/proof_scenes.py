"""Small scenes for proofs, with a ray tracer and a search for bad lights that share no code with them."""

from dataclasses import dataclass
from functools import cache

import numpy as np
import trimesh

from explorer.cones.proof.full_cone import FullCone
from explorer.cones.proof.proof import Points
from explorer.cones.proof.sampled_camera import SampledCamera
from explorer.mesh.mesh import Mesh
from explorer.scene.camera import Camera
from explorer.scene.scene import Scene
from explorer.shadows.skies.chart import FRAME, LightCells
from tests.support.awkward_parts import box, floor, quad, random_lights, random_points, welded

SIDE = 4


def _soup(rng):
    return [floor(), (rng.normal(size=(36, 3)) * 0.7 + [0, 0, 1], np.arange(36).reshape(-1, 3))]


def _closed(rng):
    ball = trimesh.creation.icosphere(1)
    return [(ball.vertices * rng.uniform(0.4, 1.3, (len(ball.vertices), 1)), ball.faces)]


def _non_manifold(rng):
    """Triangles among a few vertices, so that edges have up to many faces, wound any way."""
    faces = np.unique(np.sort([rng.choice(8, 3, replace=False) for _ in range(22)]), axis=0)
    return [(rng.normal(size=(8, 3)), rng.permuted(faces, axis=1))]


def _axis_aligned(rng):
    """Boxes on a grid: flush, touching and overlapping, with T-junctions."""
    lows = np.column_stack([rng.integers(-2, 2, (5, 2)), rng.integers(0, 2, 5)])
    return [floor(3), *(box(low, low + rng.integers(1, 3, 3)) for low in lows)]


def roof(width):
    """A floor under two sheets with a slit between them."""
    left = quad((-3, -3, 1), (0, -3, 1), (0, 3, 1), (-3, 3, 1))
    return [floor(1), left, quad((width, -3, 1), (3, -3, 1), (3, 3, 1), (width, 3, 1))]


def _slit(rng):
    return roof(10.0 ** -rng.integers(2, 9))


def _thin(rng):
    """Wires and blades, far thinner than a cell."""
    places = rng.uniform(-1, 1, (4, 2))
    widths = 10.0 ** -rng.integers(2, 7, 4)
    return [
        floor(),
        *(box((x, y, 0), (x + w, y + w**0.3, 2)) for (x, y), w in zip(places, widths, strict=True)),
    ]


_KINDS = {
    "open": _soup,
    "closed": _closed,
    "non-manifold": _non_manifold,
    "axis-aligned": _axis_aligned,
    "slit": _slit,
    "thin": _thin,
}
KINDS = tuple(_KINDS)


def clear(mesh, origins, lights):
    """(lights, origins) bool, by Cramer's rule for every ray and triangle in the file's coordinates."""
    a, b, c = (mesh.vertices[corner][None] - origins[:, None] for corner in mesh.faces.T)
    sides = np.stack([np.cross(a, b - a), np.cross(b, c - b), np.cross(c, a - c)])
    sides *= np.sign(np.einsum("sfx,sfx->sf", np.cross(b - a, c - a), a))[..., None]
    turns = (lights @ sides.reshape(-1, 3).T).reshape(len(lights), 3, *a.shape[:2])
    return ~((turns[:, 0] > 0) & (turns[:, 1] > 0) & (turns[:, 2] > 0)).any(axis=2)


@dataclass
class SampledScene:
    mesh: Mesh
    sampled: SampledCamera

    def cone(self, ambient, bounces=0):
        camera = Camera.framing(self.mesh, size=SIDE)
        return FullCone(Scene(self.mesh, camera, bounces), ambient, sampled=self.sampled)

    def direct(self, lights):
        """(n, pixels): ȳ[u], by rays from the samples that the proof names."""
        points = self.sampled.points
        values = (
            points.gains * np.maximum(lights @ points.normals.T, 0) * clear(self.mesh, points.points, lights)
        )
        return values @ (points.pixels[:, None] == np.arange(SIDE * SIDE))

    def hard_lights(self, rng, count=500):
        """Anywhere; along the axes; on cells' borders and corners; and on and beside the samples' arcs."""
        axes = np.array([v for v in np.ndindex(3, 3, 3) if v != (1, 1, 1)]) - 1.0
        side = int(rng.choice([8, 32, 128, 512]))
        corners = LightCells(side, *rng.integers(0, [[4], [side], [2 * side]], (3, count // 2))).corners()
        share = rng.random((count // 2, 1)) * (rng.random((count // 2, 1)) < 0.7)
        borders = share * corners[:, 1 + 2 * rng.integers(2)] + (1 - share) * corners[:, 0]
        # Exactly on the borders of the chart's lunes.
        seams = (
            rng.choice([-1.0, 1.0], (count // 4, 3)) * [1, 1, 0]
            + rng.normal(size=(count // 4, 1)) * [0, 0, 1]
        ) @ FRAME
        ends = self.mesh.vertices[
            self.mesh.edges.ends[rng.integers(len(self.mesh.edges.ends), size=3 * count)]
        ]
        share = rng.random((3 * count, 1)) * (rng.random((3 * count, 1)) < 0.8)
        spots = share * ends[:, 0] + (1 - share) * ends[:, 1]
        # Not right on an edge, where the test's own rays would leak between two faces.
        spots += rng.normal(size=spots.shape) * 10.0 ** rng.uniform(-10, -2, (3 * count, 1))
        arcs = spots - rng.choice(self.sampled.points.points, 3 * count)
        lights = np.concatenate([rng.normal(size=(count, 3)), axes, borders, seams, arcs])
        return lights / np.linalg.norm(lights, axis=1, keepdims=True)

    def worst(self, score, rng, count=500):
        """The highest `score` of images ȳ[u] from hard lights, and from climbing on from the best."""
        lights = self.hard_lights(rng, count)
        values = score(self.direct(lights))
        for step in 10.0 ** -np.arange(1, 6, 0.7):
            trials = lights[np.argsort(-values)[:8]].repeat(8, axis=0) + step * rng.normal(size=(64, 3))
            trials /= np.linalg.norm(trials, axis=1, keepdims=True)
            lights = np.concatenate([lights, trials])
            values = np.append(values, score(self.direct(trials)))
        return values.max(), lights[np.argsort(-values)]


def scene_of(mesh, seed=0, traced=None, faces=None):
    """Three samples a pixel, anywhere on the mesh. With `traced`, the skies are wrongly that mesh's."""
    rng = np.random.default_rng(seed)
    count = 3 * SIDE * SIDE
    chosen, weights = random_points(mesh, count, seed)
    chosen = chosen if faces is None else rng.choice(faces, count)
    places = mesh.file_from_unit(mesh.ray_origins(chosen, weights).astype(float))
    # A sample's normal is the mean of several faces', so with odd seeds some lean.
    normals = mesh.normals[chosen] + 0.2 * random_lights(count, seed) * (
        rng.random((count, 1)) < 0.5 * (seed % 2)
    )
    normals /= np.linalg.norm(normals, axis=1, keepdims=True)
    points = Points(places, normals, rng.uniform(0.2, 1, count), np.arange(count) // 3, chosen)
    return SampledScene(mesh, SampledCamera(traced or mesh, points))


@cache
def random_scene(kind, seed):
    mesh = welded(*_KINDS[kind](np.random.default_rng(seed)))
    if seed % 2:
        mesh = Mesh.unrepaired(mesh.vertices * 64 + [4096, -1024, 0], mesh.faces)
    lowest = np.flatnonzero(mesh.vertices[mesh.faces, 2].max(axis=1) == mesh.vertices[:, 2].min())
    return scene_of(mesh, seed, faces=lowest if kind in ("slit", "thin") else None)


SCENES = [(kind, seed) for kind in KINDS for seed in (0, 1)]
