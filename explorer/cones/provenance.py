"""Whether a cone was built from a given scene."""

from __future__ import annotations

from dataclasses import fields
from typing import TYPE_CHECKING
from weakref import WeakKeyDictionary

from explorer.mesh.corrections import corrections_since
from explorer.scene.fingerprint import Fingerprint, albedo_checksum
from explorer.scene.scene import Scene

if TYPE_CHECKING:
    from explorer.cones.cone import Cone
    from explorer.mesh.albedo import Albedo
    from explorer.mesh.mesh import Mesh


_NAMES = {"bounces": "number of bounces"}


def fingerprint_of(cone: Cone) -> Fingerprint:
    """That of the scene in which it was built. An old file, or photographs, may have no mesh or camera."""
    others = cone.record.other_facts if cone.record else ()
    return Fingerprint(cone.fingerprint, cone.camera, cone.bounces, others)  # type: ignore[arg-type]


def differing_facts(cone: Cone, scene: Scene) -> list[str]:
    """The names of the facts in which the fingerprints differ. The images' size is the cone's own affair."""
    then = _facts(fingerprint_of(cone))
    now = _facts(scene.fingerprint)
    return [name for name in then | now if then.get(name) != now.get(name)]


def _facts(fingerprint: Fingerprint) -> dict[str, object]:
    facts = {one.name: getattr(fingerprint, one.name) for one in fields(fingerprint)}
    others = facts.pop("others")
    return facts | {"camera": fingerprint.camera and fingerprint.camera.resized(1)} | dict(others)


def differences(cone: Cone, scene: Scene, ambient: float) -> list[str]:
    """What is not as it was when a mesh's cone was built, in words."""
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
    facts = [_NAMES.get(name, name) for name in differing_facts(cone, scene) if name != "mesh"]
    is_repainted = not same_albedo or _is_repainted(cone, scene)
    return ["albedo"] * is_repainted + facts + ["α"] * (cone.ambient != ambient)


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
