"""Transfer functions: the curves that turn a file's values into linear light."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from explorer.base.arrays import Array
from explorer.base.srgb import linear_from_srgb


@dataclass(frozen=True)
class TransferFunction:
    name: str
    exponent: float = 1.0
    """Of a power law. The curves that have names of their own do not use it."""
    used_range: tuple[float, float] = (0.0, 1.0)
    """The values of black and white. Video leaves a margin at both ends."""

    def to_linear(self, encoded: Array) -> Array:
        black, white = self.used_range
        if self.used_range != (0, 1):
            encoded = np.clip((encoded - black) / (white - black), 0, 1)
        if self.name in _NAMED_CURVES:
            return _NAMED_CURVES[self.name](encoded)
        return encoded if self.exponent == 1 else encoded**self.exponent

    @property
    def is_linear(self) -> bool:
        return self.name == LINEAR.name

    @property
    def note(self) -> str:
        return "taken as linear" if self.is_linear else f"decoded from {self.name}"


LINEAR = TransferFunction("linear")
SRGB = TransferFunction("sRGB")


def power_law(exponent: float) -> TransferFunction:
    return TransferFunction(f"gamma {exponent:.3g}", exponent)


def from_code_point(code: int | None) -> TransferFunction | None:
    """By its number in ITU-T H.273. Video's curves are taken as sRGB, as screens show them."""
    if code in (1, 6, 7, 11, 12, 13, 14, 15):
        return SRGB
    others = {
        4: power_law(2.2),
        5: power_law(2.8),
        8: LINEAR,
        16: TransferFunction("PQ"),
        17: power_law(2.6),
        18: TransferFunction("HLG"),
    }
    return others.get(code or 0)


def in_narrow_range(curve: TransferFunction, bits: int) -> TransferFunction:
    """Black is 16 and white 235, shifted up to that many bits."""
    step = 2 ** (bits - 8) / (2**bits - 1)
    return replace(curve, used_range=(16 * step, 235 * step))


def _from_pq(encoded: Array) -> Array:
    """ITU-R BT.2100, with 1 at 10,000 cd/m²."""
    root = encoded ** (32 / 2523)
    return (np.maximum(root - 107 / 128, 0) / (2413 / 128 - 2392 / 128 * root)) ** (8192 / 1305)


def _from_hlg(encoded: Array) -> Array:
    """ITU-R BT.2100, as the scene's light."""
    bright = (np.exp((encoded - 0.55991073) / 0.17883277) + 0.28466892) / 12
    return np.where(encoded <= 0.5, encoded**2 / 3, bright)


_NAMED_CURVES = {"sRGB": linear_from_srgb, "PQ": _from_pq, "HLG": _from_hlg}
