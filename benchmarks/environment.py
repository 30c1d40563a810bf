"""A 200×200 colour image under an environment map, against Mitsuba's vectorised renderer at equal error.

`python -m benchmarks.environment [MESH] [MAP]...` takes files or skies. By default, clear and overcast.

The peer is Mitsuba's `direct` integrator in the variant `llvm_ad_rgb`, with its low-discrepancy sampler. It
samples the map alone, or the map and the surface, whichever is quicker at equal error. Each side's time is
that of one more image, after its set-up and compiling.
"""

import argparse
import sys
import time
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import drjit as dr
import mitsuba as mi
import numpy as np

from benchmarks.row import Row, print_rows
from explorer.base.arrays import Array
from explorer.base.errors import InputError
from explorer.io.environments import open_environment
from explorer.io.meshes.load import load
from explorer.mesh.mesh import Mesh
from explorer.rendering.renderer import Renderer
from explorer.scene.camera import Camera
from explorer.scene.environment import Environment
from explorer.scene.lighting import Lighting
from explorer.scene.scene import Scene
from tests.support.mitsuba_scene import (
    in_model_units,
    mitsuba_map,
    mitsuba_sensor,
    mitsuba_shape,
    relative_error,
)

_SKIES = "clear", "overcast"
_ERROR = 0.01
_ALBEDO = 0.8
_SAMPLES = 1024
"""A pixel, in one image of the peer: about what it needs. Its sampler takes only powers of 4."""
_TRIAL_SAMPLES = 16
_PASSES = 3
_STRATEGIES = {"sampling the map": 0, "multiple importance sampling": 1}
"""With how many samples of the surface's reflectance go with each of the map."""
_OLD_LLVM = (
    "environment: left out, because Mitsuba's vectorised renderer aborts with LLVM 15 and older. "
    "Install a newer one, such as Debian's libllvm19, or name one in DRJIT_LIBLLVM_PATH."
)


class _PeerImages(NamedTuple):
    mean: Array
    seconds: float
    """Of one image."""
    error: float
    """Of one image, relative, from the differences between several."""


def rows(mesh: Mesh, maps: Sequence[str] = _SKIES) -> list[Row]:
    mi.set_variant("llvm_ad_rgb")
    if dr.detail.llvm_version()[0] <= 15:
        print(_OLD_LLVM, file=sys.stderr)
        return []
    scene = Scene(mesh, Camera.framing(mesh), albedo=_ALBEDO)
    Renderer(scene.resized(8)).image((0, 0, 1))  # It loads the kernels.
    renderer, set_up = _timed(lambda: Renderer(scene))
    return [_row(renderer, open_environment(name), set_up) for name in maps]


def _row(renderer: Renderer, environment: Environment, set_up: float) -> Row:
    """The peer's time is scaled to our error, taking its own to fall as one over the root of its samples."""
    peer = partial(_peer_images, renderer.mesh, renderer.camera, environment)
    trials = {name: peer(name, _TRIAL_SAMPLES) for name in _STRATEGIES}
    strategy = min(trials, key=lambda name: trials[name].seconds * trials[name].error ** 2)
    theirs = peer(strategy, _SAMPLES)
    for count in (32, 48, 64, 96, 128, 192, 256, 384, 512, 1024):
        lighting = Lighting(environment=replace(environment, light_count=count))
        image, ours = _timed(partial(renderer.render, lighting, colour=True))
        # The reference's own noise is independent of our error, and is taken out.
        error = max(relative_error(image, theirs.mean) ** 2 - theirs.error**2 / _PASSES, 1e-8) ** 0.5
        if error <= _ERROR:
            break
    scale = (theirs.error / error) ** 2
    return Row(
        f"An image under {environment.source.label}, 200×200, CPU time",
        f"Mitsuba, {strategy}, {scale * _SAMPLES:,.0f} samples, equal error",
        ours,
        scale * theirs.seconds if error <= _ERROR else 0.0,
        5,
        f"error {error:.2%} with {count} lights; our camera's set-up takes {set_up:.2f} s more",
    )


def _timed(work: Callable[[], object]) -> tuple:
    """With the CPU time of all threads. Both sides fill the cores, and other programs disturb it less."""
    start = time.process_time()
    return work(), time.process_time() - start


def _peer_images(
    mesh: Mesh, camera: Camera, environment: Environment, strategy: str, samples: int
) -> _PeerImages:
    scene = mi.load_dict(
        {
            "type": "scene",
            "shape": mitsuba_shape(mesh, _ALBEDO),
            "map": mitsuba_map(environment.map.radiance),
            "sensor": mitsuba_sensor(mesh, camera, samples, "ldsampler"),
        }
    )
    counts = {"emitter_samples": 1, "bsdf_samples": _STRATEGIES[strategy]}
    integrator = mi.load_dict({"type": "direct", "hide_emitters": True, **counts})

    def render(seed: int) -> Array:
        return in_model_units(mi.render(scene, integrator=integrator, seed=seed), camera)

    images, times = zip(*(_timed(partial(render, seed)) for seed in range(_PASSES)), strict=True)
    mean = np.mean(images, axis=0)
    return _PeerImages(mean, min(times), np.sqrt(np.var(images, axis=0, ddof=1).sum()) / np.linalg.norm(mean))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description="Time an image under a map against Mitsuba.")
    parser.add_argument("mesh", nargs="?", default="rabbit", help="a file or a sample's name")
    parser.add_argument("maps", nargs="*", default=_SKIES, help="files, or skies' names")
    options = parser.parse_args()
    try:
        print_rows(rows(load(options.mesh), options.maps))
    except InputError as error:
        parser.error(str(error))
