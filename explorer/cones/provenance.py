"""Whether a cone was built from a given scene."""

from __future__ import annotations

import zlib
from typing import TYPE_CHECKING

import numpy as np

from explorer.base.parallel import chunks

if TYPE_CHECKING:
    from explorer.cones.cone import Cone
    from explorer.mesh.mesh import Mesh
    from explorer.rendering.renderer import Bounces
    from explorer.scene.camera import Camera

_ALBEDO_SAMPLES = 1024


def fingerprint(mesh: Mesh) -> str:
    """Checksums of the triangles and of a sample of the albedo, rounded so that all computers agree."""
    shape = mesh.cache.get("checksum", lambda: zlib.crc32(mesh.faces.data, zlib.crc32(mesh.vertices.data)))
    faces = np.linspace(0, len(mesh.faces) - 1, _ALBEDO_SAMPLES).astype(int)
    albedo = mesh.albedo.at(faces, np.full((len(faces), 3), 1 / 3))
    return f"{shape:08x}-{zlib.crc32(np.rint(4093 * albedo).astype('<i4').tobytes()):08x}"


def albedo_checksum(mesh: Mesh) -> str:
    """Of all of it, since a mesh may have been repainted between the fingerprint's samples."""
    albedo = mesh.albedo
    checksum = zlib.crc32(repr([(one.texels.shape, one.wraps) for one in albedo.textures]).encode())
    for array in (albedo.corners, albedo.texture_of, albedo.uv, *(one.texels for one in albedo.textures)):
        if array is not None:
            for part in chunks(len(array), 1024):
                checksum = zlib.crc32(np.rint(65521.0 * array[part]).astype("<i8").tobytes(), checksum)
    return f"{checksum:08x}"


def differences(cone: Cone, mesh: Mesh, camera: Camera, ambient: float, bounces: Bounces) -> list[str]:
    """What is not as it was when a mesh's cone was built. The images' size is the cone's own affair."""
    if cone.fingerprint is None:
        same_shape = cone.name == mesh.name
        same_albedo = True
    else:
        (shape, _, albedo) = cone.fingerprint.partition("-")
        now = fingerprint(mesh).split("-")
        same_shape = shape == now[0]
        same_albedo = albedo == now[1]
    if not same_shape:
        return ["mesh"]
    same = {
        "albedo": same_albedo,
        "camera": cone.camera is not None and cone.camera.resized(1) == camera.resized(1),
        "α": cone.ambient == ambient,
        "number of bounces": cone.bounces == bounces,
    }
    return [name for name, agrees in same.items() if not agrees]
