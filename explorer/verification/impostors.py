"""Standing another mesh in the subject's place. Every impostor is placed here."""

from dataclasses import replace

import numpy as np
from scipy.sparse import csr_array

from explorer.base.arrays import Array
from explorer.base.errors import InputError
from explorer.base.progress import SILENT, Progress
from explorer.cones.cone import Cone
from explorer.cones.mesh_record import MeshRecord
from explorer.mesh.mesh import Mesh
from explorer.scene.camera import Camera
from explorer.scene.placing import in_place_of, moved
from explorer.scene.scene import Scene
from explorer.scene.source import MeshSource


def impostor_scene(
    mesh: Mesh, subject: Scene | Cone, align: bool = False, progress: Progress = SILENT
) -> Scene:
    """The subject's scene with `mesh` for its model: the same camera, ground, albedo and bounces.

    A mesh in another frame is brought to the subject's place and size. With `align` it also gets its best
    chance: the pose in which it looks most like the subject.
    """
    if isinstance(subject, Cone):
        cone = subject
        try:
            subject = cone.found_scene
        except InputError:
            return _by_record(mesh, cone, align, progress)
    model = subject.model.subject
    placed = in_place_of(mesh, model.centre, model.radius)
    if align:
        placed = _aligned(placed, _ambient_image(subject, progress.part(0, 0)), subject.camera, progress)
    return replace(subject, model=placed, source=MeshSource(), hidden=(), shadowless=())


def _by_record(mesh: Mesh, cone: Cone, align: bool, progress: Progress) -> Scene:
    """For a cone whose mesh is gone. One that does not record where it stood leaves the impostor as it is."""
    if cone.camera is None:
        raise InputError(f"{cone.name}: a cone of photographs has no camera in which to render a mesh")
    record = cone.record or MeshRecord()
    if record.centre is not None and record.radius is not None:
        mesh = in_place_of(mesh, np.array(record.centre), record.radius)
    if align:
        mean_image = cone.solver.dictionary.combine(csr_array(np.ones((1, cone.columns))))
        mesh = _aligned(mesh, mean_image.reshape(cone.shape), cone.camera, progress)
    scene = Scene(mesh, cone.camera, cone.bounces, albedo=record.albedo)
    return replace(scene, up=record.arrangement.up, ground=record.arrangement.ground)  # type: ignore[arg-type]


def _ambient_image(scene: Scene, progress: Progress) -> Array:
    """Without the ground, which would hide the outline."""
    from explorer.rendering.renderer import Renderer

    return Renderer(replace(scene, ground=False), progress).ambient_image(progress)


def _aligned(mesh: Mesh, image: Array, camera: Camera, progress: Progress) -> Mesh:
    """`mesh`, which is roughly in place, moved to where it best explains an `image` that `camera` took."""
    from explorer.verification.photographs.alignment import align
    from explorer.verification.photographs.photograph import Photograph

    start = camera.for_picture(camera.shape)
    found = align(mesh, Photograph.of(image), start, "black", progress=progress)
    vertices = (found.camera.from_file(mesh.vertices) - start.t) @ start.R
    return moved(mesh, vertices, f"aligned with the subject by a turn of {found.move.degrees:.1f}°")
