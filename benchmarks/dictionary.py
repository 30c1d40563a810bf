"""A dictionary of 40×40 images under 2,592 lights against Mitsuba's shadow rays from fixed samples."""

from benchmarks.image import Images, rows_at_equal_error
from benchmarks.row import Row, main, seconds
from explorer.base.arrays import even_spread
from explorer.mesh.mesh import Mesh
from explorer.rendering.renderer import Renderer
from explorer.scene.camera import Camera
from explorer.scene.scene import Scene


def rows(mesh: Mesh) -> list[Row]:
    renderer = Renderer(Scene(mesh, Camera.framing(mesh, size=40)))
    lights = even_spread(2592)

    def timer(images: Images) -> float:
        """What would take over ten seconds is timed on every twelfth light."""
        estimate = 12 * seconds(lambda: images(lights[::12]), 1)
        return estimate if estimate > 10 else seconds(lambda: images(lights), 2)

    work = "Dictionary, 40×40, 2,592 lights"
    return rows_at_equal_error(work, renderer, 4, even_spread(16), timer, 12)


if __name__ == "__main__":
    main(rows)
