"""A proof as a study's file holds it."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
from msgspec import Struct, field
from msgspec.structs import asdict

from explorer.base.arrays import Array
from explorer.scene.scene import Bounces

if TYPE_CHECKING:
    from explorer.cones.proof.proof import Proof


class _Points(Struct):
    points: Array
    normals: Array
    gains: Array
    pixels: Array


class _BounceTables(Struct):
    probe_points: Array
    probe_normals: Array
    probe_gains: Array
    probe_patches: Array
    patch_albedo: Array
    form_factors: Array
    form_factor_indices: Array
    gather: Array
    gather_indices: Array


class ProofRecord(Struct):
    tau: float
    low: float
    high: float
    image: Array
    nearest: Array
    lights: Array
    weights: Array
    shares: Array
    ambient_weight: float
    witness: Array
    strain: Array
    alpha: float
    ambient_image: Array
    samples: _Points
    # Older studies have none of these.
    vertices: Array = field(default_factory=lambda: np.zeros((0, 3)))
    faces: Array = field(default_factory=lambda: np.zeros((0, 3), np.int32))
    bounces: Bounces = 0
    bounce_tables: _BounceTables | None = None

    def proof(self) -> Proof:
        from explorer.cones.proof.proof import BounceTables, Points, Proof

        parts = asdict(self)
        parts["samples"] = Points(**asdict(self.samples))
        if self.bounce_tables is not None:
            parts["bounce_tables"] = BounceTables(**asdict(self.bounce_tables))
        return Proof(**parts)
