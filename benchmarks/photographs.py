"""How often photographs get the right verdict. It times nothing.

    python -m benchmarks.photographs heads HEAD.ply OTHER.ply... [--count N]
    python -m benchmarks.photographs folder FOLDER

A folder holds NAME.ply, and photographs NAME_*.png with their cameras NAME_*.json.
"""

import argparse
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from explorer.base.arrays import unit
from explorer.cones.light_sets import random_lights
from explorer.io.camera_file import read_camera
from explorer.io.meshes.load import load
from explorer.io.pictures.resample import resample
from explorer.mesh.mesh import Mesh
from explorer.rendering.renderer import Renderer
from explorer.scene.camera import Camera
from explorer.scene.scene import Scene
from explorer.verification.impostors import impostor_scene
from explorer.verification.options import VerifyOptions
from explorer.verification.photographs.alignment import rough_angle
from explorer.verification.photographs.by_hand import PoseHandle
from explorer.verification.photographs.move import PoseChange
from explorer.verification.photographs.photograph import Photograph, read_photograph
from explorer.verification.verdict import Verdict
from explorer.verification.verifier import verify

Trials = Iterator[tuple[str, Verdict]]
_ALIGNING = VerifyOptions(align=True)
_PATCHES = 30
"""Of so many places in a photograph, the one that is nearest to the cone is tried."""


def on_black(heads: Sequence[Mesh], count: int, rng: np.random.Generator) -> Trials:
    """Under any light, from 10°, 2 pixels and 8% off. The images are rendered five times as large."""
    subject = heads[0]
    camera = Camera.framing(heads[0])
    true = camera.for_picture((40, 40))
    renderers = [Renderer(Scene(head, camera)) for head in heads]
    pixel = 1 / PoseHandle(true, subject).radius
    for k, light in enumerate(random_lights(count, rng)):
        turn = np.radians(10) * unit(rng.normal(size=3))
        shift = 2 * pixel * unit(rng.normal(size=2))
        start = PoseChange(tuple(turn), tuple(shift), np.log(rng.choice([0.92, 1.08]))).applied(true, subject)
        for who in (0, 1 + k // 3 % (len(heads) - 1))[: 1 + (k % 3 == 0)]:
            photograph = Photograph.of(resample(renderers[who].image(light, 0.1), (40, 40)))
            yield (
                "another head" if who else "the head",
                verify(Scene(subject, start), photograph, VerifyOptions(background="black", align=True)),
            )


def in_clutter(folder: Path, rng: np.random.Generator) -> Trials:
    meshes = {path.stem: load(path) for path in sorted(folder.glob("*.ply"))}
    for path in sorted(folder.glob("*.png")):
        name = path.stem.rpartition("_")[0]
        photograph = read_photograph(path)
        camera = read_camera(path.with_suffix(".json"), photograph.shape)
        for other, mesh in meshes.items():
            found = verify(impostor_scene(mesh, Scene(meshes[name], camera)), photograph, _ALIGNING)
            yield name if other == name else "as another object", found
        mesh = meshes[name]
        for _ in range(2):
            yield (
                "another patch",
                verify(Scene(mesh, _decoy(mesh, photograph, camera, rng)), photograph, _ALIGNING),
            )


def _decoy(mesh: Mesh, photograph: Photograph, camera: Camera, rng: np.random.Generator) -> Camera:
    handle = PoseHandle(camera, mesh)
    shifts = rng.uniform(0.06, 0.94, (_PATCHES, 2)) * photograph.shape[::-1] - handle.middle
    places = [handle.shifted(shift) for shift in shifts if np.hypot(*shift) > handle.radius]
    return min(places, key=lambda place: rough_angle(mesh, photograph, place, "any") or 90)


def report(trials: Trials) -> None:
    """A line a trial, and then the verdicts and the range of the figures for each kind."""
    kinds = defaultdict(list)
    for kind, found in trials:
        figures = (
            90 if found.high is None else found.high,
            found.explained,
            found.photograph.evidence.detail or 0,
        )
        kinds[kind].append((found.verdict, figures))
        print(f"{kind}: {found.name}: {found.verdict}", *np.round(figures, 2), flush=True)
    for kind, results in kinds.items():
        verdicts, figures = zip(*results, strict=True)
        print(f"\n{kind}: {dict(Counter(verdicts))}; least, median and most:")
        for name, values in zip(("angle", "explained", "detail"), np.transpose(figures), strict=True):
            print(f"  {name}", *np.quantile(values, (0, 0.5, 1)).round(2))


if __name__ == "__main__":
    parser = argparse.ArgumentParser("python -m benchmarks.photographs", description=__doc__.split("\n")[0])
    parser.add_argument("kind", choices=("heads", "folder"))
    parser.add_argument("paths", nargs="+")
    parser.add_argument("--count", type=int, default=20, help="images of the first head")
    options = parser.parse_args()
    random = np.random.default_rng(0)
    if options.kind == "folder":
        report(in_clutter(Path(options.paths[0]), random))
    elif len(options.paths) < 2:
        parser.error("name a head and at least one other")
    else:
        report(on_black([load(path) for path in options.paths], options.count, random))
