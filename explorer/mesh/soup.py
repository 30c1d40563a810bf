"""Polygons as a file states them, and the limits on their number."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from explorer.base.arrays import Array
from explorer.base.errors import InputError
from explorer.base.srgb import luminance
from explorer.mesh.corrections import Correction
from explorer.mesh.opacity import Opacity
from explorer.mesh.runs import run_members, run_starts
from explorer.mesh.texture import Texture

MAX_TRIANGLES = 5_000_000
MAX_VERTICES = 3 * MAX_TRIANGLES
MAX_BYTES = 2_000_000_000
STRAYS_IGNORED = "Ignored the file's points and lines, which have no area."
FREE_FORM = "Ignored the file's free-form surfaces: export them as polygons."
REST_POSE = "Skeletons and morph targets are not applied, so the mesh has its rest pose: glTF keeps a pose."


class Rounding(NamedTuple):
    step: float
    cause: str = "the file's single precision"
    remedy: str = "centre the mesh before exporting it"


UNROUNDED = Rounding(0.0)


@dataclass(eq=False)
class PolygonSoup:
    """P polygons with C corners in all."""

    vertices: Array
    """(V, 3)"""
    sizes: Array
    """(P,): the corners of each polygon."""
    indices: Array
    """(C,) vertices, from 0."""
    shades: Array | None = None
    """(C,) linear luminance, NaN where the file gives none. `paint` sets it."""
    textures: list[Texture] = field(default_factory=list)
    texture_of: Array | None = None
    """(P,) index into `textures`, or −1."""
    uv: Array | None = None
    """(C, 2)"""
    numbers: Array | None = None
    """(P,): each polygon's number in the file, where that is not its place here."""
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    """Unlike `notes`, these can change a result."""
    two_sided: Array | None = None
    """(P,) bool: the file says that the back is lit too."""
    rounding: Rounding = UNROUNDED
    """What the coordinates went through before they were placed."""
    digits: int | None = None
    """The significant digits of a text file's large numbers, if they have exponents."""
    is_grid: bool = False
    part_names: list[str] = field(default_factory=list)
    """They may be empty, or repeat."""
    part_of: Array | None = None
    """(P,) index into `part_names`."""
    up: str | None = None
    north: float | None = None
    """True north, as in `Origin`."""
    place: tuple[float, float] | None = None
    """The site's latitude and longitude, in degrees."""
    colours: Array | None = None
    """(C, 3) float32: the linear RGB whose luminance is `shades`. Without it, they are grey."""
    corrections: list[Correction] = field(default_factory=list)
    """How earlier readers read this file otherwise."""
    omitted: dict[Correction, Array] = field(default_factory=dict)
    """(P,) bool, by the reason: the polygons that are no part of the object."""
    normals: Array | None = None
    """(C, 3) float32: the file's vertex normals, of any length. NaN where it gives none."""
    opacities: list[Opacity] = field(default_factory=list)
    opacity_of: Array | None = None
    """(P,) index into `opacities`, or −1 for a polygon that is plainly opaque."""
    alpha_corners: Array | None = None
    """(C, 3): each corner's coordinates in its alpha texture, and its own alpha."""
    texture_names: list[str] = field(default_factory=list)
    """The pictures that its materials name."""
    missing_textures: list[str] = field(default_factory=list)
    """Those of them that could not be read."""

    def __post_init__(self) -> None:
        self.sizes = np.asarray(self.sizes, np.int64)
        check_counts(len(self.vertices), triangle_count(self.sizes))
        self.indices = whole_numbers(self.indices, "vertex index")
        outside = np.flatnonzero((self.indices < 0) | (self.indices >= len(self.vertices)))
        if len(outside):
            face = np.searchsorted(np.cumsum(self.sizes), outside[0], side="right")
            raise InputError(
                f"face {face:,} has the vertex index {self.indices[outside[0]]}, which is out of range: "
                f"there are {len(self.vertices):,} vertices"
            )

    def paint(self, colours: Array, places: Array, shades: Array | None = None) -> None:
        """Give each corner the row of `colours`, (N, 3) linear RGB, at its place in `places` (C,).

        A place of −1, or a colour of NaN, leaves a corner as it is. `shades` (N,) is the luminance, where
        the file states that itself.
        """
        shades = np.append(luminance(colours) if shades is None else shades, np.nan)[places]
        colours = np.vstack([colours[:, :3], np.full(3, np.nan)]).astype(np.float32)[places]
        if self.shades is not None:
            bare = np.isnan(shades)
            shades[bare] = self.shades[bare]
            colours[bare] = self.corner_colours()[bare]
        self.shades = shades
        self.colours = colours

    def paint_all(self, colour: Array) -> None:
        """With one linear RGB colour."""
        self.paint(colour[None], np.zeros(len(self.indices), int), luminance(colour)[None])

    def whiten(self, corners: Array) -> None:
        """Let the `corners`, (C,) bool, show their texture as it is."""
        self.paint(np.ones((1, 3)), np.where(corners, 0, -1), np.ones(1))

    def corner_colours(self) -> Array:
        """(C, 3), even if there are only `shades`, or none."""
        if self.colours is not None:
            return self.colours
        return _or(self.shades, len(self.indices), np.nan).astype(np.float32)[:, None].repeat(3, axis=1)

    def set_normals(self, normals: Array | None, places: Array) -> None:
        """Give each corner the row of `normals` (N, 3) at its place in `places` (C,), or none at −1.

        No shadow depends on them, so a table that does not fit is passed over.
        """
        if normals is not None and normals.shape[1:] == (3,) and 0 <= places.max(initial=-1) < len(normals):
            self.normals = np.vstack([normals, np.full(3, np.nan)]).astype(np.float32)[places]

    def set_opacity(
        self,
        opacity: Opacity | None,
        polygons: Array | None = None,
        uv: Array | None = None,
        alphas: Array | None = None,
    ) -> None:
        """For the `polygons`, (P,) bool, or for all. `uv` (C, 2) and `alphas` (C,) are for every corner."""
        if opacity is None or (polygons is not None and not polygons.any()):
            return
        if self.opacity_of is None or self.alpha_corners is None:
            self.opacity_of = np.full(len(self.sizes), -1)
            self.alpha_corners = np.tile([0.0, 0.0, 1.0], (len(self.indices), 1))
        polygons = np.ones(len(self.sizes), bool) if polygons is None else polygons
        corners = polygons.repeat(self.sizes)
        self.opacity_of[polygons] = len(self.opacities)
        self.opacities.append(opacity)
        if uv is not None:
            self.alpha_corners[corners, :2] = uv[corners]
        if alphas is not None:
            self.alpha_corners[corners, 2] = alphas[corners]

    def corner_polygons(self) -> Array:
        """(C,): the polygon that each corner belongs to."""
        return np.repeat(np.arange(len(self.sizes)), self.sizes)


def triangle_count(sizes: Array) -> int:
    return int(np.maximum(sizes - 2, 0).sum(dtype=np.float64))


def single_step(values: Array) -> float:
    """The distance between single-precision numbers as large as the largest of these."""
    return float(np.spacing(np.float32(min(abs(values).max(initial=0, where=np.isfinite(values)), 1e38))))


def check_counts(vertices: int = 0, triangles: int = 0) -> None:
    for count, limit, kind in ((triangles, MAX_TRIANGLES, "triangles"), (vertices, MAX_VERTICES, "vertices")):
        if count > limit:
            raise InputError(f"it declares {count:,} {kind}, and the limit is {limit:,}")


def whole_numbers(values: Array, meaning: str) -> Array:
    if values.dtype.kind == "f":
        with np.errstate(invalid="ignore"):
            wrong = ~(abs(values) < 2.0**53) | (values != np.floor(values))
        if wrong.any():
            raise InputError(f"{values[wrong][0]:g} is not a valid {meaning}")
    return values.astype(np.int64, copy=False)


def strip_corners(sizes: Array) -> tuple[Array, Array]:
    """For strips stored end to end: (N, 3) places of the triangles' corners, and (N,) their strips."""
    check_counts(triangles=triangle_count(sizes))
    strips, place = run_members(np.maximum(sizes - 2, 0))
    first = run_starts(sizes)[strips] + place
    odd = place % 2
    return np.stack([first + odd, first + 1 - odd, first + 2], axis=1), strips


def placed(soup: PolygonSoup, matrices: Array) -> PolygonSoup:
    """A copy of the triangles for each of the (N, 4, 4) `matrices`. A mirror image keeps its outside."""
    linear = matrices[:, :3, :3]
    count = len(matrices)
    vertices = soup.vertices @ linear.transpose(0, 2, 1) + matrices[:, None, :3, 3]
    forward = np.arange(len(soup.indices)).reshape(-1, 3)
    corners = np.where(np.linalg.det(linear)[:, None, None] < 0, forward[:, [0, 2, 1]], forward)
    indices = soup.indices[corners] + len(soup.vertices) * np.arange(count)[:, None, None]
    copies = PolygonSoup(vertices.reshape(-1, 3), np.tile(soup.sizes, count), indices.ravel())
    copies.shades = None if soup.shades is None else soup.shades[corners.ravel()]
    copies.colours = None if soup.colours is None else soup.colours[corners.ravel()]
    if soup.uv is not None and soup.texture_of is not None:
        copies.uv = soup.uv[corners.ravel()]
        copies.texture_of = np.tile(soup.texture_of, count)
    if soup.normals is not None:
        moved = soup.normals[corners].reshape(count, len(soup.indices), 3) @ normal_matrices(
            linear
        ).transpose(0, 2, 1)
        copies.normals = moved.reshape(-1, 3).astype(np.float32)
    if soup.opacity_of is not None and soup.alpha_corners is not None:
        copies.opacities = soup.opacities
        copies.opacity_of = np.tile(soup.opacity_of, count)
        copies.alpha_corners = soup.alpha_corners[corners.ravel()]
    copies.corrections = soup.corrections
    copies.two_sided = None if soup.two_sided is None else np.tile(soup.two_sided, count)
    step = single_step(soup.vertices) if soup.vertices.dtype.str[1:] == "f4" else soup.rounding.step
    copies.rounding = soup.rounding._replace(step=step * float(abs(linear).max(initial=0)))
    return copies


def normal_matrices(linear: Array) -> Array:
    """(N, 3, 3): the inverse transposes of `linear`, up to a positive factor, even where there are none."""
    cofactors = np.cross(linear[:, [1, 2, 0]], linear[:, [2, 0, 1]])
    cofactors *= np.where(np.linalg.det(linear) < 0, -1, 1)[:, None, None]
    return cofactors / abs(cofactors).max(axis=(1, 2), keepdims=True, initial=1e-300)


def joined(parts: list[PolygonSoup]) -> PolygonSoup:
    """Pieces whose `texture_of` refer to one list of textures, which the caller supplies."""
    if not parts:
        return PolygonSoup(np.empty((0, 3)), np.empty(0, int), np.empty(0, int))
    offsets = run_starts(np.array([len(part.vertices) for part in parts]))
    whole = PolygonSoup(
        np.concatenate([part.vertices for part in parts]),
        np.concatenate([part.sizes for part in parts]),
        np.concatenate([part.indices + offset for part, offset in zip(parts, offsets, strict=True)]),
    )
    whole.rounding = max(part.rounding for part in parts)
    whole.corrections = list(dict.fromkeys(one for part in parts for one in part.corrections))
    if any(part.two_sided is not None for part in parts):
        whole.two_sided = np.concatenate([_or(part.two_sided, len(part.sizes), False) for part in parts])
    if any(part.shades is not None for part in parts):
        whole.shades = np.concatenate([_or(part.shades, len(part.indices), np.nan) for part in parts])
    if any(part.colours is not None for part in parts):
        whole.colours = np.concatenate([part.corner_colours() for part in parts])
    if any(part.normals is not None for part in parts):
        normals = [_or(part.normals, (len(part.indices), 3), np.nan) for part in parts]
        whole.normals = np.concatenate(normals, dtype=np.float32)
    if any(part.uv is not None for part in parts):
        whole.uv = np.concatenate([_or(part.uv, (len(part.indices), 2), 0.0) for part in parts])
        whole.texture_of = np.concatenate([_or(part.texture_of, len(part.sizes), -1) for part in parts])
    if any(part.opacities for part in parts):
        _join_opacities(whole, parts)
    return whole


def _join_opacities(whole: PolygonSoup, parts: list[PolygonSoup]) -> None:
    places = []
    for part in parts:
        own = _or(part.opacity_of, len(part.sizes), -1)
        places.append(np.where(own < 0, -1, own + len(whole.opacities)))
        whole.opacities += part.opacities
    whole.opacity_of = np.concatenate(places)
    whole.alpha_corners = np.concatenate(
        [_or(one.alpha_corners, (len(one.indices), 3), 1.0) for one in parts]
    )


def instanced(parts: Iterable[tuple[str, list[tuple[PolygonSoup, Array]]]]) -> PolygonSoup:
    """Named parts, each of pieces with their (4, 4) or (N, 4, 4) matrices. Copies are counted, then made."""
    listed = []
    vertices = 0
    triangles = 0
    for name, pieces in parts:
        listed.append((name, [(piece, matrices.reshape(-1, 4, 4)) for piece, matrices in pieces]))
        vertices += sum(len(matrices) * max(len(piece.vertices), 1) for piece, matrices in listed[-1][1])
        triangles += sum(len(matrices) * len(piece.sizes) for piece, matrices in listed[-1][1])
        check_counts(vertices, triangles)
    return assembled([(name, [placed(*piece) for piece in pieces]) for name, pieces in listed])


def assembled(parts: list[tuple[str, list[PolygonSoup]]]) -> PolygonSoup:
    """Named parts, each of any number of pieces."""
    whole = joined([piece for _, pieces in parts for piece in pieces])
    counts = np.array([sum(len(piece.sizes) for piece in pieces) for _, pieces in parts], np.int64)
    whole.part_names = [name for name, _ in parts]
    whole.part_of = np.repeat(np.arange(len(parts)), counts)
    return whole


def _or(values: Array | None, shape: int | tuple[int, int], filler: float) -> Array:
    return np.full(shape, filler) if values is None else values
