"""Fitting the pose against rendering 2,592 lights, and a verdict in colour against one in grey."""

from dataclasses import replace

import numpy as np

from benchmarks.row import Row, main, seconds
from explorer.base.arrays import even_spread
from explorer.base.srgb import luminance
from explorer.mesh.albedo import Albedo
from explorer.mesh.mesh import Mesh
from explorer.rendering.renderer import Renderer
from explorer.scene.camera import Camera
from explorer.scene.lighting import Lamp, Lighting
from explorer.scene.scene import Scene
from explorer.verification.options import Background, VerifyOptions
from explorer.verification.photographs.alignment import align
from explorer.verification.photographs.move import PoseChange
from explorer.verification.photographs.photograph import Photograph
from explorer.verification.verifier import verify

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
        _verdict_row(mesh, renderer.camera.resized((160, 120))),
    ]


def _verdict_row(mesh: Mesh, camera: Camera) -> Row:
    """The mesh is painted in bands of two colours, and lit by lamps of two others."""
    heights = mesh.points[mesh.faces, 1:2]
    colours = np.where(np.sin(8 * heights) > 0, (0.8, 0.3, 0.1), (0.5, 0.6, 0.3))
    mesh = replace(mesh, albedo=Albedo(luminance(colours), colours=colours.astype(np.float32)))
    warm = Lamp(tuple(camera.light(-40, 30)), colour=(1, 0.8, 0.6))
    cool = Lamp(tuple(camera.light(60, 10)), 0.4, colour=(0.6, 0.8, 1))
    image = Renderer(Scene(mesh, camera)).render(Lighting((warm, cool), 0.5), colour=True)
    clutter = image.max() * np.random.default_rng(0).random(image.shape)
    photograph = Photograph.of(np.where(image.any(axis=2, keepdims=True), image, clutter))
    start = OFF.applied(camera.for_picture(camera.shape), mesh)
    outcomes = {}

    def timed(name: str, options: VerifyOptions) -> float:
        def work() -> None:
            outcomes[name] = verify(Scene(replace(mesh), start), photograph, options).outcome

        return seconds(work, 2)

    ours = timed("colour", VerifyOptions(align=True))
    grey = timed("grey", VerifyOptions(align=True, grey=True, ignore=0))
    note = ", ".join(f"{name}: {outcome}" for name, outcome in outcomes.items())
    return Row("A colour verdict with alignment", "the same with --grey --ignore 0", ours, grey, 0.5, note)


if __name__ == "__main__":
    main(rows)
