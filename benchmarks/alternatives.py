"""Why there are two rasterisers and two kinds of BVH: each against the other, doing its work.

The peer is what merging the two would give. A row that misses its target shows code that could now go.
"""

from dataclasses import replace
from functools import partial
from unittest.mock import patch

import numpy as np
import trimesh

from benchmarks import alignment
from benchmarks.row import Row, main, seconds
from explorer.base.arrays import Array, even_spread, unit
from explorer.io.meshes.load import load
from explorer.mesh import bvh_queries
from explorer.mesh.bvh import bvh_of, compact_order, order_of
from explorer.mesh.mesh import Mesh
from explorer.mesh.points import spread_points
from explorer.rendering import raster
from explorer.shadows.light_view import blockers, light_view
from explorer.shadows.receivers import light_frames, receivers_of
from explorer.shadows.skies.chart import FRAME
from explorer.shadows.skies.crossings import crossings
from explorer.shadows.skies.occluders import occluders_of
from explorer.verification.photographs import gbuffer

_WORTH_KEEPING = 1.1
_POINTS = 50_000
_LIGHTS = 8


def rows(mesh: Mesh) -> list[Row]:
    return [*_pose_fits(mesh), *_shadow_rays(mesh), _opening(mesh)]


def _pose_fits(mesh: Mesh) -> list[Row]:
    """The fits of `alignment`, with the time of each G-buffer replaced by the renderer's for the same."""
    with patch.object(alignment, "align", wraps=alignment.align) as align:
        alignment.rows(mesh)
    found = []
    for work, call in (("on black", align.call_args_list[0]), ("in clutter", align.call_args_list[-1])):

        def fit(arguments: tuple = call.args[1:]) -> None:
            alignment.align(replace(mesh), *arguments)

        ours = seconds(fit)
        with patch.object(gbuffer, "_draw", wraps=gbuffer._draw) as draw:
            fit()
        frames = [frame.args for frame in draw.call_args_list]
        own = sum(seconds(partial(gbuffer._draw, *frame)) for frame in frames)
        other = sum(_renderer_seconds(*frame) for frame in frames)
        note = f"drawing alone: {other / own:.1f}×"
        peer = "with the renderer's rasteriser"
        found.append(Row(f"An alignment {work}", peer, ours, ours - own + other, _WORTH_KEEPING, note))
    return found


def _renderer_seconds(
    seen: Array, faces: Array, _steps: Array, _firsts: Array, height: int, width: int, fine: int
) -> float:
    """For the same rays, with a tile to a pixel. Finding the normals and the lattice's nodes is not timed."""
    points = seen / [fine, fine, 1]
    a, b, c = points[faces.T]
    normals = unit(np.cross(b - a, c - a))
    down, across = np.indices((fine, fine), np.float32).reshape(2, -1)
    columns = (across + (down + 0.5) / fine) / fine
    rows = (down + (across + 0.5) / fine) / fine
    pattern = raster.Pattern(columns, rows, np.arange(fine * fine))

    def draw() -> None:
        bounds = raster._bounds(points, faces, width, height)
        projection = raster.Projection(points, faces, normals, np.zeros(3), np.eye(3), points, bounds, width)
        met = raster.faces_seen(projection, pattern, slice(0, height))
        tiles, rays = np.nonzero(met >= 0)
        raster.locate(
            projection, met[tiles, rays], tiles % width + columns[rays], tiles // width + rows[rays]
        )

    return seconds(draw)


def _shadow_rays(mesh: Mesh) -> list[Row]:
    """From the points that face each light. A light's BVH is refitted within the time."""
    faces, weights = spread_points(mesh, _POINTS, order_of(mesh))
    origins = mesh.ray_origins(faces, weights)
    receivers = receivers_of(mesh, origins, mesh.normals[faces])
    occluders = occluders_of(mesh)
    on_chart = origins @ FRAME.T
    bvh = bvh_of(mesh)

    def timed(light: Array) -> list[float]:
        front = mesh.normals[faces] @ light > 0
        points = faces[front], weights[front]
        rays = on_chart[front], np.tile(light @ FRAME.T, (front.sum(), 1))
        return [
            seconds(lambda: receivers.lit(light_frames(light))),
            seconds(lambda: blockers(bvh, light_view(bvh, light), *points, True)),
            seconds(lambda: crossings(occluders, *rays)),
        ]

    packets, singly, static = np.mean([timed(light) for light in even_spread(_LIGHTS)], axis=0).tolist()
    # A sky's rays each have their own direction, so each would need a refit.
    directions = mesh.normals[faces[:: _POINTS // 100]]
    starts = on_chart[:: _POINTS // 100].copy()
    any_way = seconds(lambda: crossings(occluders, starts, directions @ FRAME.T))
    refitted = seconds(lambda: [light_view(bvh, direction) for direction in directions])
    return [
        Row("A light's shadow rays, one at a time", "with the static BVH", singly, static, _WORTH_KEEPING),
        Row("A light's shadow rays, in packets", "one at a time", packets, singly, _WORTH_KEEPING),
        Row(
            "100 rays in any directions, static BVH", "with a light's BVH", any_way, refitted, _WORTH_KEEPING
        ),
    ]


def _opening(mesh: Mesh) -> Row:
    large = trimesh.Trimesh(mesh.vertices, mesh.faces, process=False).subdivide().subdivide()
    arrays = np.array(large.vertices), np.array(large.faces)
    ours = seconds(lambda: load(arrays))
    with patch.object(bvh_queries, "morton_order", compact_order):
        peer = seconds(lambda: load(arrays))
    work = f"Repairing {len(large.faces):,} triangles, in Morton order"
    return Row(work, "with median splits", ours, peer, _WORTH_KEEPING)


if __name__ == "__main__":
    main(rows)
