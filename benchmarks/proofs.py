"""Proofs at 40×40 against rendering the dictionary of 2,592 lights, and against SciPy's NNLS on it."""

import statistics
from dataclasses import replace

import numpy as np
from scipy.optimize import nnls

from benchmarks.row import Row, main, seconds
from explorer.base.arrays import even_spread, unit
from explorer.cones.interval import rounded_up
from explorer.cones.proof.delta import certify
from explorer.cones.proof.full_cone import FullCone
from explorer.cones.subject import ConeRenderer
from explorer.io.meshes.load import load
from explorer.mesh.mesh import Mesh
from explorer.rendering.renderer import Renderer
from explorer.scene.camera import Camera
from explorer.scene.scene import Scene

_DICTIONARY = "our dictionary of 2,592 lights"


def rows(mesh: Mesh) -> list[Row]:
    _warm_up()
    camera = Camera.framing(mesh, size=40)
    subject = ConeRenderer(Renderer(Scene(mesh, camera)))
    lights = even_spread(2592)
    dictionary = subject.images(lights).T
    rendering = seconds(lambda: subject.renderer.images(lights), 2)
    set_up = seconds(lambda: FullCone(Scene(mesh, camera)), 1)
    full = FullCone(Scene(mesh, camera))
    images = _test_images(subject)
    ours = [seconds(lambda image=image: full.prove(image, 2), 2) for image in images]
    theirs = [seconds(lambda image=image: nnls(dictionary, image.ravel()), 1) for image in images]
    half = len(images) // 2
    made = []
    proving = seconds(lambda: made.append(certify(FullCone(Scene(mesh, camera), 1.0), target=0.1).cone), 1)
    found = f"{made[0].columns} images, δ ≤ {rounded_up(made[0].certified)}; with the set-up"
    samples = f"{len(full.sampled.points.gains):,} samples"
    verdicts = {"the subject": slice(0, half), "an impostor": slice(half, None)}
    return [
        Row("Set-up for proofs", _DICTIONARY, set_up, rendering, 1 / 4, samples),
        *(
            Row(
                f"A proven verdict on {who}, median",
                "SciPy's NNLS on that dictionary",
                statistics.median(ours[part]),
                statistics.median(theirs[part]),
                1,
            )
            for who, part in verdicts.items()
        ),
        Row("A cone with δ ≤ 0.1 at α = 1", _DICTIONARY, set_up + proving, rendering, 1 / 40, found),
    ]


def _test_images(subject: ConeRenderer) -> list[np.ndarray]:
    """The subject's, and as many of the same shape a tenth narrower."""
    mesh = subject.renderer.mesh
    camera = subject.renderer.camera
    other = replace(mesh, vertices=mesh.file_from_unit(mesh.points * [0.9, 1, 1]))
    lights = unit(np.random.default_rng(0).normal(size=(15, 3)))
    images = [one.images(lights) for one in (subject, ConeRenderer(Renderer(Scene(other, camera))))]
    return list(np.concatenate(images).reshape(-1, *camera.shape))


def _warm_up() -> None:
    mesh = load("knot")
    full = FullCone(Scene(mesh, Camera.framing(mesh, size=4)), 1.0)
    full.prove(np.eye(4), 2)
    certify(full, target=0.5)


if __name__ == "__main__":
    main(rows)
