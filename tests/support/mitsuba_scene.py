"""Mitsuba 3 as the independent renderer."""

import mitsuba as mi
import numpy as np


def mitsuba_shape(mesh, albedo=0.8):
    """In the unit frame, for the variant that is set."""
    properties = mi.Properties()
    properties["face_normals"] = True
    properties["bsdf"] = mi.load_dict({"type": "diffuse", "reflectance": {"type": "rgb", "value": albedo}})
    shape = mi.Mesh("mesh", len(mesh.points), len(mesh.faces), props=properties)
    parameters = mi.traverse(shape)
    parameters["vertex_positions"] = mesh.points.astype(np.float32).ravel()
    parameters["faces"] = mesh.faces.astype(np.uint32).ravel()
    parameters.update()
    return shape


def mitsuba_image(mesh, camera, light, *, bounces=0, samples=64, albedo=0.8, only_bounced=False):
    """(H, W) in the model's units."""
    mi.set_variant("scalar_rgb")
    eye, target = (mesh.unit_from_file(np.array(point)).tolist() for point in (camera.eye, camera.target))
    film = {"type": "hdrfilm", "width": camera.width, "height": camera.height, "rfilter": {"type": "box"}}
    scene = mi.load_dict(
        {
            "type": "scene",
            "shape": mitsuba_shape(mesh, albedo),
            "light": {"type": "directional", "direction": (-np.asarray(light)).tolist(), "irradiance": 1.0},
            "sensor": {
                "type": "perspective",
                "fov": camera.fov,
                "fov_axis": "y",
                "to_world": mi.ScalarTransform4f().look_at(eye, target, list(camera.up)),
                "film": film,
                "sampler": {"type": "multijitter", "sample_count": samples},
            },
        }
    )

    def radiance(count):
        tracer = mi.load_dict({"type": "path", "max_depth": -1 if count == "all" else count + 2})
        return np.array(mi.render(scene, integrator=tracer, seed=1))[..., 0]

    seen = radiance(bounces) - (radiance(0) if only_bounced else 0)
    side = 2 * np.tan(np.radians(camera.fov) / 2) / camera.height
    rows, columns = np.indices(camera.shape) + 0.5
    off_axis = ((columns - camera.width / 2) ** 2 + (rows - camera.height / 2) ** 2) * side**2
    return np.pi * seen * 0.25 * side**2 / (1 + off_axis) ** 2


def relative_error(ours, theirs):
    return np.linalg.norm(ours - theirs) / np.linalg.norm(theirs)


def in_blocks(image, side):
    return image.reshape(len(image) // side, side, -1, side).sum(axis=(1, 3))
