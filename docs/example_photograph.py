"""Remake the example photograph and its camera: `python docs/example_photograph.py`, with the dev extra.

Mitsuba renders it with what the model lacks: a table, clutter, bounces, gloss, noise and JPEG's losses.
"""

import mitsuba as mi
import numpy as np
from PIL import Image
from scipy import ndimage

from explorer.base.bundled import RESOURCES
from explorer.base.srgb import srgb_from_linear
from explorer.io.camera_file import save_camera
from explorer.io.meshes.load import load
from explorer.scene.camera import Camera
from explorer.verification.photographs.move import PoseChange

CAMERA = Camera((4.0, 8.0, 15.0), (2.0, 0.4, -1.5), fov=32, width=480, height=360)
ERROR = PoseChange((0.05, -0.08, 0.04), (0.1, -0.06), 0.04)
"""Of the camera file, as of a pose that was estimated."""


def thing(name, colour, radius=None, place=None, floor=0.0):
    mesh = load(name)
    vertices = mesh.vertices
    if radius:
        vertices = mesh.points * radius
        vertices = vertices + np.array([place[0], floor - vertices[:, 1].min(), place[1]])
    properties = mi.Properties()
    properties["face_normals"] = True
    paint = {"type": "rgb", "value": colour}
    properties["bsdf"] = mi.load_dict({"type": "roughplastic", "diffuse_reflectance": paint, "alpha": 0.5})
    shape = mi.Mesh(name, len(vertices), len(mesh.faces), props=properties)
    parameters = mi.traverse(shape)
    parameters["vertex_positions"] = vertices.astype(np.float32).ravel()
    parameters["faces"] = mesh.faces.astype(np.uint32).ravel()
    parameters.update()
    return shape


def table(floor):
    rng = np.random.default_rng(3)
    blots = ndimage.gaussian_filter(rng.random((5, 512, 512)), (0, 7, 7)).argmax(axis=0)
    colours = np.array([[0.5, 0.45, 0.35], [0.08, 0.15, 0.25], [0.3, 0.08, 0.05], [0.1, 0.2, 0.1], [0.3] * 3])
    cloth = {"type": "bitmap", "bitmap": mi.Bitmap(colours[blots].astype(np.float32)), "raw": True}
    place = mi.ScalarTransform4f().translate([0, floor, -8]).rotate([1, 0, 0], -90).scale(20)
    return {"type": "rectangle", "to_world": place, "bsdf": {"type": "diffuse", "reflectance": cloth}}


def scene(floor):
    film = {"type": "hdrfilm", "width": CAMERA.width, "height": CAMERA.height, "rfilter": {"type": "tent"}}
    pose = mi.ScalarTransform4f().look_at(list(CAMERA.eye), list(CAMERA.target), list(CAMERA.up))
    return {
        "type": "scene",
        "integrator": {"type": "path", "max_depth": 4},
        "sensor": {"type": "perspective", "fov": CAMERA.fov, "fov_axis": "y", "to_world": pose, "film": film},
        "rabbit": thing("rabbit", [0.75, 0.62, 0.45]),
        "vase": thing("vase", [0.1, 0.25, 0.5], 2.4, (-1.5, -5), floor),
        "knot": thing("knot", [0.55, 0.12, 0.08], 1.8, (4.5, -3.5), floor),
        "ball": thing("sphere", [0.7, 0.7, 0.7], 1.0, (5.5, 1.2), floor),
        "table": table(floor),
        "lamp": {"type": "directional", "direction": [0.7, -0.65, -0.45], "irradiance": 2.2},
        "sky": {"type": "constant", "radiance": 0.25},
    }


if __name__ == "__main__":
    mi.set_variant("scalar_rgb")
    rabbit = load("rabbit")
    folder = RESOURCES / "examples"
    image = np.array(mi.render(mi.load_dict(scene(rabbit.vertices[:, 1].min())), spp=32))
    Image.fromarray(np.rint(255 * srgb_from_linear(image)).astype(np.uint8)).save(
        folder / "desk.jpg", quality=88
    )
    save_camera(ERROR.applied(CAMERA.for_picture(CAMERA.shape), rabbit), folder / "desk.json")
