"""The albedo ρ as a function on the surface, in grey and in colour."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from explorer.base.arrays import Array
from explorer.base.cached import cached
from explorer.base.srgb import luminance
from explorer.mesh.texture import LINEAR_LEVELS, Texture

DEFAULT_ALBEDO = 0.8
# A file's black and white are moved to these: the theorems need ρ > 0, and bounces need ρ < 1.
DARKEST = 0.01
BRIGHTEST = 0.99


@dataclass(frozen=True, eq=False)
class Albedo:
    """Linear values at each face's corners, times a texture where the face has one.

    The paper's ρ is the luminance, which `at` gives. `colour_at` gives red, green and blue, for pictures.
    """

    corners: Array
    """(F, 3) luminance, interpolated across each face."""
    textures: tuple[Texture, ...] = ()
    texture_of: Array | None = None
    """(F,) index into `textures`, or −1."""
    uv: Array | None = None
    """(F, 3, 2), with v = 0 at the texture's bottom row."""
    colours: Array | None = None
    """(F, 3, 3) float32: each corner's linear RGB. None if every corner is grey."""

    @staticmethod
    def uniform(value: float, faces: int) -> Albedo:
        return Albedo(np.broadcast_to(np.float64(value), (faces, 3)))

    @cached
    def is_flat(self) -> bool:
        """Whether each face has a single albedo."""
        values = [self.corners] if self.colours is None else [self.corners, self.colours]
        return not self.textures and all((one == one[:, :1]).all() for one in values)

    @property
    def is_coloured(self) -> bool:
        """Whether `colour_at` can be anything but grey."""
        return self.colours is not None or any(texture.colours is not None for texture in self.textures)

    @property
    def corner_colours(self) -> Array:
        """(F, 3, 3) linear RGB at each face's corners, which its texture multiplies, even if all are grey."""
        if self.colours is None:
            return np.broadcast_to(self.corners[:, :, None], (len(self.corners), 3, 3))
        return self.colours

    @cached
    def tinted(self) -> Array:
        """(F,) bool: a colour multiplies a coloured texture, so ρ is not the product of their luminances."""
        if self.colours is None or self.texture_of is None:
            return np.zeros(len(self.corners), bool)
        has_colours = np.array([texture.colours is not None for texture in self.textures] + [False])
        return has_colours[self.texture_of] & (self.colours != self.colours[..., :1]).any(axis=(1, 2))

    @cached
    def largest(self) -> float:
        """ρ⋆. With a texture it is an upper bound, since it counts texels that no face uses."""
        peak = self.corners.max(axis=1)
        if self.texture_of is not None:
            brightest = np.array([texture.texels.max() for texture in self.textures] + [1.0])
            textured = peak * brightest[self.texture_of]
            for index in np.unique(self.texture_of[self.tinted]):
                here = self.tinted & (self.texture_of == index)
                channels = LINEAR_LEVELS[[plane.max() for plane in self.textures[index].srgb().T]]
                textured[here] = luminance(self.corner_colours[here] * channels).max(axis=1)
            peak = np.where(self.texture_of >= 0, np.clip(textured, DARKEST, BRIGHTEST), peak)
        return float(peak.max())

    def at(self, faces: Array, weights: Array) -> Array:
        """(N,): ρ at the points with barycentric `weights` (N, 3) on `faces` (N,)."""
        if self.is_flat:
            return self.corners[faces, 0].astype(np.float64)
        values = np.einsum("ij,ij->i", self.corners[faces], weights).astype(np.float64)
        for texture, here, uv in self._textured(faces, weights):
            products = values[here] * texture.at(uv)
            if (tinted := self.tinted[faces[here]]).any():
                tints = self._tints(faces[here[tinted]], weights[here[tinted]])
                products[tinted] = luminance(tints * texture.colour_at(uv[tinted]))
            values[here] = np.clip(products, DARKEST, BRIGHTEST)
        return values

    def colour_at(self, faces: Array, weights: Array) -> Array:
        """(N, 3) linear RGB at the same points. Its luminance is `at`, but for the limit on each channel."""
        if not self.is_coloured:
            return self.at(faces, weights)[:, None].repeat(3, axis=1)
        colours = self._tints(faces, weights)
        for texture, here, uv in self._textured(faces, weights):
            colours[here] = usable_colours(colours[here] * texture.colour_at(uv))
        return colours

    def _tints(self, faces: Array, weights: Array) -> Array:
        return np.einsum("ncx,nc->nx", self.corner_colours[faces], weights, dtype=np.float64)

    def _textured(self, faces: Array, weights: Array) -> Iterator[tuple[Texture, Array, Array]]:
        """Each texture, the places among `faces` of the points that have it, and their coordinates in it."""
        if self.texture_of is None or self.uv is None:
            return
        which = self.texture_of[faces]
        for index, texture in enumerate(self.textures):
            here = np.flatnonzero(which == index)
            yield texture, here, np.einsum("ijk,ij->ik", self.uv[faces[here]], weights[here])

    def take(self, faces: Array, weights: Array | None = None) -> Albedo:
        """The albedo of new triangles that lie in `faces`, their corners at `weights` (N, 3, 3)."""
        corners = self.corners[faces]
        uv = None if self.uv is None else self.uv[faces]
        colours = None if self.colours is None else self.colours[faces]
        if weights is not None and not self.is_flat:
            corners = np.einsum("ncw,nw->nc", weights, corners)
            uv = None if uv is None else weights @ uv
            colours = None if colours is None else (weights @ colours).astype(np.float32)
        texture_of = None if self.texture_of is None else self.texture_of[faces]
        return replace(self, corners=corners, texture_of=texture_of, uv=uv, colours=colours)

    def sampled(self, faces: Array, weights: Array) -> Albedo:
        """Without textures: new triangles whose corners take the values at `weights` (3, 3) on `faces`."""
        points = faces.repeat(3), np.tile(weights, (len(faces), 1))
        colours = self.colour_at(*points).reshape(-1, 3, 3).astype(np.float32) if self.is_coloured else None
        return Albedo(self.at(*points).reshape(-1, 3), colours=colours)

    def extended(self, count: int) -> Albedo:
        """With `count` more faces, of the default grey."""
        return replace(
            self,
            corners=padded(self.corners, count, DEFAULT_ALBEDO),
            texture_of=None if self.texture_of is None else padded(self.texture_of, count, -1),
            uv=None if self.uv is None else padded(self.uv, count, 0),
            colours=None if self.colours is None else padded(self.colours, count, DEFAULT_ALBEDO),
        )


def usable_colours(colours: Array) -> Array:
    """(..., 3) with no channel above `BRIGHTEST`, and with grey added to those darker than `DARKEST`."""
    colours = np.clip(colours, 0, BRIGHTEST)
    return colours + np.maximum(DARKEST - luminance(colours), 0)[..., None]


def padded(rows: Array, count: int, value: float) -> Array:
    return np.concatenate([rows, np.full((count, *rows.shape[1:]), value, rows.dtype)])
