"""A new light's image with all bounces against the same with direct light alone."""

import tracemalloc

import numpy as np

from benchmarks.image import dragged_lights
from benchmarks.row import Row, main, seconds
from explorer.mesh.mesh import Mesh
from explorer.rendering.renderer import Renderer
from explorer.scene.camera import Camera
from explorer.scene.scene import Scene


def rows(mesh: Mesh) -> list[Row]:
    camera = Camera.framing(mesh)
    lights = dragged_lights(camera)
    direct = Renderer(Scene(mesh, camera))
    bouncing = Renderer(Scene(mesh, camera, "all"))
    direct.image(lights[0])
    tracemalloc.start()
    bouncing.image(lights[0])
    note = f"{tracemalloc.get_traced_memory()[1] / 1e6:.0f} MB at most to set up"
    tracemalloc.stop()
    times = [seconds(lambda one=one: [one.image(light) for light in lights]) for one in (bouncing, direct)]
    return [
        Row("A new light with all bounces", "direct light alone", *np.divide(times, len(lights)), 0.5, note)
    ]


if __name__ == "__main__":
    main(rows)
