"""The angle solver against scipy.optimize.nnls, and a reduced cone against the dense one.

The cone is the ROC experiment's, of face1. The mesh gives the images that are far from it.
Times against SciPy are CPU times with BLAS on one thread, so that more cores favour neither side.
"""

import time
from collections.abc import Callable
from dataclasses import replace

import numpy as np
from scipy.optimize import nnls
from threadpoolctl import threadpool_limits

from benchmarks.row import Row, main
from explorer.base.arrays import Array, unit
from explorer.cones.cone import Cone
from explorer.cones.cost import verification_cost
from explorer.cones.light_sets import random_lights
from explorer.cones.reduction.reduce import reduce_cone
from explorer.cones.subject import ConeRenderer
from explorer.io.meshes.load import load
from explorer.mesh.mesh import Mesh
from explorer.rendering.renderer import Renderer
from explorer.scene.camera import Camera
from explorer.scene.scene import Scene
from explorer.verification.roc import LIGHTINGS
from explorer.verification.trial_images import seen_as

_PEER_IMAGES = 20


def framed(mesh: Mesh) -> ConeRenderer:
    return ConeRenderer(Renderer(Scene(mesh, Camera.framing(mesh, size=40))))


def _seconds_each(angles: Callable[[], Array]) -> tuple[Array, float]:
    with threadpool_limits(1):
        start = time.process_time()
        found = angles()
        return found, (time.process_time() - start) / len(found)


def _against_scipy(name: str, cone: Cone, images: Array, target: float) -> Row:
    """Our time includes making the Gram matrix."""
    step = len(images) // _PEER_IMAGES
    columns = np.ascontiguousarray(unit(np.asarray(cone.images).T).T)
    ours, our_time = _seconds_each(lambda: replace(cone).solver.angles(images))
    sines, peer_time = _seconds_each(lambda: np.array([nnls(columns, y)[1] for y in unit(images[::step])]))
    difference = abs(ours[::step] - np.degrees(np.arcsin(sines))).max()
    work = f"One angle of {len(images):,}, {cone.pixels}×{cone.columns}: {name}"
    note = f"median {np.median(ours):.1f}°; agree within {difference:.0e}°"
    return Row(work, "scipy.optimize.nnls", our_time, peer_time, target, note)


def _against_dense(cone: Cone, images: Array) -> list[Row]:
    dense, small = (verification_cost(one, images) for one in (cone, reduce_cone(cone, 0.11)[0]))
    memory = f"{small.memory_bytes / 1e6:.1f} MB of memory against {dense.memory_bytes / 1e6:.1f}"
    stored = f"{small.stored_bytes / 1e6:.1f} MB stored against {dense.stored_bytes / 1e6:.1f}"
    return [
        Row(
            "Reduced cone, the first image", "dense cone", small.first_seconds, dense.first_seconds, 1, stored
        ),
        Row("Reduced cone, a later image", "dense cone", small.seconds, dense.seconds, 1, memory),
    ]


def rows(mesh: Mesh) -> list[Row]:
    subject = framed(load("face1"))
    rng = np.random.default_rng(0)
    cone = subject.cone("grid2592")
    axes = subject.renderer.camera.axes
    faces = [subject, *(seen_as(cone, load(f"face{k}")) for k in (2, 3, 4))]
    batch = np.concatenate(
        [face.images(random_lights(500, rng, band) @ axes) for band in LIGHTINGS.values() for face in faces]
    )
    far = framed(mesh).images(random_lights(1000, rng))
    cone.solver.angles(batch[:1])  # Compiles.
    return [
        _against_scipy("the ROC's images", cone, batch, 100),
        _against_scipy(f"images of {mesh.name}", cone, far, 50),
        _against_scipy("uniform noise", cone, rng.random((1000, cone.pixels)), 50),
        *_against_dense(cone, batch[::40]),
    ]


if __name__ == "__main__":
    main(rows)
