"""The shadow terminator artefact: where smooth shading and the facets disagree on what faces the light.

An engine shades with the interpolated vertex normal s, and finds its shadows from the flat facets. Across a
facet s·u is linear before s is normalised, so its sign changes along one straight line. Clipping the facets
at that line gives both regions of disagreement exactly.
"""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

from explorer.base.arrays import Array, unit
from explorer.mesh.mesh import Mesh
from explorer.mesh.pieces import SurfacePieces, subdivided_evenly, triangles_of
from explorer.mesh.points import SurfacePoint
from explorer.mesh.rays import LIFT
from explorer.mesh.vertex_normals import corner_normals, has_vertex_normals

if TYPE_CHECKING:
    from explorer.shadows.shadow import Shadow

# Files round the normals of flat faces too. Within this distance of the facet's, about 0.1°, one is flat.
_FLAT = 2e-3
# A face on which s·u stays this near to 0 is edge-on to the light by either normal.
_EDGE_ON = 1e-4
# About this many rays tell where another shadow hides the artefact.
_RAYS = 8192


@dataclass(frozen=True, eq=False)
class Terminator:
    """Where the file's smooth normals disagree with the facets under one light.

    Attributes
    ----------
    cut_off_area : float
        Smooth shading faces the light, but the facet faces away and so is in its own shadow. Exact, in the
        file's units squared.
    exposed_area : float
        How much of that is in no other shadow, and so shows as a jagged dark edge. Estimated.
    unlit_area : float
        The facet is lit, but smooth shading faces away and leaves it dark. Exact.
    exposed, unlit : (N, 3, 3) float64
        Those two regions as triangles, in the file's coordinates.
    """

    cut_off_area: float
    exposed_area: float
    unlit_area: float
    exposed: Array = field(repr=False)
    unlit: Array = field(repr=False)

    def as_json(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in ("cut_off_area", "exposed_area", "unlit_area")}


def terminator_of(shadow: Shadow) -> Terminator | None:
    """None if the file has no vertex normals."""
    mesh = shadow.mesh
    if not has_vertex_normals(mesh):
        return None
    cosines = (corner_normals(mesh).reshape(-1, 3) @ shadow.light.astype(np.float32)).reshape(-1, 3)
    smooth = _is_smooth(mesh) & mesh.casts & shadow.shines
    averted = np.flatnonzero(smooth & ~shadow.front & (_corner_max(cosines) > _EDGE_ON))
    cut_off = _where_positive(SurfacePieces(averted, np.tile(np.eye(3), (len(averted), 1, 1))), cosines)
    exposed = _exposed(shadow, cut_off)
    dimmed = smooth & shadow.front & (_corner_max(-cosines) > _EDGE_ON)
    unlit = _where_positive(_lit_pieces(shadow, dimmed), -cosines)
    return Terminator(
        _area(mesh, cut_off),
        _area(mesh, exposed),
        _area(mesh, unlit),
        _triangles(mesh, exposed),
        _triangles(mesh, unlit),
    )


def is_cut_off(shadow: Shadow, point: SurfacePoint) -> bool:
    """Whether the artefact shows at this point."""
    mesh = shadow.mesh
    if not (has_vertex_normals(mesh) and shadow.shines) or shadow.front[point.face]:
        return False
    cosine = unit(point.weights @ corner_normals(mesh)[point.face]) @ shadow.light
    shadows_itself = _is_smooth(mesh)[point.face] and mesh.casts[point.face]
    return bool(cosine > _EDGE_ON and shadows_itself and _is_open(shadow, *point.arrays())[0])


def _corner_max(values: Array) -> Array:
    """Several times as fast as a reduction along an axis of three."""
    return np.maximum(np.maximum(values[:, 0], values[:, 1]), values[:, 2])


def _is_smooth(mesh: Mesh) -> Array:
    def find() -> Array:
        return abs(corner_normals(mesh) - mesh.normals[:, None]).max(axis=(1, 2)) > _FLAT

    return mesh.cache.get("smooth faces", find)


def _lit_pieces(shadow: Shadow, wanted: Array) -> SurfacePieces:
    cells = shadow.cells
    # Uncut faces that are not wanted pass for cut ones without cells, which spares making their triangles.
    pieces, cell_of = triangles_of(cells._replace(roots=np.where(wanted, cells.roots, 0)))
    kept = wanted[pieces.faces] & shadow.cell_is_lit[cell_of]
    return SurfacePieces(pieces.faces[kept], pieces.corners[kept])


def _where_positive(pieces: SurfacePieces, corner_values: Array) -> SurfacePieces:
    """The parts of the pieces on which a function with these values (F, 3) at the faces' corners is above 0.

    This is marching triangles: the corner whose sign differs from the other two is cut off.
    """
    values = np.einsum("nkc,nc->nk", pieces.corners, corner_values[pieces.faces])
    positives = (values > 0).sum(axis=1)
    faces = [pieces.faces[positives == 3]]
    corners = [pieces.corners[positives == 3]]
    for count in (1, 2):
        rows = np.flatnonzero(positives == count)
        lone = ((values[rows] > 0) == (count == 1)).argmax(axis=1)
        a, b, c = (pieces.corners[rows, (lone + k) % 3] for k in range(3))
        at_a, at_b, at_c = (values[rows, (lone + k) % 3, None] for k in range(3))
        ab = a + (b - a) * at_a / (at_a - at_b)
        ac = a + (c - a) * at_a / (at_a - at_c)
        for triangle in [(a, ab, ac)] if count == 1 else [(ab, b, c), (ab, c, ac)]:
            faces.append(pieces.faces[rows])
            corners.append(np.stack(triangle, axis=1))
    return SurfacePieces(np.concatenate(faces), np.concatenate(corners))


def _exposed(shadow: Shadow, pieces: SurfacePieces) -> SurfacePieces:
    if not len(pieces.faces):
        return pieces
    small = subdivided_evenly(pieces, int(np.clip(np.sqrt(_RAYS / len(pieces.faces)), 1, 16)))
    is_open = _is_open(shadow, small.faces, small.corners.mean(axis=1))
    return SurfacePieces(small.faces[is_open], small.corners[is_open])


def _is_open(shadow: Shadow, faces: Array, weights: Array) -> Array:
    """From a facet that faces away, the ray to the light runs under the surface. Does it come out lit?"""
    mesh = shadow.mesh
    under = mesh.points_at(faces, weights) - LIFT * mesh.normals[faces]
    hits = mesh.rays.casting.first_hits(under, shadow.light)
    is_open = hits.faces < 0
    is_open[~is_open] = shadow.is_lit(hits.faces[~is_open], hits.weights[~is_open])
    return is_open


def _area(mesh: Mesh, pieces: SurfacePieces) -> float:
    return float(mesh.face_areas[pieces.faces] @ pieces.shares)


def _triangles(mesh: Mesh, pieces: SurfacePieces) -> Array:
    return pieces.corners @ mesh.vertices[mesh.faces[pieces.faces]]
