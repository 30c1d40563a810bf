"""Giving an impostor's mesh its best chance: the pose in which it looks most like the subject."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.sparse import csr_array

from explorer.base.arrays import Array
from explorer.base.errors import InputError
from explorer.base.progress import SILENT, Progress
from explorer.cones.cone import Cone
from explorer.cones.subject import ConeRenderer
from explorer.mesh.edits import without
from explorer.mesh.mesh import Mesh
from explorer.rendering.renderer import Renderer
from explorer.scene.camera import Camera
from explorer.scene.pinhole import Pinhole
from explorer.scene.placing import in_place_of, moved
from explorer.scene.scene import Scene
from explorer.verification.photographs.alignment import align
from explorer.verification.photographs.photograph import Photograph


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
    if own is not None and cone.record and cone.record.arrangement.ground:
        image = _without_ground(own, cone.camera, progress)
    else:
        image = cone.solver.dictionary.combine(csr_array(np.ones((1, cone.columns))))
    return aligned_with(in_place_of(mesh, own.subject if own else cone.camera), image, cone.camera, progress)


def standing_in_for(mesh: Mesh, scene: Scene) -> Mesh:
    """In the place of the scene's model, and then on a ground if the scene has one."""
    own = scene.mesh
    placed = in_place_of(mesh, own.subject)
    if own.subject is own:
        return placed
    stood = replace(scene.arrangement, hidden=()).of(placed)
    # Grounds and hidden parts change the two sizes, which must not get it placed a second time.
    return stood if in_place_of(stood, own) is stood else moved(stood, stood.vertices, "left where it stands")


def lined_up(
    impostors: Sequence[Mesh], subject: ConeRenderer, progress: Progress = SILENT, align: bool = True
) -> list[Mesh]:
    """Each standing in for the subject; with `align`, fitted first to its image under ambient light."""
    renderer = subject.renderer
    count = len(impostors)
    own = renderer.mesh
    camera = renderer.camera
    start = progress.part(0, 0)
    if align:
        image = (
            _without_ground(own, camera, start) if renderer.scene.ground else renderer.ambient_image(start)
        )
        impostors = [
            aligned_with(
                in_place_of(mesh, own.subject), image, camera, progress.part(k / count, (k + 1) / count)
            )
            for k, mesh in enumerate(impostors)
        ]
    return [standing_in_for(mesh, renderer.scene) for mesh in impostors]


def _without_ground(own: Mesh, camera: Camera, progress: Progress) -> Array:
    """The ambient image to align with: a ground would hide the outline."""
    step = progress.part(0, 0)
    return Renderer(Scene(without(own, own.origin.file_faces < 0), camera), step).ambient_image(step)
