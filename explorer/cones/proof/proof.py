"""Two certified bounds on an image's angle to the cone of all lights, with what proves each."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal, NamedTuple

import numpy as np

from explorer.base.arrays import Array
from explorer.base.writing import check_output, replacing
from explorer.cones.interval import Outcome, interval_text, outcome_between
from explorer.scene.scene import Bounces
from explorer.shadows.skies.chart import cell_numbers

PROOF_SUFFIXES = (".npz",)
MAP_DEPTH: Literal[2] = 2


class Points(NamedTuple):
    """Samples of the surface. Those of one pixel follow one another."""

    points: Array
    """(N, 3) in the file's coordinates, where their rays start."""
    normals: Array
    gains: Array
    pixels: Array
    faces: Array = np.zeros(0, np.int32)
    """(N,): the triangle that each lies on. Only setting up the bounces needs them."""
    bounce_gains: Array | None = None
    """(N,): the gains for light that has bounced, if they differ."""


class BounceTables(NamedTuple):
    """The probes and the transport, under their names in a proof file."""

    probe_points: Array
    probe_normals: Array
    probe_gains: Array
    probe_patches: Array
    patch_albedo: Array
    form_factors: Array
    form_factor_indices: Array
    """(2, entries): the patch that receives, and the one that sends."""
    gather: Array
    gather_indices: Array
    """(2, entries): the pixel, and the patch."""


@dataclass(frozen=True, eq=False)
class Proof:
    """Images are (H, W) in the test image's scale, and black outside the pixels in use."""

    tau: float
    low: float
    """Degrees: the `witness` shows that no lighting comes nearer."""
    high: float
    """Degrees: the `lights` come this near."""
    image: Array
    nearest: Array
    """Σ weight · (ȳ[light] + α y_a) + ambient_weight · y_a"""
    lights: Array
    """(k, 3) in the mesh's coordinates, the brightest in `nearest` first."""
    weights: Array
    shares: Array
    """(k,): each light's part in the brightness of `nearest`. The rest is `ambient_weight`'s."""
    ambient_weight: float
    witness: Array
    """w′, whose product with every image of the cone is at most 0. All zero if `low` is 0."""
    strain: Array
    """The map that `strain_at` reads. Empty where there is no witness."""
    alpha: float
    ambient_image: Array
    samples: Points
    vertices: Array
    """(V, 3) in the file's coordinates. Empty, like `faces`, in a proof from an older study."""
    faces: Array
    """(F, 3): the triangles that the proof is about, as they were repaired and arranged."""
    bounces: Bounces = 0
    """How many ȳ[u] and y_a include."""
    bounce_tables: BounceTables | None = None
    """None if no bounced light reaches the pixels."""

    @property
    def verdict(self) -> Outcome:
        return outcome_between(self.low, self.high, self.tau)

    @property
    def interval(self) -> str:
        return interval_text(self.low, self.high)

    @property
    def residual(self) -> Array:
        return self.image - self.nearest

    def strain_at(self, lights: Array) -> Array:
        """(n,), estimated: w′·c / (‖w′‖ v·c) near each of `lights`. Above 0, a light would break w′."""
        return self.strain[cell_numbers(lights, MAP_DEPTH)]

    def save(self, path: str | Path) -> None:
        """As a file that plain NumPy opens. The manual has the layout, and a script that checks one."""
        check_output(path, PROOF_SUFFIXES)
        with replacing(path) as draft:
            np.savez_compressed(draft, **self.arrays())

    def arrays(self) -> dict[str, Any]:
        """What its file holds."""
        arrays: dict[str, Any] = {
            "image": self.image.ravel(),
            "ambient_image": self.ambient_image.ravel(),
            "alpha": self.alpha,
            "points": self.samples.points,
            "normals": self.samples.normals,
            "gains": self.samples.gains,
            "pixels": self.samples.pixels,
            "lights": self.lights,
            "weights": self.weights,
            "ambient_weight": self.ambient_weight,
            "witness": self.witness.ravel(),
            "shape": self.image.shape,
            "angle_low_deg": self.low,
            "angle_high_deg": self.high,
            "tau_deg": self.tau,
            "bounces": np.inf if self.bounces == "all" else self.bounces,
        }
        if len(self.faces):
            arrays.update(vertices=self.vertices, faces=self.faces)
        if self.bounce_tables is not None:
            arrays.update(self.bounce_tables._asdict())
        return arrays
