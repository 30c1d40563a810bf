"""Open a mesh."""

from pathlib import Path
from typing import Any, Literal

import numpy as np

from explorer.base.errors import InputError
from explorer.mesh.albedo import DEFAULT_ALBEDO, Albedo
from explorer.mesh.mesh import Mesh, Origin

Orientation = Literal["auto", "keep", "flip"]
MESH_SUFFIXES = (".obj", ".ply", ".stl", ".off", ".gltf", ".glb", ".vtp", ".vtk")


def load(source: Any, *, orientation: Orientation = "auto") -> Mesh:
    if isinstance(source, Mesh):
        return source
    name, path = "mesh", None
    if isinstance(source, str | Path):
        import trimesh

        path, name = Path(source), Path(source).name
        if not path.is_file():
            from explorer.mesh.samples import sample_path

            path = sample_path(str(source))
        if path is None:
            raise InputError(f"{source}: no such file or sample")
        source = trimesh.load(path, force="mesh", process=False)
    vertices, faces = source if isinstance(source, tuple | list) else (source.vertices, source.faces)
    corners = np.asarray(vertices, float)[np.asarray(faces)]
    kept = np.flatnonzero(np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0]).any(axis=1))
    used, triangles = np.unique(np.asarray(faces)[kept], return_inverse=True)
    points = np.asarray(vertices, float)[used]
    welded, index = np.unique(points, axis=0, return_inverse=True)
    if len(welded) < len(points):
        points, triangles = welded, index.ravel()[triangles]
    triangles = triangles.reshape(-1, 3)[:, [0, 2, 1] if orientation == "flip" else [0, 1, 2]]
    origin = Origin(name, kept, np.full(len(kept), orientation == "flip"), len(corners), path=path)
    return Mesh(points, triangles, Albedo.uniform(DEFAULT_ALBEDO, len(kept)), origin)
