"""How often a genuine image is rejected or left undecided. It times nothing.

    python -m benchmarks.sampling_error [--count N] ["MESH OPTION..."]...

Each scene is a mesh with the scene options of `gnomon verify`, such as "house.obj --ground --view 30,25".
Its test images are rendered at five times the size and averaged, so they owe nothing to the proof's samples.
"""

import argparse
import shlex
from collections import Counter
from dataclasses import replace

import click
import numpy as np

from explorer.base.arrays import Array, lengths
from explorer.cli.scene import SceneArguments, scene_options
from explorer.cones.light_sets import random_lights
from explorer.cones.subject import ConeRenderer
from explorer.rendering.renderer import Renderer
from explorer.scene.scene import Scene
from explorer.verification.options import VerifyOptions
from explorer.verification.roc import LIGHTINGS
from explorer.verification.verifier import Verifier

SCENES = ("sundial --ground --view 30,25", "nut --ground --view 30,35", "rabbit", "face1")
FINER = 5
TAU = 2.0
_GRAZING = np.sin(np.radians([0.5, 10]))
"""The heights of a light over the horizon."""
_FARTHEST = 10
"""Camera distances. What lies farther out is taken for a floor, and drawn in."""


@click.command()
@click.argument("source")
@scene_options(size=40, ambient=0.1)
def scene_of(source: str, arguments: SceneArguments) -> Scene:
    return arguments.open(source)


def drawn_in(scene: Scene) -> Scene:
    """A renderer lifts its rays by a share of the scene's size, so a huge floor would move the shadows."""
    target = np.array(scene.camera.target)
    reach = _FARTHEST * float(lengths(target - scene.camera.eye))
    vertices = np.clip(scene.model.vertices, target - reach, target + reach)
    return replace(scene, model=replace(scene.model, vertices=vertices))


def genuine_images(scene: Scene, count: int, rng: np.random.Generator) -> Array:
    """A quarter each under uniform, extreme and grazing lights, and under mixtures of three of those."""
    height, width = scene.camera.shape
    each = count // 4
    lights = [random_lights(each, rng, band) @ scene.camera.axes for band in LIGHTINGS.values()]
    lights.append(random_lights(each, rng, _GRAZING) @ scene.compass.axes)
    fine = ConeRenderer(Renderer(drawn_in(scene).resized((FINER * width, FINER * height))))
    single = fine.images(np.concatenate(lights)).reshape(-1, height, FINER, width, FINER).sum(axis=(2, 4))
    chosen = single[rng.integers(len(single), size=(count - len(single), 3))]
    mixed = np.einsum("nk,nkhw->nhw", rng.dirichlet(np.ones(3), len(chosen)), chosen)
    return np.concatenate([single, mixed])


def outcomes(scene: Scene, images: Array) -> Counter[str]:
    """Without interreflection, which could only spare more of them."""
    verifier = Verifier(scene, VerifyOptions(tau=TAU, bounces=0))
    full = verifier.prepare().prover.full_cone(0)
    found = Counter[str]()
    for image in images:
        # Neither narrower bounds nor the sampling error can undo an acceptance, so both are spared.
        if full.prove(image, TAU, precision=90).verdict == "accept":
            found["accept"] += 1
            continue
        verdict = verifier.verify(image)
        error = verdict.sampling_error
        found[verdict.outcome] += 1
        print(
            f"  {verdict.outcome}: {verdict.proof.interval}, with an error of {error.angle:.2f}°;",
            f"a rejection had to clear {error.to_clear(TAU):.2f}°",
            flush=True,
        )
    return found


def main() -> None:
    parser = argparse.ArgumentParser(
        "python -m benchmarks.sampling_error", description=__doc__.split("\n")[0]
    )
    parser.add_argument("scenes", nargs="*", default=SCENES)
    parser.add_argument("--count", type=int, default=3000, help="images in all")
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    rng = np.random.default_rng(options.seed)
    total = Counter[str]()
    for line in options.scenes:
        scene = scene_of(shlex.split(line), standalone_mode=False)
        found = outcomes(scene, genuine_images(scene, -(-options.count // len(options.scenes)), rng))
        print(f"{line}: {dict(found)}", flush=True)
        total += found
    print(f"Of {total.total():,}: {total['reject']} rejected, {total['undecided']} undecided")


if __name__ == "__main__":
    main()
