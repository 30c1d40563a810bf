"""Which way is up, where the file or the shape tells it."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from explorer.base.arrays import Array
from explorer.mesh.mesh import Mesh
from explorer.mesh.warning import announce
from explorer.scene.directions import from_angles

# How often each axis is up in files, as a start for its score. The rare ones need a clear base to win.
_HABITS = {"y": 0.04, "z": 0.0, "x": -0.35, "-y": -0.5, "-z": -0.5, "-x": -0.6}
_SURE = 0.12
_SOLE = 0.015
"""The thickness of a base, in heights."""
_ROUND_END = 0.25
"""A ball's sole is as wide as this, in widths of the ball."""
_AROUND = from_angles(np.arange(0, 180, 22.5), 0)[:, ::2]


class Upright(NamedTuple):
    up: str
    reason: str
    """"file", "shape", or "" if nothing tells."""


def upright_of(mesh: Mesh) -> Upright:
    if mesh.origin.up is not None:
        return Upright(mesh.origin.up, "file")
    scores = dict(_HABITS)
    # Parts and buildings, with their square sides, mostly come from programs in which z is up.
    square = float(mesh.face_areas @ (abs(mesh.normals).max(axis=1) > 0.9999)) / mesh.area
    scores["z"] += 0.2 * square
    for axis, name in enumerate("xyz"):
        low = _footing(mesh, axis, 1)
        high = _footing(mesh, axis, -1)
        # A terrain, a site, or a building without a floor faces up more than it faces down.
        facing = abs(float(mesh.face_areas @ mesh.normals[:, axis])) / mesh.area
        scores[name] += low * (1 - high / 2) + 0.15 * _starts_at_zero(mesh, axis)
        scores[name] += 0.8 * facing * max(square, _is_boxed(mesh, axis))
        # A vessel's mouth is wider than its foot, so only a mesh with no foot at all is upside down.
        scores[f"-{name}"] += high * (low == 0)
    second, best = sorted(scores, key=scores.__getitem__)[-2:]
    return Upright(best, "shape" if scores[best] - scores[second] > _SURE else "")


def stated_compass(mesh: Mesh, given: Mapping[str, Any]) -> dict[str, Any]:
    """The `up` and `north` that the mesh's file states, where they are not `given` and are no defaults.

    A ground that is there already says which way is up. The file's north holds only about the file's own up.
    """
    origin = mesh.origin
    up = given.get("up") or origin.ground_axis or origin.up or "y"
    north = origin.north if up == origin.up else None
    stated = {"up": None if up == "y" else up, "north": north or None}
    return {name: value for name, value in stated.items() if value is not None and given.get(name) is None}


def announced_compass(mesh: Mesh, given: Mapping[str, Any], spelling: str = "--{}") -> dict[str, Any]:
    """`stated_compass` with a note, for a result that depends on the world. `spelling` is an option's."""
    stated = stated_compass(mesh, given)
    facts = {}
    if "up" in stated:
        facts["up"] = f"{stated['up']} is up, for the camera too"
    if "north" in stated:
        facts["north"] = f"north is turned by {stated['north']:.4g}°"
    if facts:
        source = "the file states" if stated.get("up") in (None, mesh.origin.up) else "its ground shows"
        options = " or ".join(map(spelling.format, facts))
        announce(mesh.name, [f"As {source}, {', and '.join(facts.values())}: {options} overrides that."])
    return stated


def doubt_ground(mesh: Mesh, up: str | None) -> None:
    """Warn if a cone's ground, laid by the axis `up`, is not the one that its file gets by default."""
    if up and mesh.origin.up not in (None, up):
        note = (
            f"The cone has its ground with {up} up, though the file says that {mesh.origin.up} is up: "
            f"an image to test against it needs --up {up} beside --ground."
        )
        announce(mesh.name, [note])


def doubt_up(mesh: Mesh, remedy: str) -> None:
    """Warn if y, which is up by default, does not look it. The `remedy` has a place for the better axis."""
    guess = upright_of(mesh.subject)
    if guess.reason == "shape" and guess.up != "y" and not mesh.origin.ground_axis:
        text = f"y is taken for up, but by its shape it stands on {guess.up}: give {remedy}."
        announce(mesh.name, [text.format(guess.up)])


def _footing(mesh: Mesh, axis: int, sign: int) -> float:
    """From 0 to 1: how wide the mesh stands on this end, in the direction in which it is narrowest there."""
    heights = sign * mesh.points[:, axis]
    plan = np.delete(mesh.points, axis, axis=1)
    sole = plan[heights <= heights.min() + _SOLE * np.ptp(heights)]
    width = float((_widths(sole) / np.maximum(_widths(plan), 1e-12)).min())
    return max(width - _ROUND_END, 0) / (1 - _ROUND_END)


def _widths(plan: Array) -> Array:
    return np.ptp(_AROUND @ plan.T, axis=1)


def _is_boxed(mesh: Mesh, axis: int) -> bool:
    """Whether the outline, seen along the axis, fills its rectangle. A terrain's does, and a mask's not."""
    plan = np.delete(mesh.points, axis, axis=1)
    covered = abs(float(mesh.face_areas @ mesh.normals[:, axis])) / mesh.radius**2
    return covered > 0.9 * float(np.ptp(plan, axis=0).prod())


def _starts_at_zero(mesh: Mesh, axis: int) -> bool:
    return bool(abs(mesh.vertices[:, axis].min()) < 2e-3 * mesh.radius)
