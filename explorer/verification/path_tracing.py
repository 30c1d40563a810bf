"""Bounced light by path tracing, which shares neither patches nor probes with a proof's."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from explorer.base.arrays import Array, unit
from explorer.mesh.mesh import Mesh
from explorer.scene.lighting import Lighting
from explorer.scene.scene import Bounces

if TYPE_CHECKING:
    from explorer.cones.proof.proof import Points

_LONGEST_PATH = 50
_SPENT = 1e-3
"""The paths end when they carry no more than this share of what they set out with."""


def bounced_light(
    mesh: Mesh,
    samples: Points,
    lighting: Lighting,
    bounces: Bounces,
    pixels: int,
    seed: int,
    channel: int | None = None,
) -> Array:
    """(pixels,): an unbiased and noisy estimate of the light that has bounced, from one path a sample.

    Each step goes in a cosine-weighted direction. Where it lands, one lamp is chosen by its strength and
    tested for shadow, which is next-event estimation. The ambient light is gathered by the step that escapes.
    With a `channel`, the surfaces on the way have their red, green or blue albedo.
    """
    rng = np.random.default_rng(seed)
    origins = mesh.unit_from_file(samples.points)
    normals = samples.normals
    throughput = samples.gains
    owners = samples.pixels
    image = np.zeros(pixels)
    most = _LONGEST_PATH if bounces == "all" else min(bounces, _LONGEST_PATH)
    for bounce in range(most + 1):
        # A normal plus a uniform unit vector is distributed as the cosine.
        directions = unit(normals + unit(rng.normal(size=normals.shape)))
        hits = mesh.rays.first_hits(origins, directions)
        escaped = hits.faces < 0
        if bounce:
            image += np.bincount(owners[escaped], throughput[escaped], pixels) * lighting.ambient / 4
        landed = ~escaped & (np.einsum("ij,ij->i", mesh.normals[hits.faces], directions) < 0)
        if bounce == most or throughput[landed].sum() <= _SPENT * samples.gains.sum() * bool(bounce):
            break
        faces = hits.faces[landed]
        weights = hits.weights[landed]
        origins = mesh.ray_origins(faces, weights)
        normals = mesh.normals[faces]
        if channel is None:
            throughput = throughput[landed] * mesh.albedo.at(faces, weights)
        else:
            throughput = throughput[landed] * mesh.albedo.colour_at(faces, weights)[:, channel]
        owners = owners[landed]
        image += np.bincount(owners, throughput * _lamplight(mesh, origins, normals, lighting, rng), pixels)
    return image


def _lamplight(
    mesh: Mesh, origins: Array, normals: Array, lighting: Lighting, rng: np.random.Generator
) -> Array:
    """(N,): the irradiance at some points, each estimated from one of the lamps."""
    strengths = lighting.weights
    if not strengths.any():
        return np.zeros(len(origins))
    lights = lighting.directions[rng.choice(len(strengths), len(origins), p=strengths / strengths.sum())]
    cosines = np.maximum(np.einsum("ij,ij->i", normals, lights), 0)
    return strengths.sum() * cosines * ~mesh.rays.blocked(origins, lights)
