"""A proof as a study's file holds it."""

from __future__ import annotations

from typing import TYPE_CHECKING

from msgspec import Struct
from msgspec.structs import asdict

from explorer.base.arrays import Array

if TYPE_CHECKING:
    from explorer.cones.proof.proof import Proof


class _Points(Struct):
    points: Array
    normals: Array
    gains: Array
    pixels: Array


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

    def proof(self) -> Proof:
        from explorer.cones.proof.proof import Proof
        from explorer.cones.proof.sampled_camera import Points

        parts = asdict(self)
        parts["samples"] = Points(**asdict(self.samples))
        return Proof(**parts)
