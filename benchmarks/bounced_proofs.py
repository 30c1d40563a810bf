"""Verdicts on path-traced images: `python -m benchmarks.bounced_proofs MESH [--impostors MESH...]`.

The subject has an albedo of 0.8 and is seen at 40×40, with α = 0.1 and τ = 2°. The targets are that at least
95% of Mitsuba's images of it are accepted and none is rejected, that every impostor is rejected with bounces
and without, and that the set-up with bounces takes at most twice the set-up without, in under 2 GB.
"""

import argparse
import resource
import sys
import time
from collections import Counter
from dataclasses import replace
from pathlib import Path

import numpy as np

import explorer
from benchmarks.path_traced import ALBEDO, AMBIENT, path_traced_images
from explorer.base.arrays import even_spread
from explorer.cones.proof.full_cone import FullCone
from explorer.io.meshes.load import load
from explorer.rendering.renderer import Renderer
from explorer.scene.camera import Camera
from explorer.scene.scene import Bounces, Scene

SIDE = 40
_OWN_LIGHTS = 12
_IMPOSTOR_LIGHTS = 3
_RENDERED_LIGHTS = 24


def report_set_up(scene: Scene) -> None:
    """In CPU time, which other programs disturb least."""
    knot = load("knot")
    FullCone(Scene(knot, Camera.framing(knot, size=4), 1)).prove(np.eye(4), 2)  # It loads the kernels.
    start = time.process_time()
    FullCone(replace(scene, bounces=0), AMBIENT)
    without = time.process_time() - start
    FullCone(scene, AMBIENT)
    whole = time.process_time() - start
    ratio = whole / without
    print(f"Set-up: {without:.1f} s without bounces, {whole:.1f} s with: {ratio:.2f}×, {_met(ratio <= 2)}")


def report_verdicts(
    title: str, scene: Scene, bounces: Bounces | None, images: np.ndarray, genuine: bool
) -> None:
    start = time.process_time()
    verdicts = [explorer.verify(scene.mesh, image, camera=scene.camera, bounces=bounces) for image in images]
    seconds = (time.process_time() - start) / len(images)
    counts = Counter(verdict.verdict for verdict in verdicts)
    if genuine:
        accepted = sum(verdict.verdict == "accept" and verdict.proven for verdict in verdicts)
        met = accepted >= 0.95 * len(images) and not counts["reject"]
        highs = [verdict.angle_high for verdict in verdicts]
        angles = f"the median within {np.median(highs):.2f}°, the farthest within {max(highs):.2f}°"
    else:
        met = counts["reject"] == len(images)
        angles = f"the nearest beyond {min(verdict.angle_low for verdict in verdicts):.2f}°"
    tally = ", ".join(f"{counts[outcome]} {outcome}" for outcome in ("accept", "undecided", "reject"))
    print(f"{title}: {tally}; {angles}; {seconds:.2f} s each; {_met(met)}", flush=True)


def _met(target: bool) -> str:
    return "met" if target else "missed"


def main() -> None:
    parser = argparse.ArgumentParser(description="Verify path-traced images, with bounces.")
    parser.add_argument("mesh", nargs="?", default="rabbit", help="a file or a sample's name")
    parser.add_argument("--impostors", nargs="+", default=[], help="meshes that stand where the subject does")
    parser.add_argument("--keep", type=Path, help="a folder in which Mitsuba's images are kept between runs")
    options = parser.parse_args()
    mesh = load(options.mesh)
    camera = Camera.framing(mesh, size=SIDE)
    scene = Scene(mesh.with_albedo(ALBEDO), camera, "all")
    name = Path(options.mesh).stem

    def traced(source: str, count: int, stem: str) -> np.ndarray:
        return path_traced_images(load(source), camera, count, options.keep and options.keep / f"{stem}.npy")

    report_set_up(scene)
    report_verdicts("Mitsuba's images", scene, "all", traced(options.mesh, _OWN_LIGHTS, name), True)
    renderer = Renderer(scene)
    rendered = np.stack([renderer.image(light, AMBIENT) for light in even_spread(_RENDERED_LIGHTS)])
    report_verdicts("Gnomon's images", scene, "all", rendered, True)
    if options.impostors:
        images = np.concatenate(
            [traced(other, _IMPOSTOR_LIGHTS, f"{Path(other).stem}_as_{name}") for other in options.impostors]
        )
        report_verdicts("Impostors, with bounces", scene, "all", images, False)
        report_verdicts("Impostors, without the option", scene, None, images, False)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    print(f"Peak memory: {peak / 1e9:.2f} GB, {_met(peak < 2e9)}")


if __name__ == "__main__":
    main()
