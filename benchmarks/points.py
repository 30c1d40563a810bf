"""How often six clicks, with no focal length, end in acceptance. It times nothing.

    python -m benchmarks.points FOLDER [NAME...] [--trials N] [--bunched]

A folder holds NAME.ply, and photographs NAME_*.png with their cameras NAME_*.json. Those cameras only say
where the simulated clicks go.
"""

import argparse
from collections import Counter
from pathlib import Path

import numpy as np

from explorer.base.arrays import Array, lengths
from explorer.io.camera_file import read_camera
from explorer.io.meshes.load import load
from explorer.mesh.mesh import Mesh
from explorer.scene.camera import Camera
from explorer.scene.scene import Scene
from explorer.verification.options import VerifyOptions
from explorer.verification.photographs.camera_trial import verify_with_origin
from explorer.verification.photographs.photograph import read_photograph
from explorer.verification.photographs.point_camera import camera_from_points

_CLICKS = 6
_ERROR = 1.0
"""Pixels: the standard deviation of each click's column, and of its row."""
_CHOICES = 30
# Interreflection is only tried before a rejection, so leaving it out can only lower the share.
_OPTIONS = VerifyOptions(align=True, bounces=0)


def clicks(mesh: Mesh, camera: Camera, is_spread: bool, rng: np.random.Generator) -> Array:
    """(6, 5) on random vertices that are seen. If spread, each is the farthest of 30 from those before."""
    to_eye = mesh.unit_from_file(np.array(camera.eye)) - mesh.points
    seen = mesh.vertices[~mesh.rays.blocked(mesh.points + 0.01 * to_eye / lengths(to_eye)[:, None], to_eye)]
    places = camera.pixels_of(seen)
    is_inside = ((places > 4 * _ERROR) & (places < np.subtract(camera.shape[::-1], 4 * _ERROR))).all(axis=1)
    offered = rng.choice(np.flatnonzero(is_inside), _CHOICES, replace=False)
    chosen = list(offered[: 1 if is_spread else _CLICKS])
    while len(chosen) < _CLICKS:
        chosen.append(offered[lengths(places[offered, None] - places[chosen]).min(axis=1).argmax()])
    return np.hstack([places[chosen] + rng.normal(0, _ERROR, (_CLICKS, 2)), seen[chosen]])


def main() -> None:
    parser = argparse.ArgumentParser("python -m benchmarks.points", description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("names", nargs="*", help="the objects; all if none is named")
    parser.add_argument("--trials", type=int, default=1, help="for each photograph")
    parser.add_argument("--bunched", action="store_true", help="click at random, and not far apart")
    options = parser.parse_args()
    rng = np.random.default_rng(0)
    for name in options.names or sorted(path.stem for path in options.folder.glob("*.ply")):
        mesh = load(options.folder / f"{name}.ply")
        outcomes = Counter[str]()
        for path in sorted(options.folder.glob(f"{name}_*.png")):
            photograph = read_photograph(path)
            true = read_camera(path.with_suffix(".json"), photograph.shape)
            for _ in range(options.trials):
                pairs = clicks(mesh, true, not options.bunched, rng)
                camera, origin = camera_from_points(pairs, photograph, mesh, None)
                verdict, _ = verify_with_origin(Scene(mesh, camera), photograph, origin, _OPTIONS)
                outcomes[verdict.outcome] += 1
                print(f"{path.name}  {verdict.outcome}  focal length × {camera.focal / true.focal:.2f}")
        print(f"{name}: {outcomes['accept']} of {outcomes.total()} accepted, {outcomes['reject']} rejected")


if __name__ == "__main__":
    main()
