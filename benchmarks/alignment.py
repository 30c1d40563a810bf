"""Fitting the pose, on black and in clutter, against rendering the dictionary of 2,592 lights."""

from dataclasses import replace

import numpy as np

from benchmarks.row import Row, main, seconds
from explorer.base.arrays import even_spread
from explorer.mesh.mesh import Mesh
from explorer.rendering.renderer import Renderer
from explorer.scene.camera import Camera
from explorer.scene.scene import Scene
from explorer.verification.options import Background
from explorer.verification.photographs.alignment import align
from explorer.verification.photographs.move import PoseChange
from explorer.verification.photographs.photograph import Photograph

OFF = PoseChange((0.1, -0.13, 0.06), (0.09, -0.08), 0.077)
"""10°, two pixels of 40, and 8% of the distance."""


def rows(mesh: Mesh) -> list[Row]:
    renderer = Renderer(Scene(mesh, Camera.framing(mesh, size=40)))
    lights = even_spread(2592)
    renderer.images(lights[:4])
    dictionary = seconds(lambda: renderer.images(lights), 2)

    def row(work: str, camera: Camera, background: Background) -> Row:
        image = Renderer(Scene(mesh, camera)).image(camera.light(-40, 30), 0.5)
        if background == "any":
            image = np.where(image > 0, image, image.max() * np.random.default_rng(0).random(image.shape))
        true = camera.for_picture(camera.shape)
        found = []
        # A copy each time, so that nothing that follows from the mesh is known yet.
        start = OFF.applied(true, mesh)
        photograph = Photograph.of(image)
        ours = seconds(lambda: found.append(align(replace(mesh), photograph, start, background).camera))
        offset = np.linalg.norm(
            found[0].pixels_of(mesh.vertices) - true.pixels_of(mesh.vertices), axis=1
        ).mean()
        return Row(
            work, "the dictionary of 2,592 lights", ours, dictionary, 0.5, f"ends {offset:.2f} pixels off"
        )

    return [
        row("An alignment on black, 40×40", renderer.camera, "black"),
        row("An alignment in clutter, 160×120", renderer.camera.resized((160, 120)), "any"),
    ]


if __name__ == "__main__":
    main(rows)
