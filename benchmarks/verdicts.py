"""How often proven verdicts are right about who is shown: `python -m benchmarks.verdicts [MESH MESH...]`.

Each mesh is the subject in turn, with the defaults, and the others are its impostors. The test images are
rendered at five times the size and averaged, so they owe nothing to the proof's own samples.
"""

import sys

import numpy as np

from explorer.cones.light_sets import random_lights
from explorer.cones.proof.full_cone import FullCone
from explorer.cones.subject import ConeRenderer
from explorer.io.meshes.load import load
from explorer.io.meshes.samples import FACES
from explorer.mesh.mesh import Mesh
from explorer.rendering.renderer import Renderer
from explorer.scene.camera import Camera
from explorer.scene.scene import Scene
from explorer.verification.roc import LIGHTINGS

SIDE = 40
FINER = 5
TAU = 2.0


def images_of(mesh: Mesh, camera: Camera, count: int, rng: np.random.Generator) -> np.ndarray:
    """So many each under uniform lights, extreme lights, and mixtures of three."""
    subject = ConeRenderer(Renderer(Scene(mesh, camera.resized(SIDE * FINER))))
    lights = np.concatenate([random_lights(count, rng, band) for band in LIGHTINGS.values()]) @ camera.axes
    single = subject.images(lights).reshape(-1, SIDE, FINER, SIDE, FINER).sum(axis=(2, 4))
    chosen = single[rng.integers(len(single), size=(count, 3))]
    return np.concatenate([single, np.einsum("nk,nkhw->nhw", rng.dirichlet(np.ones(3), count), chosen)])


def main(sources: list[str]) -> None:
    meshes = [load(source) for source in sources]
    rng = np.random.default_rng(0)
    for mesh in meshes:
        camera = Camera.framing(mesh, size=SIDE)
        full = FullCone(Scene(mesh, camera))
        own = [full.prove(image, TAU) for image in images_of(mesh, camera, 100, rng)]
        others = [
            full.prove(image, TAU)
            for one in meshes
            if one is not mesh
            for image in images_of(one, camera, 15, rng)
        ]
        print(
            f"{mesh.name}: {sum(proof.verdict == 'accept' for proof in own)} of {len(own)} accepted,",
            f"the farthest within {max(proof.high for proof in own):.2f}°;",
            f"{sum(proof.verdict == 'reject' for proof in others)} of {len(others)} impostors rejected,",
            f"the nearest beyond {min(proof.low for proof in others):.2f}°;",
            f"widest interval {max(proof.high - proof.low for proof in own + others):.2f}°",
            flush=True,
        )


if __name__ == "__main__":
    main(sys.argv[1:] or list(FACES))
