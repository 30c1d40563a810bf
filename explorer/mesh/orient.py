"""Which way each face should point."""

from typing import NamedTuple

import numpy as np

from explorer.base.arrays import Array
from explorer.mesh.edits import counted, noted, turned, without
from explorer.mesh.mesh import Mesh
from explorer.mesh.patches import Patches
from explorer.mesh.redundant import repeats
from explorer.mesh.surroundings import Surroundings
from explorer.mesh.two_sided import both_windings

# A side sees almost no sky if the median or the mean of ν̃ is under these. The Cornell box has about 0.11
# and 0.16. The inside of a bust that is open at the shoulders has the same mean, but a median of 0.03.
NO_SKY_MEDIAN, NO_SKY_MEAN = 0.06, 0.11
# A side is plainly in the open if its mean ν̃ is over this.
OPEN_SKY = 0.3
# With this much of its area wound against the rest, the file says nothing about a patch's front.
_MIXED = 0.3
# Rays go to this many patches, the largest.
_MOST_PATCHES = 400
# An open patch with under this part of the largest one's area is not judged alone.
_SCRAP = 1e-3


class _Verdict(NamedTuple):
    """(N,) bool each, for whole patches."""

    turn: Array
    room: Array
    """Left facing inward."""


def oriented(mesh: Mesh) -> Mesh:
    """Solids face outward. An open surface keeps its front, unless that sees almost no sky."""
    mesh = _walls_parted(mesh)
    doubled, first = both_windings(mesh)
    is_first = first == np.arange(len(first))
    patches = Patches(without(mesh, ~is_first), doubled[is_first])
    has_front = patches.total(~doubled[is_first]) > 0
    verdict = _verdict(patches, has_front)
    place = (np.cumsum(is_first) - 1)[first]
    patch = patches.of_face[place]
    turn = patches.turn[place] ^ verdict.turn[patch]
    inner = doubled & (patches.volumes[patch] != 0) & (turn == is_first)
    mesh = without(turned(mesh, turn & ~doubled), inner)
    if inner.any():
        mesh = noted(
            mesh, f"Removed {counted(inner.sum(), 'triangle')} that lined a solid stored in both windings."
        )
    if rewound := (patches.turn & ~doubled[is_first]).sum():
        mesh = noted(
            mesh, f"Made the winding consistent: {counted(rewound, 'triangle')} disagreed with the rest."
        )
    return _explained(mesh, patches, _Verdict(verdict.turn & has_front, verdict.room))


def _walls_parted(mesh: Mesh) -> Mesh:
    """The only repeats left are walls between two solids, which need a side for each."""
    if (mesh.edges.face_counts > 3).any() and (walls := repeats(mesh)).any():
        return noted(
            turned(mesh, walls), f"Turned {counted(walls.sum(), 'triangle')} where two solids touch."
        )
    return mesh


def _verdict(patches: Patches, has_front: Array) -> _Verdict:
    around, solid = Surroundings(patches), patches.volumes != 0
    front, back = np.zeros((2, patches.count))
    if len(chosen := _largest(patches, ~solid & has_front & (patches.areas > _SCRAP * patches.areas.max()))):
        front[chosen], back[chosen] = (around.sky(chosen, side, 64).mean(axis=1) for side in (1, -1))
    inward = (back > OPEN_SKY) & (front < np.minimum(back, OPEN_SKY + 0.15))
    turn = np.where(patches.dissent > _MIXED, back > front + 0.2, _sees_no_sky(around, inward))
    turn = np.where(solid, (patches.volumes < 0) ^ _cavities(around, solid), turn)
    turn |= _following(patches, turn, turn | solid | ((front > OPEN_SKY) & (back < OPEN_SKY)))
    return _Verdict(turn, inward & ~turn & (front < OPEN_SKY) & (patches.areas > 0.1 * patches.areas.sum()))


def _largest(patches: Patches, which: Array) -> Array:
    found = np.flatnonzero(which)
    return found[np.argsort(-patches.areas[found], kind="stable")[:_MOST_PATCHES]]


def _sees_no_sky(around: Surroundings, suspects: Array) -> Array:
    found, chosen = np.zeros(len(suspects), bool), _largest(around.patches, suspects)
    for group, points, rays in ((chosen[:4], 96, 32), (chosen[4:], 8, 16)):
        if len(group):
            sky = around.sky(group, 1, points, rays)
            found[group] = (np.median(sky, axis=1) < NO_SKY_MEDIAN) | (sky.mean(axis=1) < NO_SKY_MEAN)
    return found


def _cavities(around: Surroundings, solid: Array) -> Array:
    """The closed patches wholly inside an odd number of others, unless the file means a solid in a solid."""
    patches, chosen = around.patches, _largest(around.patches, solid) if solid.sum() > 1 else np.empty(0, int)
    if len(chosen):
        chosen = np.unique(around.nestings(chosen, 3)[0])
    if not len(chosen):
        return np.zeros(patches.count, bool)
    inner, outer = around.nestings(chosen, int(np.clip(2048 // len(chosen), 24, 384)))
    opposed = (patches.volumes[inner] * patches.volumes[outer] < 0) | (
        patches.dissent[inner] + patches.dissent[outer] > 0
    )
    return (np.bincount(inner, minlength=patches.count) % 2 == 1) & (
        np.bincount(inner, opposed, patches.count) > 0
    )


def _following(patches: Patches, turn: Array, evident: Array) -> Array:
    """In a mesh that is inside out as a whole, hidden parts and loose scraps turn with the rest."""
    inverted = patches.areas[turn & (patches.dissent <= _MIXED)].sum()
    return ~evident & (patches.areas < 0.2 * inverted) & (inverted > 0.9 * patches.areas[evident].sum())


def _explained(mesh: Mesh, patches: Patches, verdict: _Verdict) -> Mesh:
    solid, mixed = patches.volumes != 0, patches.dissent > _MIXED
    if solids := (verdict.turn & solid & ~mixed).sum():
        mesh = noted(mesh, f"Turned {counted(solids, 'closed part')} right side out.")
    if surfaces := (verdict.turn & ~solid & ~mixed).sum():
        mesh = noted(mesh, f"Turned over {counted(surfaces, 'surface')} that seemed to be inside out.")
    if verdict.room.any():
        mesh = noted(mesh, "The surface faces inward like a room, and was left so.")
    if patches.one_sided.any():
        mesh = noted(
            mesh, "A surface is one-sided, like a Möbius strip, and keeps the file's winding.", guessed=True
        )
    return noted(
        mesh, guessed=not mesh.closed and bool((~solid & (verdict.turn | verdict.room | mixed)).any())
    )
