"""A tile's many rays merged into a few samples.

Shading is linear in the normal, so rays that meet faces with one normal merge without loss.
"""

from typing import NamedTuple

import numpy as np

from explorer.base.arrays import Array
from explorer.base.kernel import inner_kernel, kernel
from explorer.rendering.raster import Pattern

# Columns of the tables. A *group* is the rays that meet one face; a *family* is groups with like normals.
_FACE, _COUNT, _FAMILY = range(3)
_SAMPLES, _FIRST, _TAKEN = range(2, 5)
_RAYS = 0
_COLUMN = 1
_ROW = 2
_NORMAL = 3
_RANK = 6
_BEST = 7
_MIXED = 8
_RECENT = 1024


class TileSamples(NamedTuple):
    """Arrays are (tiles, samples)."""

    faces: Array
    columns: Array
    """From 0 to 1 within the tile."""
    rows: Array
    shares: Array
    """The fraction of the tile's rays that each stands for."""
    normals: Array
    """(tiles, 3, samples): the mean normal of those rays."""


def merge(seen: Array, normals: Array, pattern: Pattern, count: int) -> TileSamples:
    """`count` samples for each row of `seen` (tiles, rays), in which some ray meets a face."""
    shape = (len(seen), count)
    rays = seen.shape[1]
    columns, rows, shares = np.empty((3, *shape), np.float32)
    means = np.empty((len(seen), 3, count), np.float32)
    samples = TileSamples(np.empty(shape, np.int32), columns, rows, shares, means)
    tables = np.zeros(_RECENT, int), np.empty(rays, int), np.empty((rays, 3), int), np.empty((count, 5), int)
    _merge(seen, normals, pattern, samples, tables, np.empty((count, 9)))
    return samples


@kernel
def _merge(
    seen: Array,
    normals: Array,
    pattern: Pattern,
    samples: TileSamples,
    tables: tuple[Array, ...],
    sums: Array,
) -> None:
    """Reduce each tile's rays to its samples, by clustering their normals.

    In each tile, the rays are grouped by face with a small hash table. The groups are clustered by normal
    with the leader algorithm, whose threshold grows until there are no more clusters than samples. The
    samples are shared out among the clusters by their numbers of rays, and each stands for a run of its
    cluster's rays.
    """
    recent, group_of, groups, families = tables
    for tile in range(len(seen)):
        faces = seen[tile]
        # Rays into groups, by face.
        count = _group(faces, recent, group_of, groups)
        # Groups into families, ever more loosely until there is a sample for each.
        found = -1
        spread = 1e-12
        while found < 0:
            found = _relate(groups, count, normals, spread, families)
            spread = max(3 * spread, 5e-4)
        # Samples to families, rays to samples, and the samples out.
        _allot(families, found)
        _add_up(faces, normals, pattern, group_of, groups, families, sums)
        _write(faces, pattern, sums, found > 1, samples, tile)


@inner_kernel
def _group(faces: Array, recent: Array, group_of: Array, groups: Array) -> int:
    """Put each ray in the group of its face, by a direct-mapped hash table, and count the groups."""
    count = 0
    for k in range(len(faces)):
        face = faces[k]
        if face >= 0:
            # A small hash finds the face's group. A miss only makes a second group, which `_relate` joins.
            group = recent[face & (_RECENT - 1)]
            if group >= count or groups[group, _FACE] != face:
                group = count
                recent[face & (_RECENT - 1)] = count
                groups[group, _FACE] = face
                groups[group, _COUNT] = 0
                count = count + 1
            group_of[k] = group
            groups[group, _COUNT] += 1
    return count


@inner_kernel
def _relate(groups: Array, count: int, normals: Array, spread: float, families: Array) -> int:
    """Count the families within which 1 − n·n′ is at most `spread`. −1 if there are too many.

    This is leader clustering: each group joins the family whose first normal is nearest, or starts its own.
    """
    found = 0
    for group in range(count):
        # The family with the nearest normal, if that is near enough.
        a = groups[group, _FACE]
        family = found
        best = 1 - spread
        for other in range(found):
            b = families[other, _FACE]
            cosine = (
                normals[a, 0] * normals[b, 0] + normals[a, 1] * normals[b, 1] + normals[a, 2] * normals[b, 2]
            )
            family, best = (other, cosine) if cosine > best else (family, best)
        # Otherwise a new one.
        if family == len(families):
            return -1
        if family == found:
            families[family, _FACE] = a
            families[family, _COUNT] = 0
            found = found + 1
        groups[group, _FAMILY] = family
        families[family, _COUNT] += groups[group, _COUNT]
    return found


@inner_kernel
def _allot(families: Array, found: int) -> None:
    """One sample to each family, and each of the rest to the family with the most rays a sample.

    This is Adams's method of apportionment.
    """
    for family in range(found):
        families[family, _SAMPLES] = 1
        families[family, _TAKEN] = 0
    for _ in range(len(families) - found):
        best = 0
        for family in range(1, found):
            ours = families[family, _COUNT] * families[best, _SAMPLES]
            best = family if ours > families[best, _COUNT] * families[family, _SAMPLES] else best
        families[best, _SAMPLES] += 1
    # Each family's samples follow one another.
    first = 0
    for family in range(found):
        families[family, _FIRST] = first
        first += families[family, _SAMPLES]


@inner_kernel
def _add_up(
    faces: Array,
    normals: Array,
    pattern: Pattern,
    group_of: Array,
    groups: Array,
    families: Array,
    sums: Array,
) -> None:
    """Deal each family's rays to its samples in equal runs."""
    for sample in range(len(sums)):
        for column in range(sums.shape[1]):
            sums[sample, column] = 0
    for k in range(len(faces)):
        face = faces[k]
        if face < 0:
            continue
        # The family's present sample, which moves on once it has its share of the rays.
        family = groups[group_of[k], _FAMILY]
        sample = families[family, _FIRST]
        families[family, _TAKEN] += families[family, _SAMPLES]
        full = families[family, _TAKEN] >= families[family, _COUNT]
        families[family, _FIRST] += full
        families[family, _TAKEN] -= full * families[family, _COUNT]
        # Whether the sample has rays on several faces, and its ray of the lowest rank.
        is_first = sums[sample, _RAYS] == 0
        sums[sample, _MIXED] += (not is_first) & (face != faces[int(sums[sample, _BEST])])
        if is_first or pattern.ranks[k] < sums[sample, _RANK]:
            sums[sample, _RANK] = pattern.ranks[k]
            sums[sample, _BEST] = k
        # The sums for its mean place and normal.
        sums[sample, _RAYS] += 1
        sums[sample, _COLUMN] += pattern.columns[k]
        sums[sample, _ROW] += pattern.rows[k]
        for axis in range(3):
            sums[sample, _NORMAL + axis] += normals[face, axis]


@inner_kernel
def _write(
    faces: Array, pattern: Pattern, sums: Array, centred: bool, samples: TileSamples, tile: int
) -> None:
    """A sample stands at its rays' centre, unless that could be off its face or make a regular grid."""
    for s in range(len(sums)):
        rays = sums[s, _RAYS]
        best = int(sums[s if rays else 0, _BEST])  # One that counts for nothing is still a real point.
        x = sums[s, _COLUMN] / rays
        y = sums[s, _ROW] / rays
        if not centred or sums[s, _MIXED] or rays == 0:
            x = pattern.columns[best]
            y = pattern.rows[best]
        samples.faces[tile, s] = faces[best]
        samples.shares[tile, s] = rays / len(faces)
        samples.columns[tile, s] = x
        samples.rows[tile, s] = y
        for axis in range(3):
            samples.normals[tile, axis, s] = sums[s, _NORMAL + axis] / max(rays, 1)
