"""Mitsuba 3 as the independent renderer."""

import mitsuba as mi
import numpy as np


def mitsuba_shape(mesh, albedo=0.8):
    """In the unit frame, for the variant that is set. The `albedo` is a number, or each face's RGB."""
    by_face = np.ndim(albedo) == 2
    paint = {"type": "mesh_attribute", "name": "face_color"} if by_face else {"type": "rgb", "value": albedo}
    properties = mi.Properties()
    properties["face_normals"] = True
    properties["bsdf"] = mi.load_dict({"type": "diffuse", "reflectance": paint})
    shape = mi.Mesh("mesh", len(mesh.points), len(mesh.faces), props=properties)
    parameters = mi.traverse(shape)
    parameters["vertex_positions"] = mesh.points.astype(np.float32).ravel()
    parameters["faces"] = mesh.faces.astype(np.uint32).ravel()
    parameters.update()
    if by_face:
        shape.add_attribute("face_color", 3, np.ravel(albedo).astype(np.float32))
    return shape


def mitsuba_sensor(mesh, camera, samples, sampler="multijitter"):
    eye, target = (mesh.unit_from_file(np.array(point)).tolist() for point in (camera.eye, camera.target))
    return {
        "type": "perspective",
        "fov": camera.fov,
        "fov_axis": "y",
        "to_world": mi.ScalarTransform4f().look_at(eye, target, list(camera.up)),
        "film": {
            "type": "hdrfilm",
            "width": camera.width,
            "height": camera.height,
            "rfilter": {"type": "box"},
        },
        "sampler": {"type": sampler, "sample_count": samples},
    }


def mitsuba_map(pixels, up="y", turn=0.0):
    """Mitsuba's own map has y up. A turn that is clockwise from above is a negative rotation about that."""
    upright = mi.ScalarTransform4f().rotate([1, 0, 0], {"y": 0, "z": 90}[up])
    # Its first and last rows lie on the poles, and ours half a pixel from them. So it gets our rows' edges.
    padded = np.pad(np.array(pixels, np.float32), ((1, 1), (0, 0), (0, 0)), "edge")
    bitmap = mi.Bitmap((padded[:-1] + padded[1:]) / 2)
    return {"type": "envmap", "bitmap": bitmap, "to_world": upright.rotate([0, 1, 0], -turn)}


def in_model_units(radiance, camera):
    """From Mitsuba's (H, W, 3)."""
    side = 2 * np.tan(np.radians(camera.fov) / 2) / camera.height
    rows, columns = np.indices(camera.shape) + 0.5
    off_axis = ((columns - camera.width / 2) ** 2 + (rows - camera.height / 2) ** 2) * side**2
    return np.pi * np.array(radiance) * 0.25 * side**2 / (1 + off_axis[..., None]) ** 2


def path_traced(parts, mesh, camera, bounces, samples):
    """(H, W, 3) in the model's units and on black, from the shapes and emitters in `parts`."""
    scene = mi.load_dict({"type": "scene", **parts, "sensor": mitsuba_sensor(mesh, camera, samples)})
    depth = -1 if bounces == "all" else bounces + 2
    tracer = mi.load_dict({"type": "path", "max_depth": depth, "hide_emitters": True})
    return in_model_units(mi.render(scene, integrator=tracer, seed=1), camera)


def mitsuba_image(mesh, camera, light, *, bounces=0, samples=64, albedo=0.8, only_bounced=False):
    """(H, W) in the model's units."""
    mi.set_variant("scalar_rgb")
    parts = {
        "shape": mitsuba_shape(mesh, albedo),
        "light": {"type": "directional", "direction": (-np.asarray(light)).tolist(), "irradiance": 1.0},
    }
    image = path_traced(parts, mesh, camera, bounces, samples)
    if only_bounced:
        image -= path_traced(parts, mesh, camera, 0, samples)
    return image[..., 0]


def relative_error(ours, theirs):
    return np.linalg.norm(ours - theirs) / np.linalg.norm(theirs)


def in_blocks(image, side):
    return image.reshape(len(image) // side, side, -1, side).sum(axis=(1, 3))
