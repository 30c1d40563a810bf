"""The angle solver against scipy.optimize.nnls, and a reduced cone against the dense one.

python benchmarks/angles.py [SUBJECT IMPOSTOR]

Times are CPU times with BLAS on one thread, so that more cores favour neither side.
"""

import sys
import time
import tracemalloc
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
from scipy.optimize import nnls
from threadpoolctl import threadpool_limits

from explorer.base.arrays import Array, unit
from explorer.cones.cone import Cone
from explorer.cones.reduction.reduce import reduce
from explorer.cones.roc import LIGHTINGS
from explorer.cones.subject import Subject
from explorer.cones.trial_images import seen_as
from explorer.imaging.camera import Camera
from explorer.imaging.light_sets import random_lights
from explorer.imaging.renderer import Renderer
from explorer.mesh.load import load

PEER_IMAGES = 20


def timed(work: Callable[..., Any], *arguments: Any) -> tuple[Any, float]:
    start = time.process_time()
    return work(*arguments), 1000 * (time.process_time() - start)


def scipy_angles(columns: Array, images: Array) -> Array:
    return np.degrees(np.arcsin([nnls(columns, image)[1] for image in unit(images)]))


def against_scipy(name: str, cone: Cone, images: Array) -> None:
    """Our time includes making the Gram matrix."""
    step = len(images) // PEER_IMAGES
    columns = np.ascontiguousarray(unit(np.asarray(cone.images).T).T)
    ours, our_time = timed(lambda: replace(cone).solver.angles(images))
    theirs, their_time = timed(scipy_angles, columns, images[::step])
    each, peer = our_time / len(ours), their_time / len(theirs)
    print(
        f"{name:<22}{np.median(ours):7.1f}°{each:9.3f} ms{peer:9.1f} ms{peer / each:8.0f}×"
        f"{abs(ours[::step] - theirs).max():12.1e}°"
    )


def one_image(name: str, cone: Cone, images: Array) -> None:
    factors = cone.factors
    parts = (
        [cone.images]
        if factors is None
        else [factors.left, factors.right, factors.sparse.data, factors.sparse.indices]
    )
    stored = sum(np.asarray(part).nbytes for part in parts)
    _, first = timed(lambda: replace(cone).solver.project(images[:1]))
    cone = replace(cone)
    tracemalloc.start()
    cone.solver.project(images[:1])
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    later = np.mean([timed(cone.solver.project, image[None])[1] for image in images])
    print(
        f"{name:<10}{first:10.1f} ms{later:10.2f} ms{stored / 1e6:10.1f} MB{(stored + peak) / 1e6:10.1f} MB"
    )


def main(genuine: str = "face1", impostor: str = "face2") -> None:
    mesh, rng = load(genuine), np.random.default_rng(0)
    subject = Subject(Renderer(mesh, Camera.framing(mesh, size=40)))
    cone = subject.cone("grid2592")
    other, axes = seen_as(cone, load(impostor)), subject.renderer.camera.axes
    batch = np.concatenate([
        one.images(random_lights(count, rng, band) @ axes)
        for band in LIGHTINGS.values()
        for one, count in ((subject, 500), (other, 1500))
    ])  # fmt: skip
    rabbit = load("rabbit")
    unlike = Subject(Renderer(rabbit, Camera.framing(rabbit, size=40))).images(random_lights(1000, rng))
    replace(cone).solver.angles(batch[:1])  # Compiles.
    print(f"{cone.name}, {cone.pixels}×{cone.columns}")
    print(f"{'images':<22}{'angle':>8}{'Gnomon':>12}{'SciPy':>12}{'ratio':>9}{'difference':>13}")
    against_scipy("the ROC's (4,000)", cone, batch)
    against_scipy("a rabbit (1,000)", cone, unlike)
    against_scipy("uniform noise (1,000)", cone, rng.random((1000, cone.pixels)))
    reduction = reduce(np.asarray(cone.images), 0.11)
    print(f"\n{'one image':<10}{'first':>13}{'later':>13}{'stored':>13}{'peak':>13}")
    one_image("dense", cone, batch[::40])
    one_image("reduced", cone.reduced(reduction.factors, reduction.gamma_certified), batch[::40])


if __name__ == "__main__":
    with threadpool_limits(1):
        main(*sys.argv[1:])
