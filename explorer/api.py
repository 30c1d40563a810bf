"""The Python API. Each `mesh` is anything that `load` takes.

A light is (azimuth, elevation) in degrees from the camera, or a vector toward it in the mesh's coordinates.
"""

from __future__ import annotations

import warnings
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from explorer.base.arrays import Array
from explorer.base.errors import InputError
from explorer.base.writing import check_output
from explorer.cones.cone import Cone
from explorer.cones.file import load_cone, save_cone
from explorer.cones.interval import DEFAULT_PRECISION
from explorer.imaging.camera import Camera
from explorer.imaging.directions import UP_AXES
from explorer.mesh.load import load
from explorer.mesh.mesh import Mesh

if TYPE_CHECKING:
    from explorer.cones.subject import LightChoice
    from explorer.cones.verify import Verdict
    from explorer.imaging.renderer import Bounces
    from explorer.shadows.shadow import Shadow

__all__ = ["Camera", "Cone", "InputError", "Mesh", "load", "load_cone", "save_cone"]


def show(
    mesh: Any = None, faces: ArrayLike | None = None, *, light: ArrayLike | None = None,
    up: str | None = None, screenshot: str | Path | None = None,
) -> None:  # fmt: skip
    """Open the window on a mesh or a study, and return when it is closed.

    Arrays may be given as `show(vertices, faces)`. With `screenshot`, save the settled window as PNG instead.
    """
    from explorer.cli.window import show_window
    from explorer.study.wishes import Wishes

    if up not in (None, *UP_AXES):
        raise InputError(f"up must be one of {', '.join(UP_AXES)}, not {up!r}")
    wishes = Wishes(None if light is None else _numbers(light), up)  # type: ignore[arg-type]
    if screenshot is not None:
        check_output(screenshot, (".png",))
    show_window(mesh if faces is None else (mesh, faces), wishes, screenshot)


def render(
    mesh: Any, light: ArrayLike, *, camera: Camera | None = None, ambient: float = 0.0, bounces: Bounces = 0
) -> Array:
    """(H, W): the image ȳ[u] + α y_a, upright and linear, in the model's units."""
    from explorer.imaging.renderer import Renderer

    if not 0 <= ambient < np.inf:
        raise InputError(f"the ambient level must be 0 or more, not {ambient}")
    mesh = load(mesh)
    camera = camera or Camera.framing(mesh)
    return Renderer(mesh, camera, bounces).image(camera.toward(_numbers(light)), ambient)


def shadow(mesh: Any, light: ArrayLike, *, camera: Camera | None = None) -> Shadow:
    """Exact: `gnomon` χ[u], `gnomon_length`, `boundary` C[u], and the lit, cast and attached `areas`."""
    from explorer.shadows.shadow import Shadow

    mesh = load(mesh)
    return Shadow(mesh, (camera or Camera.framing(mesh)).toward(_numbers(light)))


def visibility(mesh: Any, points: ArrayLike) -> Array:
    """(N,): ν̃ at the surface points nearest to `points` (N, 3), estimated from rays."""
    from explorer.mesh.points import nearest_point
    from explorer.shadows.sky import visibility_at

    mesh, positions = load(mesh), np.atleast_2d(np.asarray(points, float))
    if positions.ndim != 2 or positions.shape[1] != 3 or not np.isfinite(positions).all():
        raise InputError("points must be rows of three finite numbers")
    return np.array(
        [visibility_at(mesh, *nearest_point(mesh, position).arrays())[0] for position in positions]
    )


def build(
    mesh: Any, lights: LightChoice | None = None, *, camera: Camera | None = None, ambient: float = 0.1,
    bounces: Bounces = 0, measure: bool = True, delta: float | None = None, certify: bool = False,
    most_lights: int | None = None,
) -> Cone:  # fmt: skip
    """The illumination cone for a number of lights (648), a named set, a file of them, or vectors (n, 3).

    The default camera has 40×40 pixels. With `measure`, the cone's `epsilon` is estimated. With `certify`,
    its `delta_certified` is proved instead, and with `delta`, lights are added until that is no larger.
    """
    from explorer.cones.build import DEFAULT_LIGHTS, build_certified, build_cone, check_certifiable
    from explorer.cones.subject import Subject
    from explorer.imaging.renderer import Renderer

    if certify or delta is not None:
        check_certifiable(ambient, bounces, delta)
    mesh = load(mesh)
    subject = Subject(Renderer(mesh, camera or Camera.framing(mesh, size=40), bounces), ambient)
    if not certify and delta is None:
        return build_cone(subject, DEFAULT_LIGHTS if lights is None else lights, measure, bound=False).cone
    made = build_certified(subject, delta, lights, most_lights, bound=False)
    if made.certified is not None and not made.certified.reached:
        warnings.warn(f"δ ≤ {delta:g} was not reached. {made.certified.advice}", stacklevel=2)
    return made.cone


def reduce(cone: Cone, gamma: float, *, method: str = "fast") -> Cone:
    """A low-rank plus sparse cone, certified to be within `gamma` of this one."""
    from explorer.cones.reduction.reduce import reduce_cone

    return reduce_cone(cone, gamma, method)[0]


def verify(
    cone: Any, image: ArrayLike, *, tau: float | None = None, eta: float | None = None,
    precision: float = DEFAULT_PRECISION, proof: bool = True, mesh: Any = None, camera: Camera | None = None,
    ambient: float | None = None,
) -> Verdict:  # fmt: skip
    """A linear image against a `Cone` or a mesh: its `verdict`, `proven` for every lighting where it can be.

    `mesh` is where a cone's mesh is, if it has moved. A mesh takes a `camera` (40×40) and `ambient` (0.1).
    """
    from explorer.cones.verifier import verifier_of_cone, verifier_of_mesh

    if isinstance(cone, Cone):
        if camera is not None or ambient is not None:
            raise InputError("camera and ambient apply to a mesh: a cone keeps those that it was built with")
        return verifier_of_cone(cone, tau, eta, mesh, proof, precision).verify(image)
    if mesh is not None:
        raise InputError("mesh= applies to a cone")
    subject = load(cone)
    camera, ambient = camera or Camera.framing(subject, size=40), 0.1 if ambient is None else ambient
    return verifier_of_mesh(subject, camera, ambient, 0, tau, eta, proof, precision).verify(image)


def _numbers(light: ArrayLike) -> tuple[float, ...]:
    try:
        return tuple(float(value) for value in np.asarray(light, float))
    except (TypeError, ValueError) as error:
        raise InputError(f"a light must be two angles or a vector, not {light!r}") from error
