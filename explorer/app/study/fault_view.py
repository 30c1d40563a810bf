"""A view in which one place of a fault shows well, and the way there."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from explorer.app.study.view import View
from explorer.base.arrays import Array, even_spread, lengths, unit
from explorer.mesh.mesh import Mesh
from explorer.scene.camera import DEFAULT_FOV, as_vector
from explorer.scene.directions import upright_axes

if TYPE_CHECKING:
    from explorer.mesh.faults.fault import Fault

_DIRECTIONS = 300
_MOST_POINTS = 16
# Half the view's height is at least this many radii of the place. It takes in this share of the subject too,
# which tells where the place is, unless the place would then be a speck.
_MARGIN = 2.0
_CONTEXT = 0.08
_WIDEST_MARGIN = 6.0
# As a share of the subject. Any closer, single precision would show.
_CLOSEST = 0.002
# In the unit frame: a ray starts this far from the place, clear of the faces around it.
_CLEARANCE = 2e-4


def view_of_fault(mesh: Mesh, fault: Fault, place: int, view: View, up: str) -> View:
    """From a side where little is in the way, preferring the face's front and the present `view`."""
    corners = fault.corners_of(place)
    points = corners.reshape(-1, 3)
    centre = (points.min(axis=0) + points.max(axis=0)) / 2
    radius = lengths(points - centre).max()
    context = min(_CONTEXT * mesh.subject.radius, _WIDEST_MARGIN * radius)
    half_height = max(_MARGIN * radius, context, _CLOSEST * mesh.subject.radius)
    distance = half_height / math.tan(math.radians(DEFAULT_FOV) / 2)
    directions = even_spread(_DIRECTIONS)
    directions = directions[abs(directions @ upright_axes(up)[1]) < 0.95]
    middles = mesh.unit_from_file(corners[:: -(-len(corners) // _MOST_POINTS)].mean(axis=1))
    free = _free_distances(mesh, middles, directions) * mesh.radius
    openness = (free > distance).mean(axis=0)
    in_the_open = unit((openness - openness.mean()) @ directions)
    preferred = fault.normals[place] + in_the_open + 0.7 * view.pose.axes[2]
    best = int(np.argmax(8 * openness + directions @ preferred))
    eye = centre + distance * directions[best]
    top = as_vector(upright_axes(up)[1])
    return View(replace(view.pose, eye=as_vector(eye), target=as_vector(centre), up=top, fov=DEFAULT_FOV))


def _free_distances(mesh: Mesh, points: Array, directions: Array) -> Array:
    """(points, directions) in the unit frame."""
    rays = np.tile(directions, (len(points), 1))
    hits = mesh.rays.first_hits(points.repeat(len(directions), axis=0) + _CLEARANCE * rays, rays)
    return np.where(hits.faces < 0, np.inf, hits.distances).reshape(len(points), -1)


def view_between(start: View, end: View, share: float, up: str) -> View:
    """On a turntable about a moving target, with the distance changing by equal factors."""
    first = np.array(start.angles(up))
    turn = np.array(end.angles(up)) - first
    turn[0] = math.remainder(turn[0], 360)
    target = (1 - share) * np.array(start.pose.target) + share * np.array(end.pose.target)
    fov = (1 - share) * start.pose.fov + share * end.pose.fov
    moved = start.centred(target).orbited(-share * turn[0], share * turn[1], up)
    moved = moved.zoomed((start.distance / end.distance) ** share)
    return View(replace(moved.pose, fov=fov))
