"""The first pass of shadow mapping: the mesh's depth, drawn from the light.

*Map coordinates* are a column and a row, in texels from the map's lower left corner, and a depth. That is
in the unit frame, is 0 at the mesh's centre, and grows away from the light.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from explorer.base.arrays import Array, read_only, unit
from explorer.base.kernel import inner_kernel, kernel
from explorer.mesh.mesh import Mesh
from explorer.scene.directions import upright_axes
from explorer.shadows.mapping.options import ShadowMapOptions

EMPTY = 1e30
"""The depth of a texel that no face covers."""
DEPTH_STEP = 2.0**-23
"""One step of a 24-bit depth buffer that spans the scene. Depths that differ by less count as equal."""
_EDGE_ON = 1e-9
_WIDTHS = (1e-6, 1e6)
"""In radii of the mesh. A width is held within them, so that map coordinates keep their precision."""


@dataclass(frozen=True, eq=False)
class DepthMap:
    mesh: Mesh
    light: Array
    up: str
    options: ShadowMapOptions
    """Those that were drawn with. The ones that only the second pass reads are at their defaults."""
    map_from_unit: Array
    """(3, 4): an affine map."""
    depths: Array
    """(rows, columns) float32: the depth of the nearest face at each texel's centre."""

    def is_for(self, mesh: Mesh, light: Array, up: str, options: ShadowMapOptions) -> bool:
        same_view = mesh is self.mesh and up == self.up and np.array_equal(light, self.light)
        return same_view and _first_pass(options) == self.options

    def coordinates(self, points: Array) -> Array:
        """(..., 3) from points in the unit frame."""
        return _transformed(points, self.map_from_unit)


def draw_depth_map(mesh: Mesh, light: Array, up: str, options: ShadowMapOptions) -> DepthMap:
    map_from_unit = _projection(mesh, light, up, options)
    cosines = np.einsum("ij,j->i", mesh.normals, light)
    turned = {"both": abs(cosines), "front": cosines, "back": -cosines}[options.faces]
    points = _transformed(mesh.points, map_from_unit)
    depths = np.full((options.resolution, options.resolution), EMPTY, np.float32)
    _rasterise(points, mesh.faces, (turned > _EDGE_ON) & mesh.casts, float(options.slope_bias), depths)
    return DepthMap(mesh, light, up, _first_pass(options), map_from_unit, read_only(depths))


def _transformed(points: Array, matrix: Array) -> Array:
    """Without a matrix product, which would wake BLAS's threads to spin on the cores that draw a drag."""
    rows = [np.einsum("...j,j->...", points, row[:3]) + row[3] for row in matrix]
    return np.stack(rows, axis=-1)


def _first_pass(options: ShadowMapOptions) -> ShadowMapOptions:
    return replace(options, bias=0.0, normal_offset=0.0, pcf=1)


def _projection(mesh: Mesh, light: Array, up: str, options: ShadowMapOptions) -> Array:
    """An orthographic camera that looks along the light and stands upright, as a look-at matrix makes it."""
    right, top, _ = upright_axes(up)
    level = np.cross(top, light)
    across = unit(level if level @ level > 1e-18 else right)
    axes = np.stack([across, np.cross(light, across)])
    # A ground moves the scene's centre, but a narrow map belongs on the object.
    centre = np.zeros(3) if options.width is None else mesh.unit_from_file(mesh.subject.centre)
    width = np.clip(2.0 if options.width is None else options.width / mesh.radius, *_WIDTHS)
    texels = options.resolution / width
    matrix = np.zeros((3, 4))
    matrix[:2, :3] = texels * axes
    matrix[:2, 3] = options.resolution / 2 - texels * axes @ centre
    matrix[2, :3] = -light
    return matrix


@kernel
def _rasterise(points: Array, faces: Array, drawn: Array, slope_bias: float, depths: Array) -> None:
    """Scanline rasterisation with a depth test, at the texels' centres.

    A side is always followed from its lower end, so its two faces agree on where it is and leave no crack.
    """
    size = len(depths)
    for face in range(len(faces)):
        if not drawn[face]:
            continue
        # The corners from the lowest row to the highest.
        a = faces[face, 0]
        b = faces[face, 1]
        c = faces[face, 2]
        if points[b, 1] < points[a, 1]:
            a, b = b, a
        if points[c, 1] < points[b, 1]:
            b, c = c, b
        if points[b, 1] < points[a, 1]:
            a, b = b, a
        ax = points[a, 0]
        ay = points[a, 1]
        bx = points[b, 0]
        by = points[b, 1]
        cx = points[c, 0]
        cy = points[c, 1]
        twice_area = (bx - ax) * (cy - ay) - (cx - ax) * (by - ay)
        if twice_area == 0:
            continue
        # The plane of its depth, pushed back by the slope-scaled bias.
        to_b = points[b, 2] - points[a, 2]
        to_c = points[c, 2] - points[a, 2]
        per_column = (to_b * (cy - ay) - to_c * (by - ay)) / twice_area
        per_row = (to_c * (bx - ax) - to_b * (cx - ax)) / twice_area
        at_a = points[a, 2] + slope_bias * max(abs(per_column), abs(per_row))
        # Each row's span, between the long side and one of the two short ones.
        long_side = (cx - ax) / (cy - ay)
        lower_side = (bx - ax) / (by - ay)
        upper_side = (cx - bx) / (cy - by)
        for row in range(_first_centre(ay, size), _first_centre(cy, size)):
            y = row + 0.5
            one = ax + (y - ay) * long_side
            other = ax + (y - ay) * lower_side if y < by else bx + (y - by) * upper_side
            first = np.uint64(_first_centre(min(one, other), size))
            last = np.uint64(_first_centre(max(one, other), size))
            start = at_a + per_row * (y - ay)
            for column in range(first, last):
                depth = np.float32(start + per_column * (np.int32(column) + 0.5 - ax))
                stored = depths[np.uint64(row), column]
                depths[np.uint64(row), column] = depth if depth < stored else stored


@inner_kernel
def _first_centre(position: float, size: int) -> int:
    """The first texel whose centre is not before a position, from 0 to `size`."""
    return int(min(max(np.ceil(position - 0.5), 0.0), size))
