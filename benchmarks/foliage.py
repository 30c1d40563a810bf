"""The ambient image of loose leaves against that of a closed surface with as many triangles."""

import numpy as np

from benchmarks.row import Row, main, seconds
from explorer.io.meshes.load import load
from explorer.mesh.coarse import coarsened
from explorer.mesh.mesh import Mesh
from explorer.rendering.renderer import Renderer
from explorer.scene.camera import Camera
from explorer.scene.scene import Scene

_TRIANGLES = 20_000
_LEAF = 0.045
"""With leaves of this size in a cube of side 2, a ray through the middle meets about nine."""


def rows(mesh: Mesh) -> list[Row]:
    scan = coarsened(mesh, _TRIANGLES) if len(mesh.faces) > _TRIANGLES else mesh
    count = len(scan.faces)
    random = np.random.default_rng(0)
    corners = random.uniform(-1, 1, (count, 1, 3)) + _LEAF * random.normal(size=(count, 3, 3))
    leaves = load((corners.reshape(-1, 3), np.arange(3 * count).reshape(-1, 3)))
    ours, theirs = (seconds(lambda one=one: _ambient_image(one), 2) for one in (leaves, scan))
    return [Row("An ambient image of foliage", "of the mesh", ours, theirs, 1 / 5, f"{count:,} triangles")]


def _ambient_image(mesh: Mesh) -> None:
    Renderer(Scene(mesh, Camera.framing(mesh, size=200))).ambient_image()


if __name__ == "__main__":
    main(rows)
