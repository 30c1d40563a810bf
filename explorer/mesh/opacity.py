"""What a material says about light passing through it."""

from __future__ import annotations

from dataclasses import dataclass

from explorer.base.arrays import Array
from explorer.mesh.texture import Texture

BLENDED_CUTOFF = 0.5
"""Where a material blends by its alpha and names no threshold. It is glTF's default for a mask."""
_NEARLY_OPAQUE = 0.99
_NEARLY_OPAQUE_TEXEL = 0.9
"""A painted leaf often stops a little short of 1."""


@dataclass(frozen=True, eq=False)
class Opacity:
    """The surface is absent wherever the texture's alpha, times that of the vertices, is under `cutoff`."""

    is_glass: bool = False
    cutoff: float = 0.0
    texture: Texture | None = None
    """Its texels hold alpha."""

    @staticmethod
    def of_mode(
        mode: str | None,
        cutoff: float | None,
        factor: float,
        texture: Texture | None,
        alphas: Array | None = None,
    ) -> Opacity | None:
        """For glTF's alpha modes. `alphas` are the vertices'. None if the surface is opaque everywhere."""
        if mode == "BLEND":
            return Opacity.blended(factor, texture, alphas)
        cutoff = BLENDED_CUTOFF if cutoff is None else float(cutoff)
        if mode != "MASK" or factor * _extremes(texture, alphas)[0] >= cutoff:
            return None
        return Opacity(cutoff=cutoff / max(factor, 1e-9), texture=texture)

    @staticmethod
    def blended(factor: float, texture: Texture | None = None, alphas: Array | None = None) -> Opacity | None:
        """For alpha blending: glass if it is nowhere opaque, and a cut-out if its alpha crosses one half."""
        least, most = _extremes(texture, alphas)
        is_glass = factor < _NEARLY_OPAQUE or most < _NEARLY_OPAQUE_TEXEL
        if least < BLENDED_CUTOFF <= most:
            return Opacity(is_glass, BLENDED_CUTOFF, texture)
        return GLASS if is_glass else None


GLASS = Opacity(is_glass=True)


def _extremes(texture: Texture | None, alphas: Array | None) -> tuple[float, float]:
    least = 1.0
    most = 1.0
    for values in (texture and texture.texels, alphas):
        if values is not None and values.size:
            least *= float(values.min())
            most *= float(values.max())
    return least, most
