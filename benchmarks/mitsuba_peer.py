"""The peer for images and ν̃: Mitsuba's LLVM `ray_test` on all cores, with the shading in the same kernel."""

import drjit as dr
import mitsuba as mi
import numpy as np

from explorer.base.arrays import Array, lengths
from explorer.base.parallel import chunks
from explorer.mesh.mesh import Mesh
from explorer.mesh.points import toward_ball
from explorer.scene.camera import Camera
from tests.support.mitsuba_scene import mitsuba_shape

_RAYS_AT_ONCE = 1 << 22


def scene_of(mesh: Mesh) -> "mi.Scene":
    mi.set_variant("llvm_ad_rgb")
    return mi.load_dict({"type": "scene", "shape": mitsuba_shape(mesh)})


def vectors(rows: Array) -> "mi.Vector3f":
    return mi.Vector3f(*(mi.Float(np.array(column, np.float32)) for column in rows.T))


class FixedSamples:
    """`side`×`side` samples a pixel, found once. Only those that hit and face a light send it a ray."""

    def __init__(self, scene: "mi.Scene", mesh: Mesh, camera: Camera, side: int) -> None:
        self.scene = scene
        self.size = camera.width * camera.height
        self.side = side
        parts = [_look(mesh, camera, side, part) for part in chunks(self.size * side**2, 1 << 18)]
        pixels, origins, responses = (np.concatenate(arrays) for arrays in zip(*parts, strict=True))
        self.pixels = mi.UInt32(pixels)
        self.origins = vectors(origins)
        self.responses = vectors(responses)
        self.count = len(pixels)

    def images(self, lights: Array) -> Array:
        """(n, H·W)"""
        batches = chunks(len(lights), max(_RAYS_AT_ONCE // self.count, 1))
        return np.concatenate([self._batch(lights[part]) for part in batches]).reshape(len(lights), -1)

    def _batch(self, lights: Array) -> Array:
        # Opaque values keep Dr.Jit from compiling a kernel for each light.
        table = mi.Float(np.array(lights, np.float32).ravel())
        dr.make_opaque(table)
        worker = dr.arange(mi.UInt32, len(lights) * self.count)
        which = worker // self.count
        sample = worker % self.count
        light = dr.gather(mi.Vector3f, table, which)
        pixels, origins, responses = (
            array if len(lights) == 1 else dr.gather(type(array), array, sample)
            for array in (self.pixels, self.origins, self.responses)
        )
        values = dr.dot(responses, light)
        lit = (values > 0) & ~self.scene.ray_test(mi.Ray3f(mi.Point3f(origins), light), True, values > 0)
        images = dr.zeros(mi.Float, len(lights) * self.size)
        dr.scatter_add(images, values, which * self.size + pixels, lit)
        return images.numpy()


def _look(mesh: Mesh, camera: Camera, side: int, part: slice) -> tuple[Array, Array, Array]:
    pixels, within = np.divmod(np.arange(part.start, part.stop), side**2)
    rows, columns = np.divmod(pixels, camera.width)
    rays = camera.sensor_rays(columns + (within % side + 0.5) / side, rows + (within // side + 0.5) / side)
    cosines = 1 / lengths(rays)
    rays *= cosines[:, None]
    hits = mesh.rays.first_hits(toward_ball(mesh.unit_from_file(np.array(camera.eye)), rays), rays)
    front = (hits.faces >= 0) & (np.einsum("ij,ij->i", mesh.normals[hits.faces], rays) < 0)
    faces = hits.faces[front]
    weights = hits.weights[front]
    gains = camera.white / side**2 * cosines[front] ** 4 * mesh.albedo.at(faces, weights)
    responses = (mesh.normals[faces] * gains[:, None]).astype(np.float32)
    return pixels[front].astype(np.uint32), mesh.ray_origins(faces, weights), responses
