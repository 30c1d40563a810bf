"""Proofs for red, green and blue, each under a lighting of its own, joined into one.

The cone of colour images is the product of the channels' cones, so squared distances add:

    sin²θ = Σ s² sin²θ_c,    with s = ‖y_c‖ / ‖y‖ for each channel c

That holds for the true angles, and so for their lower bounds and for their upper bounds.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from explorer.base.arrays import Array, lengths, unit
from explorer.cones.interval import degrees_of, sine_of
from explorer.cones.proof.proof import Proof

CHANNELS = ("red", "green", "blue")
LEAST_TINT = 1e-6
"""So much of the grey albedo is added to each channel's, so that no channel's cone is empty."""
_SAFE = 1e-12
"""Of a sine: far above the rounding of these few sums."""
_SHARED = ("alpha", "shape", "tau_deg", "bounces", "vertices", "faces", "points", "normals", "pixels")
_SHARED_WITH_BOUNCES = ("probe_points", "probe_normals", "probe_gains", "probe_patches", "patch_albedo")


@dataclass(frozen=True, eq=False)
class ColourProof(Proof):
    """Images are (H, W, 3). Each light shines in one channel, and `shares` are of the whole image.

    What differs between the channels and cannot be joined is in `channels` alone: the ambient weight, which
    is their mean here, the gains of the samples, the map of strain, and the tables of the bounces.
    """

    channels: Mapping[int, Proof] = field(default_factory=dict)
    """By their places in `CHANNELS`. One that is black in the image is in every cone, and is left out."""
    light_channels: Array = field(default_factory=lambda: np.zeros(0, int))
    """(k,): the channel of each of the `lights`."""

    @staticmethod
    def of(channels: Mapping[int, Proof], tau: float) -> ColourProof:
        proofs = list(channels.values())
        first = proofs[0]
        peak = max(float(abs(proof.image).max()) for proof in proofs)
        sizes = unit([lengths(proof.image.ravel() / peak) for proof in proofs])
        lows = sizes * [sine_of(proof.low) for proof in proofs]
        highs = sizes * [sine_of(proof.high) for proof in proofs]

        def stacked(images: list[Array]) -> Array:
            whole = np.zeros((*first.image.shape, len(CHANNELS)))
            whole[..., list(channels)] = np.stack(images, axis=-1)
            return whole

        # Weighted so, the channels' witnesses are one witness that reaches the joint lower bound.
        witnesses = [
            low * unit(proof.witness.ravel()).reshape(first.image.shape)
            for low, proof in zip(lows, proofs, strict=True)
        ]
        shares = np.concatenate([size**2 * proof.shares for size, proof in zip(sizes, proofs, strict=True)])
        order = np.argsort(-shares, kind="stable")
        return ColourProof(
            tau,
            degrees_of(float(lengths(lows)) - _SAFE),
            degrees_of(float(lengths(highs)) + _SAFE),
            stacked([proof.image for proof in proofs]),
            stacked([proof.nearest for proof in proofs]),
            np.concatenate([proof.lights for proof in proofs])[order],
            np.concatenate([proof.weights for proof in proofs])[order],
            shares[order],
            sum(proof.ambient_weight for proof in proofs) / len(CHANNELS),
            stacked(witnesses),
            first.strain[:0],
            first.alpha,
            stacked([proof.ambient_image for proof in proofs]),
            first.samples,
            first.vertices,
            first.faces,
            first.bounces,
            None,
            dict(channels),
            np.repeat(list(channels), [len(proof.lights) for proof in proofs])[order],
        )

    def arrays(self) -> dict[str, Any]:
        """Each channel's are those of a grey proof, with its name in front unless all channels share them."""
        arrays: dict[str, Any] = {"channels": [CHANNELS[channel] for channel in self.channels]}
        for channel, proof in self.channels.items():
            for key, value in proof.arrays().items():
                is_shared = key in _SHARED + _SHARED_WITH_BOUNCES
                arrays[key if is_shared else f"{CHANNELS[channel]}_{key}"] = value
        return arrays | {"angle_low_deg": self.low, "angle_high_deg": self.high, "tau_deg": self.tau}
