"""ν̃ over the surface against Mitsuba's `ray_test` on stratified cosine-weighted rays."""

import drjit as dr
import mitsuba as mi
import numpy as np

from benchmarks.mitsuba_peer import scene_of, vectors
from benchmarks.row import Row, main, seconds
from explorer.base.arrays import Array, even_spread
from explorer.base.progress import SILENT
from explorer.mesh.lattice import lattice_of
from explorer.mesh.mesh import Mesh
from explorer.shadows.sky import GOLDEN, inner_origins, open_shares, visibility_at
from explorer.shadows.visibility import NodeReceivers, lights_for, visibility_of


def peer_visibility(scene: "mi.Scene", origins: Array, normals: Array, count: int) -> Array:
    """Each point has a Fibonacci lattice of its own, which errs far less than random rays do."""
    worker = dr.arange(mi.UInt32, len(origins) * count)
    point = worker // count
    step = mi.Float(worker % count)
    shifts = np.random.default_rng(0).random(origins.shape)
    origin, normal, shift = (
        dr.gather(mi.Vector3f, vectors(rows), point) for rows in (origins, normals, shifts)
    )
    share = (step + shift.x) / count
    sine, cosine = dr.sincos(2 * np.pi * (step * GOLDEN + shift.y))
    local = mi.Vector3f(dr.sqrt(share) * cosine, dr.sqrt(share) * sine, dr.sqrt(abs(1 - share)))
    blocked = scene.ray_test(mi.Ray3f(mi.Point3f(origin), mi.Frame3f(normal).to_world(local)))
    return 1 - dr.block_sum(dr.select(blocked, mi.Float(1), 0), count).numpy() / count


def rows(mesh: Mesh) -> list[Row]:
    lattice = lattice_of(mesh)
    scene = scene_of(mesh)
    origins = inner_origins(mesh, lattice.faces, lattice.weights)
    normals = mesh.normals[lattice.faces]
    few = slice(None, None, max(len(origins) // 1000, 1))
    truth = visibility_at(mesh, lattice.faces[few], lattice.weights[few], 8192)

    def error(values: Array) -> float:
        return float(np.sqrt(np.mean((values - truth) ** 2)))

    def peer_error(count: int) -> float:
        return error(peer_visibility(scene, origins[few], normals[few], count))

    ours = error(visibility_of(mesh).values[few])
    count = 32
    while peer_error(count) > ours and count < 4096:
        count = count * 9 // 8
    nodes = NodeReceivers(mesh, lattice)
    lights = even_spread(lights_for(mesh, lattice))
    tracing = seconds(lambda: nodes.measure(lambda some, step: open_shares(some, lights, step), SILENT))
    # The result is kept with its mesh, so those that are timed are copies.
    whole = seconds(lambda: visibility_of(Mesh.unrepaired(mesh.vertices, mesh.faces)))
    parts = np.array_split(np.arange(len(origins)), -(-len(origins) * count // 2**24))
    peer_time = seconds(lambda: [peer_visibility(scene, origins[p], normals[p], count) for p in parts])
    peer = f"Mitsuba, {count} rays, equal error"
    note = f"RMS error {ours:.4f}; the peer's {peer_error(count):.4f}"
    return [
        Row(f"ν̃ at {len(origins):,} points", peer, tracing, peer_time, 3, note),
        Row("The same with our set-up and the search for ν⋆", "the same, without them", whole, peer_time, 1),
    ]


if __name__ == "__main__":
    main(rows)
