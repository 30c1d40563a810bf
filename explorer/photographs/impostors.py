"""Giving an impostor's mesh its best chance: the pose in which it looks most like the subject."""

from collections.abc import Sequence

import numpy as np
from scipy.sparse import csr_array

from explorer.base.arrays import Array
from explorer.base.errors import InputError
from explorer.base.progress import SILENT, Progress
from explorer.cones.cone import Cone
from explorer.cones.subject import Subject
from explorer.imaging.camera import Camera
from explorer.imaging.placing import in_place_of, moved
from explorer.mesh.mesh import Mesh
from explorer.photographs.alignment import align
from explorer.photographs.photograph import Photograph
from explorer.photographs.pinhole import Pinhole


def aligned_with(mesh: Mesh, image: Array, camera: Camera, progress: Progress = SILENT) -> Mesh:
    """`mesh`, which is roughly in place, moved to where it best explains an `image` that `camera` took."""
    start = Pinhole.of(camera, camera.shape)
    found = align(mesh, Photograph.of(image.reshape(camera.shape)), start, "black", progress=progress)
    vertices = (found.pinhole.from_file(mesh.vertices) - start.t) @ start.R
    return moved(mesh, vertices, f"aligned with the subject by a turn of {found.move.degrees:.1f}°")


def aligned_with_cone(mesh: Mesh, cone: Cone, own: Mesh | None = None, progress: Progress = SILENT) -> Mesh:
    """In the place of the cone's `own` mesh, or of what it frames, and aligned with its mean image."""
    if cone.camera is None:
        raise InputError(f"{cone.name}: a cone of photographs has no camera in which to render a mesh")
    mean = cone.solver.dictionary.combine(csr_array(np.ones((1, cone.columns))))
    return aligned_with(in_place_of(mesh, own or cone.camera), mean, cone.camera, progress)


def lined_up(impostors: Sequence[Mesh], subject: Subject, progress: Progress = SILENT) -> list[Mesh]:
    """Each in the subject's place, and aligned with its image under ambient light."""
    renderer, count = subject.renderer, len(impostors)
    image = renderer.ambient_image(progress.part(0, 0))
    return [
        aligned_with(
            in_place_of(mesh, renderer.mesh),
            image,
            renderer.camera,
            progress.part(k / count, (k + 1) / count),
        )
        for k, mesh in enumerate(impostors)
    ]
