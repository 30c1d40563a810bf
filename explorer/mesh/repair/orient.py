"""Which way each face should point."""

from typing import NamedTuple

import numpy as np

from explorer.base.arrays import Array
from explorer.mesh.edits import counted, noted, turned, warned, without
from explorer.mesh.mesh import Mesh
from explorer.mesh.repair.redundant import walls_parted
from explorer.mesh.repair.shells import Patches
from explorer.mesh.repair.surroundings import Surroundings
from explorer.mesh.repair.two_sided import both_windings

# A side sees almost no sky if the median or the mean of ν̃ is under these. The Cornell box has about 0.11
# and 0.16. The inside of a bust that is open at the shoulders has the same mean, but a median of 0.03.
NO_SKY_MEDIAN, NO_SKY_MEAN = 0.06, 0.11
# A side is plainly in the open if its mean ν̃ is over this.
OPEN_SKY = 0.3
# A dark front is inside out only if over this share of its rays meet more fronts than backs. Ground under
# buildings is dark too, but has none of those rays, and a wall in an alley has the half that go down.
_INVERTED = 2 / 3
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
    doubled, first = both_windings(mesh)
    is_first = first == np.arange(len(first))
    patches = Patches(without(mesh, ~is_first), doubled[is_first])
    has_front = patches.total(~doubled[is_first]) > 0
    verdict = _verdict(patches, has_front)
    place = (np.cumsum(is_first) - 1)[first]
    patch = patches.of_face[place]
    turn = patches.turn[place] ^ verdict.turn[patch]
    # A solid whose floor alone is doubled stands on something.
    lined = (patches.volumes != 0) & (patches.flatness(doubled[is_first]) < 0.5)
    inner = doubled & lined[patch] & (turn == is_first)
    mesh = walls_parted(without(turned(mesh, turn & ~doubled), inner))
    if inner.any():
        mesh = noted(
            mesh, f"Removed {counted(inner.sum(), 'triangle')} that lined a solid stored in both windings."
        )
    if rewound := (patches.turn & ~doubled[is_first]).sum():
        mesh = noted(
            mesh, f"Made the winding consistent: {counted(rewound, 'triangle')} disagreed with the rest."
        )
    return _explained(mesh, patches, _Verdict(verdict.turn & has_front, verdict.room))


def _verdict(patches: Patches, has_front: Array) -> _Verdict:
    around = Surroundings(patches)
    solid, (front, back, inverted) = patches.volumes != 0, np.zeros((3, patches.count))
    if len(chosen := largest(patches, ~solid & has_front & (patches.areas > _SCRAP * patches.areas.max()))):
        front[chosen], inverted[chosen] = np.mean(around.view(chosen, 1, 64), axis=2)
        back[chosen] = around.view(chosen, -1, 64).sky.mean(axis=1)
    inward = (back > OPEN_SKY) & (front < np.minimum(back, OPEN_SKY + 0.15)) & (inverted > 0.5)
    turn = np.where(patches.dissent > _MIXED, back > front + 0.2, _sees_no_sky(around, inward))
    turn = np.where(solid, (patches.volumes < 0) ^ _cavities(around, solid), turn)
    turn |= _following(patches, turn, turn | solid | ((front > OPEN_SKY) & (back < OPEN_SKY)))
    room = inward & ~turn & (front < OPEN_SKY) & (inverted > _INVERTED)
    return _Verdict(turn, room & (patches.areas > 0.1 * patches.areas.sum()))


def largest(patches: Patches, which: Array) -> Array:
    found = np.flatnonzero(which)
    return found[np.argsort(-patches.areas[found], kind="stable")[:_MOST_PATCHES]]


def _sees_no_sky(around: Surroundings, suspects: Array) -> Array:
    found, chosen = np.zeros(len(suspects), bool), largest(around.patches, suspects)
    for group, points, rays in ((chosen[:4], 96, 32), (chosen[4:], 8, 16)):
        if len(group):
            sky, inverted = around.view(group, 1, points, rays)
            dark = (np.median(sky, axis=1) < NO_SKY_MEDIAN) | (sky.mean(axis=1) < NO_SKY_MEAN)
            found[group] = dark & (inverted.mean(axis=1) > _INVERTED)
    return found


def _cavities(around: Surroundings, solid: Array) -> Array:
    """The closed patches wholly inside an odd number of others, unless the file means a solid in a solid."""
    patches, chosen = around.patches, largest(around.patches, solid) if solid.sum() > 1 else np.empty(0, int)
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
        mesh = warned(mesh, f"Turned over {counted(surfaces, 'surface')} that seemed to be inside out.")
    if unsure := (mixed & ~solid & (patches.areas > 0.01 * patches.areas.sum())).sum():
        mesh = warned(
            mesh, f"The front of {counted(unsure, 'surface')}, wound both ways in the file, is a guess."
        )
    if verdict.room.any():
        mesh = warned(mesh, "The surface faces inward like a room, and was left so.")
    if patches.one_sided.any():
        sentence = "A surface is one-sided, like a Möbius strip, and keeps the file's winding."
        mesh = noted(warned(mesh, sentence), guessed=True)
    return noted(
        mesh, guessed=not mesh.closed and bool((~solid & (verdict.turn | verdict.room | mixed)).any())
    )
