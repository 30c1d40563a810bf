"""The viewport's own camera, which is not the imaging camera."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from explorer.base.arrays import Array, unit
from explorer.mesh.mesh import Mesh
from explorer.scene.camera import DEFAULT_FOV, Camera, Vector, as_vector
from explorer.scene.compass import Compass
from explorer.scene.directions import angles_of, from_angles, upright_axes

STANDARD_VIEWS = {
    "Front": (0.0, 0.0),
    "Back": (180.0, 0.0),
    "Left": (-90.0, 0.0),
    "Right": (90.0, 0.0),
    "Top": (0.0, 90.0),
    "Bottom": (0.0, -90.0),
}
DRAWINGS = {
    "Plan": (180.0, 90.0),
    "South elevation": (180.0, 0.0),
    "East elevation": (90.0, 0.0),
    "North elevation": (0.0, 0.0),
    "West elevation": (270.0, 0.0),
}
"""Parallel views, by the bearing and the altitude from which each is seen."""
# How far right and up a fitted mesh may reach on the screen. The rest is for the light's arrow.
_REACH = np.array([1.15, 0.8])


def screen_unit(width: float, height: float) -> float:
    """In pixels: half the viewport's height, or less in one so narrow that it would cut a fitted mesh."""
    return min(height, width / 1.25) / 2


@dataclass(frozen=True)
class View:
    """Screen positions are (x right, y up) from the centre, in units of `screen_unit`."""

    pose: Camera
    """Its size is not used."""
    parallel: bool = False

    @staticmethod
    def fitted(mesh: Mesh, camera: Camera) -> View:
        """From the camera's side, with the subject filling the screen. A camera among the faces is kept."""
        vertices = mesh.subject.vertices
        view = View(camera)
        some = vertices[:: max(len(vertices) // 20_000, 1)]
        for _ in range(3):
            seen = view.project(some)
            if not (abs(seen) < 2).all():
                return View(camera)
            low = seen.min(axis=0)
            high = seen.max(axis=0)
            fill = float(((high - low) / 2 / _REACH).max())
            view = view.panned(-(low + high) / 2).zoomed(float(np.clip(1 / max(fill, 1e-9), 0.5, 1.3)) ** 0.8)
        return view

    @staticmethod
    def framing(mesh: Mesh, angles: tuple[float, float], up: str) -> View:
        return View.fitted(mesh, Camera.framing(mesh.subject, angles, up))

    @staticmethod
    def drawing(mesh: Mesh, compass: Compass, angles: tuple[float, float]) -> View:
        """From a bearing and an altitude. A plan has north on top; an elevation is along a file's axis."""
        if angles[1] == 90:
            return View.parallel_from(mesh, compass.axes[2], compass.axes[1])
        square = replace(compass, north=90 * round(compass.north / 90))
        return View.parallel_from(mesh, square.light(*angles), compass.axes[2])

    @staticmethod
    def parallel_from(mesh: Mesh, back: Array, top: Array) -> View:
        """Of the whole subject. `back` points at the viewer, and `top` up the screen."""
        subject = mesh.subject
        seen = subject.points @ np.stack([np.cross(top, back), top]).T
        half_height = max(float((np.ptp(seen, axis=0) / 2 / _REACH).max()), 0.01) * subject.radius
        eye = subject.centre + back * half_height / math.tan(math.radians(DEFAULT_FOV) / 2)
        view = View(Camera(as_vector(eye), as_vector(subject.centre), as_vector(top)), True)
        return view.panned(-(seen.min(axis=0) + seen.max(axis=0)) / 2 * subject.radius / half_height)

    def is_parallel_to(self, other: View) -> bool:
        return self.parallel and other.parallel and math.dist(self.pose.axes[2], other.pose.axes[2]) < 1e-9

    def along(self, light: Vector, up: str) -> View:
        """The parallel view down a light, in which everything that shows is lit."""
        eye = np.array(self.pose.target) + self.distance * np.array(light)
        return View(replace(self.pose, eye=as_vector(eye), up=as_vector(upright_axes(up)[1])), True)

    @property
    def distance(self) -> float:
        return math.dist(self.pose.eye, self.pose.target)

    @property
    def half_height(self) -> float:
        """Of what is seen, at the target."""
        return self.distance * math.tan(math.radians(self.pose.fov) / 2)

    def angles(self, up: str) -> tuple[float, float]:
        """Azimuth and elevation about `up`. The azimuth comes from the right-hand axis, so poles have one."""
        right, _, back = self.pose.axes @ upright_axes(up).T
        return math.degrees(math.atan2(-right[2], right[0])), float(angles_of(back)[1])

    def orbited(self, right: float, down: float, up: str) -> View:
        """Turned by degrees, as on a turntable."""
        azimuth, elevation = self.angles(up)
        azimuth = azimuth - right
        elevation = min(max(elevation + down, -89.9), 89.9)
        frame = upright_axes(up)
        eye = np.array(self.pose.target) + self.distance * from_angles(azimuth, elevation) @ frame
        return View(replace(self.pose, eye=as_vector(eye), up=as_vector(frame[1])))

    def panned(self, shift: Array) -> View:
        """With the scene moved by `shift` on the screen."""
        return self.centred(np.array(self.pose.target) - self.half_height * shift @ self.pose.axes[:2])

    def centred(self, target: Array) -> View:
        eye = np.array(self.pose.eye) + target - np.array(self.pose.target)
        return replace(self, pose=replace(self.pose, eye=as_vector(eye), target=as_vector(target)))

    def zoomed(self, factor: float, about: Array | None = None) -> View:
        """Larger by `factor`, keeping the screen position `about` in place."""
        target = np.array(self.pose.target)
        eye = target + (np.array(self.pose.eye) - target) / factor
        closer = replace(self, pose=replace(self.pose, eye=as_vector(eye)))
        return closer if about is None else closer.panned(about * (1 - factor))

    def ray(self, position: Array) -> tuple[Array, Array]:
        """The origin and the unit direction of the ray through a screen position."""
        aside = self.half_height * position @ self.pose.axes[:2]
        eye = np.array(self.pose.eye)
        forward = -self.distance * self.pose.axes[2]
        return (eye + aside, unit(forward)) if self.parallel else (eye, unit(forward + aside))

    def project(self, positions: Array) -> Array:
        """(..., 2) screen positions, which in perspective are NaN behind the eye."""
        seen = (positions - np.array(self.pose.eye)) @ self.pose.axes.T
        depth = np.where(seen[..., 2:] < 0, -seen[..., 2:], np.nan)
        return seen[..., :2] / self.half_height * (1 if self.parallel else self.distance / depth)
