"""Whether a cone was built from a given scene."""

from __future__ import annotations

from typing import TYPE_CHECKING
from weakref import WeakKeyDictionary

from explorer.mesh.corrections import corrections_since
from explorer.scene.fingerprint import albedo_checksum
from explorer.scene.scene import Scene

if TYPE_CHECKING:
    from explorer.cones.cone import Cone
    from explorer.mesh.albedo import Albedo
    from explorer.mesh.mesh import Mesh


def differences(cone: Cone, scene: Scene, ambient: float) -> list[str]:
    """What is not as it was when a mesh's cone was built. The images' size is the cone's own affair."""
    now = scene.fingerprint
    if cone.fingerprint is None:
        same_shape = cone.name == scene.model.name
        same_albedo = True
    else:
        shape, _, albedo = cone.fingerprint.partition("-")
        same_shape = now.mesh.startswith(f"{shape}-")
        same_albedo = now.mesh.endswith(f"-{albedo}")
    if not same_shape:
        return ["mesh"]
    same = {
        "albedo": same_albedo and not _is_repainted(cone, scene),
        "camera": cone.camera is not None and cone.camera.resized(1) == now.camera.resized(1),
        "α": cone.ambient == ambient,
        "number of bounces": cone.bounces == now.bounces,
    }
    return [name for name, agrees in same.items() if not agrees]


def _is_repainted(cone: Cone, scene: Scene) -> bool:
    """Whether a correction of the readers changed the albedo, which the fingerprint's samples may miss."""
    if cone.record is None or cone.record.albedo_checksum is None:
        return False
    corrections = corrections_since(scene.model.origin.corrections, cone.record.readers)
    if all(correction.changes_shape for correction in corrections):
        return False
    return _checksum(scene.mesh) != cone.record.albedo_checksum


def _checksum(mesh: Mesh) -> str:
    """Kept, since the window asks at every change. The cache is shared by copies with another albedo."""
    known: WeakKeyDictionary[Albedo, str] = mesh.cache.get("albedo checksums", WeakKeyDictionary)
    if mesh.albedo not in known:
        known[mesh.albedo] = albedo_checksum(mesh)
    return known[mesh.albedo]
