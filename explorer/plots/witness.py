"""How a proof's witness is shown, in the window and in charts alike."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from explorer.base.arrays import Array

if TYPE_CHECKING:
    from explorer.cones.proof.proof import Proof
    from explorer.verification.verdict import Verdict

STRAIN_COLOURS = "magma"


def shows_witness(verdict: Verdict) -> bool:
    """An accepted image may have one too, but it is the lights that prove that verdict."""
    return verdict.proof is not None and verdict.outcome != "accept" and bool(verdict.proof.witness.any())


def evidence_of(verdict: Verdict) -> tuple[Array, str, Array]:
    """The nearest image, and the name and values of a signed one. A witness gets the residual's length."""
    proof = verdict.proof
    if proof is None or not shows_witness(verdict):
        return (proof or verdict).nearest, "Residual", (proof or verdict).residual
    scale = np.linalg.norm(proof.residual) / np.linalg.norm(proof.witness)
    return proof.nearest, "Witness", scale * proof.witness


def least_strain(proof: Proof) -> float:
    """The foot of a colour bar. A few dim lights are far safer than the rest, and would flatten it."""
    return min(float(f"{np.quantile(proof.strain, 0.05):.1g}"), -1e-6)
