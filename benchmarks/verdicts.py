"""How often proven verdicts are right about who is shown: `python -m benchmarks.verdicts [MESH MESH...]`.

Each mesh is the subject in turn, with the defaults, and the others are its impostors. The test images are
rendered at five times the size and averaged, so they owe nothing to the proof's own samples.
"""

import argparse

import numpy as np

from explorer.cones.light_sets import random_lights
from explorer.cones.subject import ConeRenderer
from explorer.io.meshes.load import load
from explorer.io.meshes.samples import FACES
from explorer.mesh.mesh import Mesh
from explorer.rendering.renderer import Renderer
from explorer.scene.camera import Camera
from explorer.scene.scene import Scene
from explorer.verification.options import VerifyOptions
from explorer.verification.roc import LIGHTINGS
from explorer.verification.verifier import Verifier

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


def main(sources: list[str], count: int, bounces: int | None) -> None:
    meshes = [load(source) for source in sources]
    rng = np.random.default_rng(0)
    for mesh in meshes:
        camera = Camera.framing(mesh, size=SIDE)
        verifier = Verifier(Scene(mesh, camera), VerifyOptions(tau=TAU, bounces=bounces))
        own = [verifier.verify(image) for image in images_of(mesh, camera, count, rng)]
        others = [
            verifier.verify(image)
            for one in meshes
            if one is not mesh
            for image in images_of(one, camera, 15, rng)
        ]
        print(
            f"{mesh.name}: {sum(verdict.accept for verdict in own)} of {len(own)} accepted,",
            f"the farthest within {max(verdict.high for verdict in own):.2f}°;",
            f"{sum(verdict.outcome == 'reject' for verdict in others)} of {len(others)} impostors rejected,",
            f"the nearest beyond {min(verdict.low for verdict in others):.2f}°;",
            f"the largest sampling error {max(one.sampling_error.angle for one in own + others):.2f}°",
            flush=True,
        )


if __name__ == "__main__":
    parser = argparse.ArgumentParser("python -m benchmarks.verdicts")
    parser.add_argument("meshes", nargs="*", default=list(FACES))
    parser.add_argument("--count", type=int, default=100, help="own images under each kind of lighting")
    parser.add_argument("--bounces", type=int, help="as for gnomon verify")
    options = parser.parse_args()
    main(options.meshes, options.count, options.bounces)
