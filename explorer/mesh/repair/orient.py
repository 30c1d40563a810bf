"""Which way each face should point."""

from typing import NamedTuple

import numpy as np

from explorer.base.arrays import Array
from explorer.mesh.edits import counted, noted, turned, warned, with_origin, without
from explorer.mesh.mesh import Mesh
from explorer.mesh.repair.record import with_faces_noted
from explorer.mesh.repair.redundant import walls_parted
from explorer.mesh.repair.shells import Shells
from explorer.mesh.repair.surroundings import Surroundings
from explorer.mesh.repair.two_sided import both_windings

# A side sees almost no sky if the median or the mean of ν̃ is under these. The Cornell box has about 0.11
# and 0.16. The inside of a bust that is open at the shoulders has the same mean, but a median of 0.03.
NO_SKY_MEDIAN = 0.06
NO_SKY_MEAN = 0.11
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
    shells = Shells(without(mesh, ~is_first), doubled[is_first])
    has_front = shells.total(~doubled[is_first]) > 0
    verdict = _verdict(shells, has_front)
    place = (np.cumsum(is_first) - 1)[first]
    shell = shells.of_face[place]
    turn = shells.turn[place] ^ verdict.turn[shell]
    # A solid whose floor alone is doubled stands on something.
    lined = (shells.volumes != 0) & (shells.flatness(doubled[is_first]) < 0.5)
    inner = doubled & lined[shell] & (turn == is_first)
    mesh = with_faces_noted(mesh, "linings", inner)
    mesh = walls_parted(without(turned(mesh, turn & ~doubled), inner))
    mesh = with_origin(mesh, wound_wrongly=np.unique(mesh.origin.file_faces[mesh.origin.flipped]))
    if inner.any():
        mesh = noted(
            mesh, f"Removed {counted(inner.sum(), 'triangle')} that lined a solid stored in both windings."
        )
    if rewound := (shells.turn & ~doubled[is_first]).sum():
        mesh = noted(
            mesh, f"Made the winding consistent: {counted(rewound, 'triangle')} disagreed with the rest."
        )
    return _explained(mesh, shells, _Verdict(verdict.turn & has_front, verdict.room))


def _verdict(shells: Shells, has_front: Array) -> _Verdict:
    around = Surroundings(shells)
    solid = shells.volumes != 0
    front, back, inverted = np.zeros((3, shells.count))
    if len(chosen := largest(shells, ~solid & has_front & (shells.areas > _SCRAP * shells.areas.max()))):
        front[chosen], inverted[chosen] = np.mean(around.view(chosen, 1, 64), axis=2)
        back[chosen] = around.view(chosen, -1, 64).sky.mean(axis=1)
    inward = (back > OPEN_SKY) & (front < np.minimum(back, OPEN_SKY + 0.15)) & (inverted > 0.5)
    turn = np.where(shells.dissent > _MIXED, back > front + 0.2, _sees_no_sky(around, inward))
    turn = np.where(solid, (shells.volumes < 0) ^ _cavities(around, solid), turn)
    turn |= _following(shells, turn, turn | solid | ((front > OPEN_SKY) & (back < OPEN_SKY)))
    room = inward & ~turn & (front < OPEN_SKY) & (inverted > _INVERTED)
    return _Verdict(turn, room & (shells.areas > 0.1 * shells.areas.sum()))


def largest(shells: Shells, which: Array) -> Array:
    found = np.flatnonzero(which)
    return found[np.argsort(-shells.areas[found], kind="stable")[:_MOST_PATCHES]]


def _sees_no_sky(around: Surroundings, suspects: Array) -> Array:
    found = np.zeros(len(suspects), bool)
    chosen = largest(around.shells, suspects)
    for group, points, rays in ((chosen[:4], 96, 32), (chosen[4:], 8, 16)):
        if len(group):
            sky, inverted = around.view(group, 1, points, rays)
            dark = (np.median(sky, axis=1) < NO_SKY_MEDIAN) | (sky.mean(axis=1) < NO_SKY_MEAN)
            found[group] = dark & (inverted.mean(axis=1) > _INVERTED)
    return found


def _cavities(around: Surroundings, solid: Array) -> Array:
    """The closed patches wholly inside an odd number of others, unless the file means a solid in a solid."""
    shells = around.shells
    chosen = largest(around.shells, solid) if solid.sum() > 1 else np.empty(0, int)
    if len(chosen):
        chosen = np.unique(around.nestings(chosen, 3)[0])
    if not len(chosen):
        return np.zeros(shells.count, bool)
    inner, outer = around.nestings(chosen, int(np.clip(2048 // len(chosen), 24, 384)))
    opposed = (shells.volumes[inner] * shells.volumes[outer] < 0) | (
        shells.dissent[inner] + shells.dissent[outer] > 0
    )
    return (np.bincount(inner, minlength=shells.count) % 2 == 1) & (
        np.bincount(inner, opposed, shells.count) > 0
    )


def _following(shells: Shells, turn: Array, evident: Array) -> Array:
    """In a mesh that is inside out as a whole, hidden parts and loose scraps turn with the rest."""
    inverted = shells.areas[turn & (shells.dissent <= _MIXED)].sum()
    return ~evident & (shells.areas < 0.2 * inverted) & (inverted > 0.9 * shells.areas[evident].sum())


def _explained(mesh: Mesh, shells: Shells, verdict: _Verdict) -> Mesh:
    solid = shells.volumes != 0
    mixed = shells.dissent > _MIXED
    if solids := (verdict.turn & solid & ~mixed).sum():
        mesh = noted(mesh, f"Turned {counted(solids, 'closed part')} right side out.")
    if surfaces := (verdict.turn & ~solid & ~mixed).sum():
        mesh = warned(mesh, f"Turned over {counted(surfaces, 'surface')} that seemed to be inside out.")
    if unsure := (mixed & ~solid & (shells.areas > 0.01 * shells.areas.sum())).sum():
        mesh = warned(
            mesh, f"The front of {counted(unsure, 'surface')}, wound both ways in the file, is a guess."
        )
    if verdict.room.any():
        mesh = warned(mesh, "The surface faces inward like a room, and was left so.")
    if shells.one_sided.any():
        sentence = "A surface is one-sided, like a Möbius strip, and keeps the file's winding."
        mesh = noted(warned(mesh, sentence), guessed=True)
    return noted(
        mesh, guessed=not mesh.closed and bool((~solid & (verdict.turn | verdict.room | mixed)).any())
    )
