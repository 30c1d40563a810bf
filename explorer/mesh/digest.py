"""A mesh's exact content, as the disk cache knows it.

A scene's fingerprint is a short checksum, rounded so that all computers agree. A proof must not rest on that.
"""

from dataclasses import fields

from explorer.base.array_tree import digest_of
from explorer.mesh.mesh import Mesh

_NOT_SHAPE = ("albedo", "origin", "cache")


def shape_digest(mesh: Mesh) -> str:
    """Of all that decides where light goes. A new field of `Mesh` is part of it without being named."""

    def digest() -> str:
        return digest_of([getattr(mesh, one.name) for one in fields(mesh) if one.name not in _NOT_SHAPE])

    return mesh.cache.get("shape digest", digest)


def mesh_digest(mesh: Mesh) -> str:
    """Of the shape and the albedo."""
    return digest_of(shape_digest(mesh), mesh.albedo)
