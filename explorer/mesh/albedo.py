"""The albedo ρ as a function on the surface."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from explorer.base.arrays import Array
from explorer.base.cached import cached

DEFAULT_ALBEDO = 0.8
# A file's black and white are moved to these: the theorems need ρ > 0, and bounces need ρ < 1.
DARKEST = 0.01
BRIGHTEST = 0.99

Wraps = tuple[str, str]
REPEATED = "repeat", "repeat"


class Texture(NamedTuple):
    texels: Array
    """(H, W), linear, row 0 on top."""
    wraps: Wraps = REPEATED
    """What lies beyond its sides, along u and along v: "repeat", "mirror" or "clamp"."""

    def at(self, uv: Array) -> Array:
        height, width = self.texels.shape
        return self.texels[
            _texel(1 - uv[:, 1], height, self.wraps[1]), _texel(uv[:, 0], width, self.wraps[0])
        ]


def _texel(places: Array, count: int, wrap: str) -> Array:
    texels = np.floor(places * count).astype(np.int64)
    if wrap == "mirror":
        return np.minimum(texels % (2 * count), (-1 - texels) % (2 * count))
    return np.clip(texels, 0, count - 1) if wrap == "clamp" else texels % count


@dataclass(frozen=True, eq=False)
class Albedo:
    """Linear luminance: values at each face's corners, times a texture where the face has one."""

    corners: Array
    """(F, 3), interpolated across each face."""
    textures: tuple[Texture, ...] = ()
    texture_of: Array | None = None
    """(F,) index into `textures`, or −1."""
    uv: Array | None = None
    """(F, 3, 2), with v = 0 at the texture's bottom row."""

    @staticmethod
    def uniform(value: float, faces: int) -> Albedo:
        return Albedo(np.broadcast_to(np.float64(value), (faces, 3)))

    @cached
    def is_flat(self) -> bool:
        """Whether each face has a single albedo."""
        return not self.textures and bool((self.corners == self.corners[:, :1]).all())

    @cached
    def largest(self) -> float:
        """ρ⋆. With a texture it is an upper bound, since it counts texels that no face uses."""
        peak = self.corners.max(axis=1)
        if self.texture_of is not None:
            brightest = np.array([texture.texels.max() for texture in self.textures] + [1.0])
            textured = np.clip(peak * brightest[self.texture_of], DARKEST, BRIGHTEST)
            peak = np.where(self.texture_of >= 0, textured, peak)
        return float(peak.max())

    def at(self, faces: Array, weights: Array) -> Array:
        """ρ at the points with barycentric `weights` (N, 3) on `faces` (N,)."""
        if self.is_flat:
            return self.corners[faces, 0].astype(np.float64)
        values = np.einsum("ij,ij->i", self.corners[faces], weights).astype(np.float64)
        if self.texture_of is None or self.uv is None:
            return values
        which = self.texture_of[faces]
        for index, texture in enumerate(self.textures):
            here = np.flatnonzero(which == index)
            uv = np.einsum("ijk,ij->ik", self.uv[faces[here]], weights[here])
            values[here] = np.clip(values[here] * texture.at(uv), DARKEST, BRIGHTEST)
        return values

    def take(self, faces: Array, weights: Array | None = None) -> Albedo:
        """The albedo of new triangles that lie in `faces`, their corners at `weights` (N, 3, 3)."""
        corners = self.corners[faces]
        uv = None if self.uv is None else self.uv[faces]
        if weights is not None:
            corners = corners if self.is_flat else np.einsum("ncw,nw->nc", weights, corners)
            uv = None if uv is None else weights @ uv
        texture_of = None if self.texture_of is None else self.texture_of[faces]
        return replace(self, corners=corners, texture_of=texture_of, uv=uv)
