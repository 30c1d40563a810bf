"""The matrix B that carries the direct light on the patches, through its bounces, to the pixels.

    B = G (F + F ρ F + F ρ F ρ F + …)

F holds the form factors, ρ is the patches' albedo, and G gathers their irradiance into pixels. The sum is the
Neumann series of the radiosity method, with one term a bounce. No entry of any of these is negative.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from explorer.base.arrays import Array, lengths
from explorer.base.errors import InputError
from explorer.rendering.interreflection import TRAPPED
from explorer.scene.scene import Bounces

if TYPE_CHECKING:
    from scipy.sparse import csr_array

MOST_TERMS = 500


@dataclass(frozen=True, eq=False)
class Transport:
    """The first `terms` of the series. Their number is fixed, so `adjoint` is the transpose of `forward`."""

    gather: csr_array
    """G: (pixels, patches)"""
    form_factors: csr_array
    """F: (patches, patches)"""
    albedo: Array
    terms: int

    def forward(self, emitted: Array) -> Array:
        """B e: (pixels, n), for the radiosities `emitted` (patches, n)."""
        term = self.form_factors @ emitted
        total = term.copy()
        for _ in range(self.terms - 1):
            term *= self.albedo[:, None]
            term = self.form_factors @ term
            total += term
        return self.gather @ total

    def adjoint(self, images: Array) -> Array:
        """Bᵀw: (patches, n), for `images` (pixels, n)."""
        backward = self.form_factors.T
        term = backward @ (self.gather.T @ images)
        total = term.copy()
        for _ in range(self.terms - 1):
            term *= self.albedo[:, None]
            term = backward @ term
            total += term
        return total


def truncated(
    gather: csr_array,
    form_factors: csr_array,
    albedo: Array,
    bounces: Bounces,
    brightest: Array,
    allowed: float,
) -> tuple[Transport, Array]:
    """The series for these `bounces`, and the most (pixels,) that the terms which it leaves out can add.

    That bound holds for every radiosity up to `brightest` (patches,). The series ends once the bound's norm
    is as small as is `allowed`, or at `MOST_TERMS`.
    """
    whole = _series_bound(form_factors, albedo)
    wanted = MOST_TERMS + 1 if bounces == "all" else bounces
    if whole is None and wanted > MOST_TERMS:
        raise InputError(f"{TRAPPED}; lower the albedo, or give at most {MOST_TERMS} bounces")
    if whole is not None:
        rest = whole * (form_factors @ brightest).max()
        for terms in range(1, min(wanted, MOST_TERMS + 1)):
            rest = form_factors @ (albedo * rest)
            remainder = gather @ rest
            if lengths(remainder) <= allowed or terms == MOST_TERMS:
                return Transport(gather, form_factors, albedo, terms), remainder
    return Transport(gather, form_factors, albedo, int(wanted)), np.zeros(gather.shape[0])


def _series_bound(form_factors: csr_array, albedo: Array) -> Array | None:
    """A bound on Σ Mᵏ 1 over all k ≥ 0, where M = F ρ. None if light is not seen to die away.

    If no entry of Mⁿ 1 is above θ < 1, each run of n terms is at most θ times the run before it.
    """
    term = np.ones(len(albedo))
    total = np.zeros(len(albedo))
    for _ in range(MOST_TERMS):
        total += term
        term = form_factors @ (albedo * term)
        if (left := term.max()) < 0.9:
            return total / (1 - left)
    return None
