"""Telling whether a result that was kept is still about this scene."""

from __future__ import annotations

import hashlib
import zlib
from dataclasses import dataclass, fields, is_dataclass
from typing import Any

import numpy as np

from explorer.base.parallel import chunks
from explorer.mesh.mesh import Mesh
from explorer.scene.camera import Camera

_ALBEDO_SAMPLES = 1024


@dataclass(frozen=True)
class Fingerprint:
    """All of a scene that decides its images, the same in any run of the program and on any computer.

    A *stamp* is a short text for a question about the scene. Studies store stamps, so their recipes are part
    of the file format: a new fact must leave them as they are while it has its default.
    """

    mesh: str
    """The checksums of `mesh_fingerprint`."""
    camera: Camera
    bounces: int | str
    others: tuple[tuple[str, object], ...] = ()
    """Any further facts of the scene, by name. Those at their defaults are left out."""

    def stamp(self, *question: object) -> str:
        return _stamp(self.mesh, self.camera, self.bounces, *self.others, *question)

    def cone_stamp(self, ambient: float) -> str:
        """For the cone of this scene at an ambient level."""
        return _stamp(self.mesh, self.camera, self.camera.shape[::-1], self.bounces, ambient, *self.others)


def surface_stamp(mesh: Mesh, *question: object) -> str:
    """From the fingerprint's first part alone, for a result that holds for any camera and any bounces."""
    return _stamp(mesh_fingerprint(mesh), *question)


def _stamp(mesh: str, *question: object) -> str:
    text = repr((mesh, [*map(_essence, question)]))
    return hashlib.sha256(text.encode(errors="replace")).hexdigest()[:16]


def mesh_fingerprint(mesh: Mesh) -> str:
    """Checksums of the triangles and of a sample of the albedo, rounded so that all computers agree."""
    shape = mesh.cache.get("checksum", lambda: _shape_checksum(mesh))
    faces = np.linspace(0, len(mesh.faces) - 1, _ALBEDO_SAMPLES).astype(int)
    albedo = mesh.albedo.at(faces, np.full((len(faces), 3), 1 / 3))
    return f"{shape:08x}-{zlib.crc32(np.rint(4093 * albedo).astype('<i4').tobytes()):08x}"


def _shape_checksum(mesh: Mesh) -> int:
    checksum = zlib.crc32(mesh.faces.data, zlib.crc32(mesh.vertices.data))
    return checksum if mesh.shadowless is None else zlib.crc32(mesh.shadowless.data, checksum)


def albedo_checksum(mesh: Mesh) -> str:
    """Of all of it, since a mesh may have been repainted between the fingerprint's samples."""
    albedo = mesh.albedo
    checksum = zlib.crc32(repr([(one.texels.shape, one.wraps) for one in albedo.textures]).encode())
    arrays = [albedo.corners, albedo.texture_of, albedo.uv, *(one.texels for one in albedo.textures)]
    # Filters and colours count only where they change ρ, so that other meshes keep their checksums.
    if any(one.is_bilinear for one in albedo.textures):
        arrays.append(np.array([one.is_bilinear for one in albedo.textures]))
    if albedo.tinted.any():
        arrays += [albedo.colours, *(one.colours for one in albedo.textures)]
    for array in arrays:
        if array is not None:
            for part in chunks(len(array), 1024):
                checksum = zlib.crc32(np.rint(65521.0 * array[part]).astype("<i8").tobytes(), checksum)
    return f"{checksum:08x}"


def _essence(value: Any) -> object:
    """Without fields at their defaults, so that a later release can add some."""
    if not is_dataclass(value):
        return value
    return {
        one.name: getattr(value, one.name) for one in fields(value) if getattr(value, one.name) != one.default
    }
