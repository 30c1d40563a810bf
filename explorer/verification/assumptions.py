"""What a verdict takes for granted."""

from __future__ import annotations

from dataclasses import dataclass

from explorer.cones.cone import Cone
from explorer.cones.mesh_record import MeshRecord
from explorer.scene.scene import Bounces, Scene


@dataclass(frozen=True)
class Assumptions:
    subject: str
    """The name of the mesh or the cone."""
    ambient: float
    bounces: Bounces = 0
    ground: bool = False
    hidden: tuple[str, ...] = ()

    @staticmethod
    def of_scene(scene: Scene, ambient: float) -> Assumptions:
        return Assumptions(scene.model.name, ambient, scene.bounces, scene.ground, scene.hidden)

    @staticmethod
    def of_cone(cone: Cone) -> Assumptions:
        arrangement = (cone.record or MeshRecord()).arrangement
        return Assumptions(cone.name, cone.ambient, cone.bounces, arrangement.ground, arrangement.hidden)
