"""How near real lights come to a certified δ: `python -m benchmarks.slack MESH [ALPHA,DELTA...]`.

The images are made with Embree's rays from the proof's samples, and measured with SciPy.
"""

import sys

import numpy as np
from scipy.optimize import nnls

from explorer.base.arrays import even_spread, lengths, unit
from explorer.cones.cone import Cone
from explorer.cones.interval import rounded_up
from explorer.cones.proof.delta import certify
from explorer.cones.proof.full_cone import FullCone
from explorer.io.meshes.load import load
from explorer.scene.camera import Camera
from explorer.scene.scene import Scene


def worst_found(full: FullCone, cone: Cone, rng: np.random.Generator) -> tuple[float, float]:
    """The largest sine for a single light, climbing from the worst of 20,000, and for a mixture of those."""
    lights = even_spread(20_000)
    columns = cone.images
    sines_of = cone.solver.sines
    sines = sines_of(full.whole(full.columns(lights).images))
    for step in np.geomspace(0.02, 0.0005, 8):
        trials = unit(lights[np.argsort(-sines)[:100]].repeat(6, axis=0) + step * rng.normal(size=(600, 3)))
        lights = np.concatenate([lights, trials])
        sines = np.append(sines, sines_of(full.whole(full.columns(trials).images)))
    points = full.sampled.points
    fill = full.ambient * full.whole(full.sampled.ambient_image)
    origins = full.mesh.unit_from_file(points.points)
    images = []
    for light in lights[np.argsort(-sines)[:600:10]]:
        lit = points.gains * np.maximum(points.normals @ light, 0) * ~full.mesh.rays.blocked(origins, light)
        images.append(unit(np.bincount(points.pixels, lit, len(fill)) + fill))
    mixtures = rng.dirichlet(np.full(len(images), 0.05), 2000) @ images
    farthest = [images[:5], mixtures[np.argsort(-sines_of(mixtures))[:5]]]
    single, mixed = (max(nnls(columns, image)[1] / lengths(image) for image in some) for some in farthest)
    return single, mixed


def main(source: str, *cases: str) -> None:
    mesh = load(source)
    for case in cases or ("1,0.1", "0.1,0.3", "1,0.05"):
        ambient, delta = map(float, case.split(","))
        full = FullCone(Scene(mesh, Camera.framing(mesh, size=40)), ambient)
        made = certify(full, target=delta)
        single, mixed = worst_found(full, made.cone, np.random.default_rng(0))
        print(
            f"α = {ambient:g}: {made.cone.columns:,} images, δ ≤ {rounded_up(made.cone.certified)} by",
            f"{made.cells:,} cells; the worst light found reaches {single:.4f}, and a mixture {mixed:.4f}",
            flush=True,
        )


if __name__ == "__main__":
    main(*sys.argv[1:])
