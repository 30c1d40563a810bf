"""Details that are too fine for a file's numbers, or for tolerances that are relative to the whole mesh."""

import re

import numpy as np

from explorer.base.arrays import Array, lengths
from explorer.mesh.mesh import Mesh
from explorer.mesh.soup import PolygonSoup, Rounding, single_step

CONTACT = 1e-6
"""In the unit frame. Shadows take surfaces that are nearer than this to touch."""
# A rounding of more than this part of the radius is worth a warning.
_COARSE = 1e-3
# So is this share of faces with a side of under ten times the tolerance.
_FINE_SHARE = 0.02
# A stray part is this many times as far from the middle as anything else.
_STRAY = 30
_EXPONENT = re.compile(rb"[ \t]-?\d(?:[.,](\d+))?[eE]\+0*[1-9]\d?(?=\s)")


def written_digits(start: bytes) -> int | None:
    """The significant digits of text that writes its large numbers with exponents, as %e and %g do."""
    fractions = [] if b"\0" in start[:1000] else _EXPONENT.findall(start)
    return max(6, 1 + max(map(len, fractions))) if fractions else None


def rounding_of(soup: PolygonSoup, mesh: Mesh) -> Rounding:
    """The coarsest that the coordinates have been through."""
    found = [soup.rounding]
    largest = float(abs(mesh.vertices).max())
    if soup.vertices.dtype.str[1:] == "f4" or _were_single(
        mesh.vertices[:: len(mesh.vertices) // 10_000 + 1]
    ):
        found.append(Rounding(single_step(mesh.vertices)))
    if soup.digits:
        step = 10 ** (np.floor(np.log10(largest)) + 1 - soup.digits)
        steps = mesh.vertices.flat[abs(mesh.vertices).argmax() % 3 :: 3] / step
        if np.allclose(steps, steps.round(), rtol=0, atol=1e-3):
            found.append(Rounding(float(step), f"writing numbers with {soup.digits} digits"))
    return max(found)


def _were_single(vertices: Array) -> bool:
    """Whether an axis is on the grid of float32, at fractions such as 1/32 that nobody would choose."""
    single = vertices.astype(np.float32)
    step = np.spacing(abs(single).min(axis=0)).astype(float)
    on_grid = (abs(vertices - single) < 1e-6).all(axis=0)
    return bool((on_grid & (step > 1e-4) & (single % 0.125 != 0).any(axis=0)).any())


def rounding_warnings(rounding: Rounding, mesh: Mesh) -> list[str]:
    sentence = (
        f"So far from the origin, {rounding.cause} rounds coordinates to steps of {rounding.step:.2g}: "
        f"{rounding.remedy}."
    )
    return [sentence] if rounding.step > _COARSE * mesh.radius else []


def tolerance_warnings(mesh: Mesh) -> list[str]:
    corners = mesh.points[mesh.faces[:: len(mesh.faces) // 50_000 + 1]]
    shortest = lengths(corners - corners[:, [1, 2, 0]]).min(axis=1)
    if (fine := shortest < 10 * CONTACT).mean() < _FINE_SHARE:
        return []
    return [
        f"The tolerance of shadows, {CONTACT * mesh.radius:.2g}, is too large for details of "
        f"{np.quantile(shortest[fine], 0.1) * mesh.radius:.2g}, so figures may be wrong. "
        + (_stray_advice(mesh) or "It is a millionth of the mesh's radius: crop the mesh's largest parts.")
    ]


def _stray_advice(mesh: Mesh) -> str | None:
    """What lies far from the middle, which is the median by area, with nothing in between."""
    corners = mesh.points[mesh.faces]
    areas = mesh.face_areas
    middle = np.array([_median(axis, areas) for axis in corners.mean(axis=1).T])
    distances = lengths(corners - middle)
    order = np.argsort(distances.min(axis=1))
    inner_reach = np.maximum.accumulate(distances.max(axis=1)[order])
    gaps = np.flatnonzero(distances.min(axis=1)[order][1:] > _STRAY * inner_reach[:-1])
    if not len(gaps):
        return None
    sides = np.split(order, [gaps[-1] + 1])
    stray, rest = sorted(sides, key=lambda faces: areas[faces].sum())
    place = corners[stray[0]].mean(axis=0)
    low, high = np.quantile(corners[rest], [0, 1], axis=(0, 1))
    if lengths(place - np.clip(place, low, high)) < lengths(high - low):  # It stands on a vast ground.
        return None
    x, y, z = mesh.file_from_unit(place).round() + 0.0
    return (
        f"It grows with the mesh's extent: remove {_named(mesh, stray, rest)}, "
        f"which is far from the rest, near ({x:.7g}, {y:.7g}, {z:.7g})."
    )


def _median(values: Array, weights: Array) -> float:
    order = np.argsort(values)
    return values[order[np.searchsorted(np.cumsum(weights[order]), weights.sum() / 2)]]


def _named(mesh: Mesh, stray: Array, rest: Array) -> str:
    origin = mesh.origin
    parts = np.unique(origin.parts[stray])
    numbers = origin.file_faces[stray]
    if np.isin(parts, origin.parts[rest]).any():
        return f"the stray part within faces {numbers.min():,} to {numbers.max():,} (from 0)"
    others = f" and {len(parts) - 1:,} more" if len(parts) > 1 else ""
    return f"the stray part {origin.part_names[parts[0]]!r}{others}"
