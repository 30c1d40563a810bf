"""A new light's 200×200 image against Mitsuba's shadow rays from fixed samples."""

from collections.abc import Callable

import numpy as np

from benchmarks.mitsuba_peer import FixedSamples, scene_of
from benchmarks.row import Row, main, seconds
from explorer.base.arrays import Array, lengths
from explorer.mesh.mesh import Mesh
from explorer.rendering.renderer import Renderer
from explorer.scene.camera import Camera
from explorer.scene.scene import Scene

Images = Callable[[Array], Array]
"""From lights (n, 3) to images (n, H·W)."""


def rows_at_equal_error(
    work: str, renderer: Renderer, side: int, lights: Array, timer: Callable[[Images], float], target: float
) -> list[Row]:
    """Two rows: the peer with `side`×`side` samples a pixel, and with as many as match our error.

    Errors are the mean relative L2 errors under a few `lights`, against the peer with far more samples.
    """
    mesh = renderer.mesh
    camera = renderer.camera
    scene = scene_of(mesh)
    finest = int(280 / camera.height**0.5)
    truth = FixedSamples(scene, mesh, camera, finest).images(lights)
    bright = lengths(truth) > 0.02 * lengths(truth).max()

    def error(images: Images) -> float:
        return float(np.mean(lengths((images(lights) - truth)[bright]) / lengths(truth[bright])))

    ours = error(renderer.images)
    peers = [FixedSamples(scene, mesh, camera, side)]
    while len(peers) == 1 or (error(peers[1].images) > ours and peers[1].side < finest / 2):
        peers[1:] = [FixedSamples(scene, mesh, camera, peers[-1].side * 9 // 8 + 1)]
    time = timer(renderer.images)
    return [
        Row(
            work,
            f"Mitsuba, {peer.side}×{peer.side} samples{remark}",
            time,
            timer(peer.images),
            goal,
            f"error {ours:.2%}; the peer's {error(peer.images):.2%}",
        )
        for peer, remark, goal in zip(peers, ("", ", equal error"), (0, target), strict=True)
    ]


def dragged_lights(camera: Camera) -> Array:
    """Twenty lights, from the front round to behind the object's side."""
    return camera.light(np.linspace(-120, 120, 20), 40 * np.sin(np.arange(20)))


def rows(mesh: Mesh) -> list[Row]:
    renderer = Renderer(Scene(mesh, Camera.framing(mesh)))
    lights = dragged_lights(renderer.camera)

    def one_by_one(images: Images) -> float:
        return seconds(lambda: [images(light[None]) for light in lights]) / len(lights)

    return rows_at_equal_error("A new light's image, 200×200", renderer, 3, lights[::3], one_by_one, 2)


if __name__ == "__main__":
    main(rows)
