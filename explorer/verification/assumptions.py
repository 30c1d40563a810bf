"""What a verdict takes for granted."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from explorer.cones.cone import Cone
from explorer.cones.mesh_record import MeshRecord
from explorer.mesh.mesh import Mesh
from explorer.mesh.shape_repairs import ShapeRepair
from explorer.scene.scene import Bounces, Scene

_ALBEDO_SAMPLES = 4096


@dataclass(frozen=True)
class Assumptions:
    subject: str
    """The name of the mesh or the cone."""
    ambient: float
    bounces: Bounces = 0
    ground: bool = False
    hidden: tuple[str, ...] = ()
    albedo: float | None = None
    """The mean over the subject, if it is known."""
    is_albedo_uniform: bool = True
    repairs: tuple[ShapeRepair, ...] | None = None
    """Those that changed which rays pass. None where an older file does not say."""
    has_clear_glass: bool = False
    has_cutouts: bool = False
    """Whether cards were cut along their alpha, which follows the texture only so closely."""

    @staticmethod
    def of_scene(scene: Scene, ambient: float) -> Assumptions:
        albedo, is_uniform = _mean_albedo(scene.model) if scene.albedo is None else (scene.albedo, True)
        return Assumptions(
            scene.model.name,
            ambient,
            scene.bounces,
            scene.ground,
            scene.hidden,
            albedo,
            is_uniform,
            scene.model.origin.shape_repairs,
            scene.mesh.origin.glass == "clear",
            scene.model.origin.cut_out is not None,
        )

    @staticmethod
    def of_cone(cone: Cone) -> Assumptions:
        record = cone.record or MeshRecord()
        return Assumptions(
            cone.name,
            cone.ambient,
            cone.bounces,
            record.arrangement.ground,
            record.arrangement.hidden,
            record.albedo,
            repairs=record.shape_repairs,
            has_clear_glass=record.arrangement.glass == "clear",
        )


def _mean_albedo(mesh: Mesh) -> tuple[float, bool]:
    """From the middles of some faces, and whether those all have the same."""
    faces = np.arange(0, len(mesh.faces), len(mesh.faces) // _ALBEDO_SAMPLES + 1)
    values = mesh.albedo.at(faces, np.full((len(faces), 3), 1 / 3))
    is_uniform = not mesh.albedo.textures and np.ptp(values) < 1e-6
    return round(float(np.average(values, weights=mesh.face_areas[faces])), 6), bool(is_uniform)
