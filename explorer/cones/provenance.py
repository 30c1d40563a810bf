"""Whether a cone was built from a given scene."""

from __future__ import annotations

from typing import TYPE_CHECKING

from explorer.scene.scene import Scene

if TYPE_CHECKING:
    from explorer.cones.cone import Cone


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
        "albedo": same_albedo,
        "camera": cone.camera is not None and cone.camera.resized(1) == now.camera.resized(1),
        "α": cone.ambient == ambient,
        "number of bounces": cone.bounces == now.bounces,
    }
    return [name for name, agrees in same.items() if not agrees]
