"""The paper's perspective camera, with γc = fc = dc = 1, and a calibrated camera as a case of it."""

from __future__ import annotations

import copy
import math
from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np
from msgspec import UNSET, UnsetType
from numpy.typing import ArrayLike

from explorer.base.arrays import Array, lengths, unit
from explorer.base.cached import Cache, cached
from explorer.base.errors import InputError
from explorer.mesh.mesh import Mesh
from explorer.scene.calibration import Lens, Shape, centred_intrinsics, checked_calibration
from explorer.scene.directions import UP_AXES, angles_of, as_light, from_angles, upright_axes
from explorer.scene.distortion import Distortion

Vector = tuple[float, float, float]

BETA = 0.25
DEFAULT_FOV = math.degrees(2 * math.atan(0.3))
LARGEST_SIDE = 4096
"""Of an image that is rendered. A photograph may be larger."""
_OPENCV_FROM_CAMERA = np.diag([1.0, -1.0, -1.0])


def as_vector(values: ArrayLike) -> Vector:
    x, y, z = np.asarray(values, dtype=float).tolist()
    return x, y, z


@dataclass(frozen=True, repr=False)
class Camera:
    """A perspective camera.

    Parameters
    ----------
    eye, target : array_like, shape (3,)
        Where the camera is and what it looks at, in the mesh file's coordinates.
    up : array_like, shape (3,)
        The direction that is upright in the image.
    fov : float
        The vertical field of view, in degrees.
    width, height : int
        The image's size in pixels.
    lens : Lens, optional
        Set by `Camera.calibrated`, whose lens may be off-centre or skewed. Such a camera serves for
        photographs, and is refused where an image is to be rendered.
    distortion : Distortion, optional
        Of such a lens, as in OpenCV.

    Attributes
    ----------
    K, R : ndarray, shape (3, 3)
    t : ndarray, shape (3,)
        The same camera in OpenCV's convention: a point X of the mesh is seen at K (R X + t), with x right,
        y down, z forward, and the first pixel's centre at 0,0. K is in pixels, and t in the mesh's units.
    """

    eye: Vector
    target: Vector
    up: Vector = (0.0, 1.0, 0.0)
    fov: float = DEFAULT_FOV
    width: int = 200
    height: int = 200
    # Unset, and not None, so that the files and stamps of an ordinary camera leave it out.
    lens: Lens | UnsetType = UNSET
    distortion: Distortion | UnsetType = UNSET

    def __post_init__(self) -> None:
        for name in ("eye", "target", "up"):
            values = np.asarray(getattr(self, name), dtype=float)
            if values.shape != (3,) or not np.isfinite(values).all():
                raise InputError(f"the camera's {name} must be three finite numbers")
            object.__setattr__(self, name, as_vector(values))
        if self.eye == self.target:
            raise InputError("the camera's eye and target are the same point")
        if not any(self.up):
            raise InputError("the camera's up direction is zero")
        if not 0 < self.fov < 180:
            raise InputError(f"the field of view must be between 0 and 180 degrees, not {self.fov}")
        largest = math.inf if self.is_calibrated else LARGEST_SIDE
        if not all(1 <= side <= largest and side == int(side) for side in self.shape):
            raise InputError(f"an image's side must be 1 to {LARGEST_SIDE}, not {self.width}x{self.height}")
        for name, kind in (("fov", float), ("width", int), ("height", int)):
            object.__setattr__(self, name, kind(getattr(self, name)))  # JSON takes none of NumPy's numbers.

    def __repr__(self) -> str:
        return f"Camera({', '.join(f'{name}={value!r}' for name, value in self.given_fields.items())})"

    @staticmethod
    def calibrated(
        K: ArrayLike, R: ArrayLike, t: ArrayLike, shape: Shape, distortion: Distortion | None = None
    ) -> Camera:
        """The camera that sees a point X at K (R X + t) in a picture (H, W), but for any distortion."""
        K, R, t = checked_calibration(K, R, t)
        eye = -R.T @ t
        target = eye + R[2] * max(float(lengths(t)), 1.0)
        fov = math.degrees(2 * math.atan(shape[0] / 2 / K[1, 1]))
        height, width = shape
        camera = Camera(
            as_vector(eye),
            as_vector(target),
            as_vector(-R[1]),
            fov,
            width,
            height,
            Lens.of(K, shape),
            distortion or UNSET,
        )
        # The fields give the same matrices but for rounding, and a camera file is to come back to the bit.
        cache = vars(camera).setdefault("cache", Cache())
        cache.get("K", lambda: K)
        cache.get("R", lambda: R)
        cache.get("t", lambda: t)
        return camera

    @staticmethod
    def from_numbers(numbers: Sequence[float], shape: Shape) -> Camera:
        """The inverse of `numbers`, for a picture (H, W)."""
        distortion = Distortion(tuple(numbers[22:]), bool(numbers[21])) if len(numbers) > 21 else None
        return Camera.calibrated(numbers[:9], numbers[9:18], numbers[18:21], shape, distortion)

    @staticmethod
    def framing(
        mesh: Mesh,
        view: tuple[float, float] = (0.0, 0.0),
        up: str = "y",
        fov: float = DEFAULT_FOV,
        size: int | tuple[int, int] = 200,
    ) -> Camera:
        """Make the camera that fits a mesh in its image.

        Parameters
        ----------
        mesh : Mesh
            Its ground and its hidden parts do not move the camera.
        view : (float, float)
            The azimuth and the elevation from which it is seen, in degrees about `up`.
        up : str
            The axis that is up: "x", "y", "z" or one of their negatives.
        fov : float
            The vertical field of view, in degrees.
        size : int or (int, int)
            The image's side, or its width and height, in pixels.

        Returns
        -------
        Camera
            It looks at the mesh's centre.
        """
        mesh = mesh.subject
        if up not in UP_AXES:
            raise InputError(f"up must be one of {', '.join(UP_AXES)}, not {up!r}")
        width, height = np.broadcast_to(size, 2)
        frame = upright_axes(up)
        back = from_angles(*view) @ frame
        # At a pole, the image's top is where it would be just short of the pole.
        top = frame[1] if abs(view[1]) < 90 else from_angles(view[0], view[1] + 90) @ frame
        trial = Camera(as_vector(back), (0, 0, 0), as_vector(top), fov, width, height)
        x, y, z = trial.axes @ mesh.points.T
        # The frame is that of a square image, so that a change of size never moves the camera.
        reach = 1.08 * np.maximum(abs(x), abs(y)) / math.tan(math.radians(fov) / 2)
        distance = max(float((z + reach).max()), float(z.max()) + 0.1)
        return replace(
            trial, eye=as_vector(mesh.file_from_unit(distance * back)), target=as_vector(mesh.centre)
        )

    def resized(self, size: int | tuple[int, int]) -> Camera:
        width, height = np.broadcast_to(size, 2)
        return replace(self, width=width, height=height)

    def for_picture(self, shape: Shape) -> Camera:
        """Calibrated for a picture (H, W). A calibrated camera keeps its K; any other, its field of view."""
        intrinsics = self.K if self.is_calibrated else centred_intrinsics(shape[0] / self._span, shape)
        return Camera.calibrated(intrinsics, self.R, self.t, shape, self.distortion or None)

    def with_pose(self, R: ArrayLike, t: ArrayLike) -> Camera:
        """The same lens and picture, at another pose."""
        return Camera.calibrated(self.K, R, t, self.shape, self.distortion or None)

    def with_doubts(self, doubts: Sequence[str]) -> Camera:
        """An equal camera with these `doubts`. They are no field, so stamps and cone files leave them out."""
        camera = copy.copy(self)
        vars(camera)["doubts"] = tuple(dict.fromkeys(doubts))
        return camera

    def turned(self, rotation: Array, intrinsics: Array, shape: Shape | None = None) -> Camera:
        """A camera without distortion at the same eye. The `rotation` is in this one's OpenCV frame."""
        return Camera.calibrated(intrinsics, rotation @ self.R, rotation @ self.t, shape or self.shape)

    def uncalibrated(self, mesh: Mesh) -> Camera:
        """A centred camera as an ordinary one, whose target is as far away as the mesh."""
        self._check_centred()
        target = self.eye + self.R[2] * max(float(lengths(mesh.centre - self.eye)), mesh.radius)
        return replace(self, target=as_vector(target), lens=UNSET)

    @property
    def given_fields(self) -> dict[str, Any]:
        """Without the lens, unless there is one."""
        values = {one.name: getattr(self, one.name) for one in fields(self)}
        return {name: value for name, value in values.items() if value is not UNSET}

    @property
    def doubts(self) -> tuple[str, ...]:
        """Clauses on why a verdict's pose may be wrong. With any, no photograph is rejected with it."""
        return vars(self).get("doubts", ())

    @property
    def is_calibrated(self) -> bool:
        return self.lens is not UNSET

    @cached
    def is_centred(self) -> bool:
        """Whether the pixels are square and the axis passes through the middle, as in the paper's model."""
        if self.distortion:
            return False
        return not self.is_calibrated or bool(
            np.allclose(self.K, centred_intrinsics(self.focal, self.shape), rtol=1e-5, atol=1e-3)
        )

    @property
    def shape(self) -> Shape:
        return self.height, self.width

    @property
    def pixel_side(self) -> float:
        """sc, on the sensor at unit distance. Every image of the model is made with it."""
        self._check_centred()
        return self._span / self.height

    @property
    def white(self) -> float:
        """The central pixel's value for a radiosity of 1: the fixed exposure."""
        return BETA * self.pixel_side**2

    @cached
    def axes(self) -> Array:
        """(3, 3) rows: the image's right, the image's up, and toward the camera."""
        back = unit(np.subtract(self.eye, self.target))
        up = unit(self.up)
        # Looking along `up` leaves the roll open: settle it as a view tilted from the front would.
        spare = np.array([0.0, 0.0, -1.0] if abs(up[1]) > 0.5 else [0.0, 1.0, 0.0]) * np.sign(up @ back)
        right = unit(np.cross(up if np.linalg.norm(np.cross(up, back)) > 1e-9 else spare, back))
        return np.stack([right, np.cross(back, right), back])

    def light(self, azimuth: ArrayLike, elevation: ArrayLike) -> Array:
        """(..., 3) unit vectors toward the lights at these angles from the camera, in degrees."""
        return from_angles(azimuth, elevation) @ self.axes

    def toward(self, light: Sequence[float]) -> Array:
        """The unit vector for a light that is given as two angles or as a vector."""
        if len(light) != 2:
            return as_light(light)
        if not (math.isfinite(light[0]) and abs(light[1]) <= 90):
            raise InputError(
                f"a light's angles must be finite, with an elevation from -90 to 90: got {light}"
            )
        return self.light(light[0], light[1])

    def angles(self, lights: ArrayLike) -> tuple[Array, Array]:
        """Azimuth and elevation in degrees: the inverse of `light`."""
        return angles_of(np.asarray(lights) @ self.axes.T)

    def sensor_rays(self, columns: Array, rows: Array) -> Array:
        """(N, 3) rays at unit depth through image positions, in pixels from the top left corner."""
        x = (columns - self.width / 2) * self.pixel_side
        y = (self.height / 2 - rows) * self.pixel_side
        return x[..., None] * self.axes[0] + y[..., None] * self.axes[1] - self.axes[2]

    def project(self, positions: Array) -> tuple[Array, Array, Array]:
        """The column, the row and the depth of each position (N, 3): the inverse of `sensor_rays`."""
        x, y, z = self.axes @ (positions - np.array(self.eye)).T
        with np.errstate(divide="ignore", invalid="ignore"):
            return self.width / 2 - x / z / self.pixel_side, self.height / 2 + y / z / self.pixel_side, -z

    @cached
    def K(self) -> Array:
        return (self.lens or Lens()).intrinsics(self.height / self._span, self.shape)

    @cached
    def R(self) -> Array:
        return _OPENCV_FROM_CAMERA @ self.axes

    @cached
    def t(self) -> Array:
        return -self.R @ self.eye

    @property
    def focal(self) -> float:
        """In pixels."""
        return math.sqrt(self.K[0, 0] * self.K[1, 1])

    @property
    def numbers(self) -> tuple[float, ...]:
        """A value that can be compared and saved: K, R and t, row by row, and then any distortion.

        That is 1 for a fisheye or else 0, and the coefficients.
        """
        lens = [self.distortion.fisheye, *self.distortion.coefficients] if self.distortion else []
        return tuple(np.concatenate([self.K.ravel(), self.R.ravel(), self.t, lens]).tolist())

    def as_json(self) -> dict[str, Any]:
        """What a camera file holds."""
        lens = self.distortion.as_json() if self.distortion else {}
        doubts = {"doubts": list(self.doubts)} if self.doubts else {}
        return {"K": self.K.tolist(), "R": self.R.tolist(), "t": self.t.tolist(), **lens, **doubts}

    def from_file(self, positions: Array) -> Array:
        """(..., 3) in OpenCV's frame of the camera."""
        return positions @ self.R.T + self.t

    def pixels_of(self, positions: Array) -> Array:
        """(..., 2): the column and the row of positions before the camera, with the first pixel at 0,0."""
        return self.pixels_along(self.from_file(positions))

    def pixels_along(self, rays: Array) -> Array:
        """(..., 2): as `pixels_of`, for rays (..., 3) that point forward in OpenCV's frame of the camera."""
        if self.distortion:
            return self.distortion.apply(rays[..., :2] / rays[..., 2:]) @ self.K[:2, :2].T + self.K[:2, 2]
        seen = rays @ self.K.T
        return seen[..., :2] / seen[..., 2:]

    def pixel_rays(self, columns: Array, rows: Array) -> Array:
        """(..., 3) at unit depth, in OpenCV's frame of the camera: the inverse of `pixels_of`."""
        rays = np.stack(np.broadcast_arrays(columns, rows, 1.0), axis=-1) @ np.linalg.inv(self.K).T
        if self.distortion:
            rays[..., :2] = self.distortion.remove(rays[..., :2])
        return rays

    @property
    def _span(self) -> float:
        """The sensor's height at unit distance."""
        return 2 * math.tan(math.radians(self.fov) / 2)

    def _check_centred(self) -> None:
        if not self.is_centred:
            raise InputError(
                "this camera's lens is off-centre or distorts, or its pixels are not square: it can verify a "
                "photograph, but images are rendered only with a centred lens"
            )


def check_in_view(camera: Camera, mesh: Mesh, name: str = "the camera") -> None:
    """Refuse a camera that cannot have taken a picture of the whole mesh, or of some of it."""
    ahead = camera.from_file(mesh.vertices)[:, 2] > 1e-3 * mesh.radius
    if not ahead.any():
        raise InputError(f"{name}: it puts {mesh.name} behind the camera; z must point forward, as in OpenCV")
    if not ahead.all():
        raise InputError(
            f"{name}: it puts part of {mesh.name} behind the camera, which is "
            f"{lengths(mesh.centre - camera.eye):.3g} from the centre of a mesh of radius "
            f"{mesh.radius:.3g}; are both in the same units?"
        )
    corners = camera.pixels_of(mesh.vertices)[mesh.faces]
    low = corners.min(axis=1)
    high = corners.max(axis=1)
    if not ((high > -0.5) & (low < np.array(camera.shape[::-1]) - 0.5)).all(axis=1).any():
        column, row = camera.pixels_of(mesh.centre)
        raise InputError(
            f"{name}: it puts {mesh.name} outside the picture of {camera.width}x{camera.height}, "
            f"at column {column:.5g} and row {row:.5g}"
        )
