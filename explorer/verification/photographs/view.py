"""A photograph as one of the model's small cameras would have taken it.

Two cameras at one eye see the same rays, so an off-centre object is resampled into a camera that looks
straight at it, whatever its shape.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from explorer.base.arrays import Array, unit
from explorer.cones.detector import DEFAULT_TAU
from explorer.mesh.mesh import Mesh
from explorer.scene.calibration import Shape, centred_intrinsics
from explorer.scene.camera import Camera
from explorer.verification.options import DEFAULT_SIZE, Background, VerifyOptions
from explorer.verification.photographs.gbuffer import gbuffer_of
from explorer.verification.photographs.photograph import Photograph
from explorer.verification.photographs.shading import stand_in

CLUTTER_TAU = 10.0
"""Degrees. Gloss, bounces, a lens's blur and a camera's tone curve put real matt objects at 4 to 9."""
RESAMPLED_TAU = 5.0
"""On black, interpolating the outline of a small, off-centre object adds up to 3.5."""
MARGIN = 1.08
"""A view's side over the object's, as in `Camera.framing`."""
_FILLING = 0.6
"""An object on black that spans this much of its picture is seen in the whole picture."""
_FINE = 5
"""From so many of a picture's pixels to a view's, splitting some does no harm."""
_FULL = 0.55
"""The share of its view that a compact object fills. In clutter, a spindly one gets as many pixels."""
_MOST_CLIPPED = 0.25
"""A pixel of which less is overexposed is too dark by less than a real camera's other faults."""


@dataclass(frozen=True, eq=False)
class RectifiedView:
    """Arrays are (H, W)."""

    camera: Camera
    """With a centred lens."""
    image: Array
    """With the cos⁴ falloff of the model's camera, and 1 as the photograph's white."""
    outside: Array
    """Beyond the photograph's edge."""
    masked: Array
    overexposed: Array
    colour: Array | None = None
    """(H, W, 3): red, green and blue, each like `image`."""

    @property
    def shape(self) -> Shape:
        return self.image.shape[0], self.image.shape[1]

    @property
    def usable(self) -> Array:
        return ~(self.outside | self.masked | self.overexposed)


def view_of(
    photograph: Photograph,
    camera: Camera,
    mesh: Mesh,
    background: Background,
    size: float = DEFAULT_SIZE,
    widening: float = 1.0,
    in_colour: bool = False,
    border: int = 0,
) -> RectifiedView:
    """Of about `size`² pixels, none smaller than the photograph's. `widening` widens it at the same scale.

    A `border` adds so many pixels on each side.
    """
    if is_seen_whole(camera, mesh, background, size):
        small = _shrunk(camera, size)
        sampling: _Boxes | _Points = _Boxes(photograph, small.shape, camera.focal / small.focal)
    else:
        if background == "any":
            size *= math.sqrt(_FULL / np.clip(_share_filled(camera, mesh), _FULL / 3, _FULL))
        small = _aimed(camera, mesh, size, widening * (MARGIN if background == "black" else 1))
        sampling = _Points(camera, photograph, small)
    if border:
        bordered = small.height + 2 * border, small.width + 2 * border
        small = small.turned(np.eye(3), centred_intrinsics(small.focal, bordered), bordered)
        sampling = _Points(camera, photograph, small)
    shape = small.shape
    rays = small.pixel_rays(np.arange(shape[1]), np.arange(shape[0])[:, None])

    def resampled(values: Array) -> Array:
        image = sampling.mean(values) * falloff(rays)
        if background == "black":  # A rendering has its own falloff, where a real camera corrects it.
            image /= np.maximum(falloff(rays @ small.R @ camera.R.T), 1e-6)
        return image

    colour = None
    if in_colour and photograph.colour is not None:
        colour = np.stack([resampled(photograph.colour[..., k]) for k in range(3)], axis=-1)
    masked, clipped = (
        np.zeros(shape) if flags is None else sampling.share(flags)
        for flags in (photograph.masked, photograph.overexposed)
    )
    image = resampled(photograph.grey)
    return RectifiedView(small, image, sampling.outside, masked > 1e-6, clipped > _MOST_CLIPPED, colour)


def tau_for(mesh: Mesh, camera: Camera, background: Background, options: VerifyOptions) -> float:
    """The one that was given, or a default that allows for what is done to this camera's photographs."""
    if options.tau is not None or background == "any":
        return options.tau or CLUTTER_TAU
    return DEFAULT_TAU if is_seen_whole(camera, mesh, "black", options.size) else RESAMPLED_TAU


def falloff(rays: Array) -> Array:
    """cos⁴θ for rays (..., 3) in a camera's frame."""
    return unit(rays)[..., 2] ** 4


def is_seen_whole(camera: Camera, mesh: Mesh, background: Background, size: float) -> bool:
    """Interpolation blurs, so a picture that is one of the model's already keeps its grid."""
    shape = camera.shape
    if not camera.is_centred:
        return False
    span = np.ptp(camera.pixels_of(stand_in(mesh).vertices), axis=0).max()
    return min(shape) <= size or (background == "black" and span >= _FILLING * min(shape))


def _shrunk(camera: Camera, size: float) -> Camera:
    shape = camera.shape
    step = max(min(shape) / size, 1)
    # Splitting a few large pixels would blur by degrees, so a whole number of them is taken where it fits.
    if step < _FINE and all(side % round(step) % 2 == 0 for side in shape):
        step = round(step)
    small = int(shape[0] / step + 1e-9), int(shape[1] / step + 1e-9)
    return camera.turned(np.eye(3), centred_intrinsics(camera.focal / step, small), small)


def _aimed(camera: Camera, mesh: Mesh, size: float, widening: float) -> Camera:
    """The frame has the object's proportions, so that a thin one gets as many pixels as a round one."""
    points = camera.from_file(mesh.vertices)
    turn = _facing(_middle(points))
    if (points @ turn[2]).min() <= 0:  # From so near, turning would put some of it behind.
        turn = np.eye(3)
    seen = points @ turn.T
    sides = 2 * MARGIN * abs(seen[:, 1::-1] / seen[:, 2:]).max(axis=0)
    focal = min(size / math.sqrt(max(sides.prod(), sides.max() ** 2 / 4)), camera.focal)
    height, width = np.maximum(np.ceil(widening * focal * sides - 1e-6), 4).astype(int).tolist()
    return camera.turned(turn, centred_intrinsics(focal, (height, width)), (height, width))


def _share_filled(camera: Camera, mesh: Mesh) -> float:
    return float(gbuffer_of(stand_in(mesh), _aimed(camera, mesh, DEFAULT_SIZE, 1), 2).cover.mean())


def _middle(points: Array) -> Array:
    """The ray through the middle of the box around the points' images."""
    seen = points / points[:, 2:]
    return unit(unit(seen.min(axis=0)) + unit(seen.max(axis=0)))


def _facing(forward: Array) -> Array:
    right = unit(np.cross([0, 1, 0], forward))
    return np.stack([right, np.cross(forward, right), forward])


def _held_scale(photograph: Photograph) -> Array:
    """(2,): pixels of its arrays to a pixel of its file, down and across."""
    return np.divide(photograph.grey.shape, photograph.shape)


class _Boxes:
    """Exact means over squares of `step` pixels, on a grid with the picture's middle."""

    def __init__(self, photograph: Photograph, small: Shape, step: float) -> None:
        steps = step * _held_scale(photograph)
        self._down, self._across = map(self._overlaps, photograph.grey.shape, small, steps)
        self.outside = np.zeros(small, bool)

    def mean(self, values: Array) -> Array:
        return self._down @ values @ self._across.T

    share = mean

    @staticmethod
    def _overlaps(large: int, small: int, step: float) -> Array:
        edges = large / 2 + step * (np.arange(small + 1) - small / 2)
        return np.diff(np.clip(edges[:, None] - np.arange(large), 0, 1), axis=0) / step


class _Points:
    """Means over a grid of points in each small pixel, taken from the part of the picture that they reach."""

    def __init__(self, camera: Camera, photograph: Photograph, small: Camera) -> None:
        shape = small.shape
        scale = _held_scale(photograph).reshape(2, 1, 1, 1, 1)
        step = camera.focal / small.focal * float(scale.max())
        count = min(math.ceil(1.5 * step), max(2048 // max(shape), 2))
        # The picture's pixels are means already, so the points are drawn in to leave the blur of one box.
        offsets = ((np.arange(count) + 0.5) / count - 0.5) * math.sqrt(max(1 - step**-2, 0))
        rows, columns = (np.arange(side)[:, None] + offsets for side in shape)
        rays = small.pixel_rays(columns[None, None], rows[:, :, None, None]) @ small.R @ camera.R.T
        rays[..., 2] = np.maximum(rays[..., 2], 1e-9)
        places = np.moveaxis(camera.pixels_along(rays)[..., ::-1], -1, 0)
        places = places * scale + (scale - 1) / 2
        last = np.reshape(photograph.grey.shape, (2, 1, 1, 1, 1)) - 1
        self.outside = np.asarray(((places < -0.5) | (places > last + 0.5)).any(axis=(0, 2, 4)))
        places = np.clip(places, 0, last)
        first = np.maximum(places.min(axis=(1, 2, 3, 4), keepdims=True).astype(int) - 8, 0)
        ends = places.max(axis=(1, 2, 3, 4)).astype(int) + 9
        self._part = tuple(map(slice, first.ravel(), ends))
        self._places = places - first

    def mean(self, values: Array) -> Array:
        return self._sampled(values, 3)

    def share(self, flags: Array) -> Array:
        return self._sampled(flags, 1)

    def _sampled(self, values: Array, order: int) -> Array:
        found = ndimage.map_coordinates(values[self._part], self._places, float, order, mode="nearest")
        return found.mean(axis=(1, 3))
