"""The Python API. Each `mesh` is anything that `load` takes.

A light is (azimuth, elevation) in degrees from the camera, a vector toward it in the mesh's coordinates, or a
`Sun`. In the `frame` "world" the two angles are a bearing and an altitude, which `up` and `north` orient.
"""

from __future__ import annotations

import warnings
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from explorer.app.world_api import arrange, given_light, lit_scene, part_names, sunlight
from explorer.base.arrays import Array
from explorer.base.errors import InputError
from explorer.base.writing import check_output
from explorer.cones.cone import Cone
from explorer.cones.file import load_cone, save_cone
from explorer.cones.interval import DEFAULT_PRECISION
from explorer.io.meshes.load import load
from explorer.mesh.mesh import Mesh
from explorer.mesh.warning import MeshWarning
from explorer.scene.camera import Camera
from explorer.scene.directions import UP_AXES
from explorer.scene.sun import Sun

if TYPE_CHECKING:
    from explorer.cones.subject import LightChoice
    from explorer.rendering.renderer import Bounces
    from explorer.shadows.shadow import Shadow
    from explorer.verification.photographs.scripting import CameraGiven, ImageGiven
    from explorer.verification.photographs.verdict import PhotoVerdict
    from explorer.verification.photographs.view import Background
    from explorer.verification.verdict import Verdict

__all__ = [
    "Camera",
    "Cone",
    "InputError",
    "Mesh",
    "MeshWarning",
    "Sun",
    "arrange",
    "load",
    "load_cone",
    "save_cone",
    "sunlight",
]


def show(
    mesh: Any = None,
    faces: ArrayLike | None = None,
    *,
    light: ArrayLike | Sun | None = None,
    up: str | None = None,
    screenshot: str | Path | None = None,
    north: float | None = None,
    ground: bool | None = None,
    hide: str | Iterable[str] = (),
    frame: str | None = None,
) -> None:
    """Open the window on a mesh or a study, and return when it is closed.

    Arrays may be given as `show(vertices, faces)`. With `screenshot`, save the settled window as PNG instead.
    """
    from explorer.app.study.scene_options import SceneOptions
    from explorer.cli.window import show_window

    if up not in (None, *UP_AXES):
        raise InputError(f"up must be one of {', '.join(UP_AXES)}, not {up!r}")
    if frame not in (None, "camera", "view", "world"):
        raise InputError(f"the frame must be camera, view or world, not {frame!r}")
    world: dict[str, Any] = {"up": up, "north": north, "ground": ground, "frame": frame}
    options = SceneOptions(None if light is None else given_light(light), hide=part_names(hide), **world)
    if screenshot is not None:
        check_output(screenshot, (".png",))
    show_window(mesh if faces is None else (mesh, faces), options, screenshot)


def render(
    mesh: Any,
    light: ArrayLike | Sun,
    *,
    camera: Camera | None = None,
    ambient: float = 0.0,
    bounces: Bounces = 0,
    up: str | None = None,
    north: float = 0.0,
    frame: str = "camera",
) -> Array:
    """(H, W): the image ȳ[u] + α y_a, upright and linear, in the model's units."""
    from explorer.rendering.renderer import Renderer

    if not 0 <= ambient < np.inf:
        raise InputError(f"the ambient level must be 0 or more, not {ambient}")
    mesh = load(mesh)
    camera, lamp = lit_scene(mesh, light, camera, up, north, frame)
    return lamp.image(Renderer(mesh, camera, bounces), ambient)


def shadow(
    mesh: Any,
    light: ArrayLike | Sun,
    *,
    camera: Camera | None = None,
    up: str | None = None,
    north: float = 0.0,
    frame: str = "camera",
) -> Shadow:
    """Exact: `gnomon` χ[u], `gnomon_length`, `boundary` C[u], and the `areas`, in all and of the `parts`."""
    mesh = load(mesh)
    return lit_scene(mesh, light, camera, up, north, frame)[1].shadow(mesh)


def visibility(mesh: Any, points: ArrayLike) -> Array:
    """(N,): the exact ν̃ at the surface points nearest to `points` (N, 3)."""
    from explorer.shadows.points import nearest_points
    from explorer.shadows.skies.point import point_sky

    mesh = load(mesh)
    return np.array([point_sky(mesh, point).visibility for point in nearest_points(mesh, points)])


def build(
    mesh: Any,
    lights: LightChoice | None = None,
    *,
    camera: Camera | None = None,
    ambient: float = 0.1,
    bounces: Bounces = 0,
    measure: bool = True,
    delta: float | None = None,
    certify: bool = False,
    most_lights: int | None = None,
) -> Cone:
    """The illumination cone for a number of lights (648), a named set, a file of them, or vectors (n, 3).

    The default camera has 40×40 pixels. With `measure`, the cone's `epsilon` is estimated. With `certify`,
    its `delta_certified` is proved instead, and with `delta`, lights are added until that is no larger.
    """
    from explorer.cones.build import DEFAULT_LIGHTS, build_certified, build_cone, check_certifiable
    from explorer.cones.subject import ConeRenderer
    from explorer.rendering.renderer import Renderer

    if certify or delta is not None:
        check_certifiable(ambient, bounces, delta)
    mesh = load(mesh)
    subject = ConeRenderer(Renderer(mesh, camera or Camera.framing(mesh, size=40), bounces), ambient)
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
    cone: Any,
    image: ArrayLike,
    *,
    tau: float | None = None,
    eta: float | None = None,
    precision: float = DEFAULT_PRECISION,
    proof: bool = True,
    mesh: Any = None,
    camera: Camera | None = None,
    ambient: float | None = None,
) -> Verdict:
    """A linear image against a `Cone` or a mesh: its `verdict`, `proven` for every lighting where it can be.

    `mesh` is where a cone's mesh is, if it has moved. A mesh takes a `camera` (40×40) and `ambient` (0.1).
    """
    from explorer.verification.verifier import verifier_of_cone, verifier_of_mesh

    if isinstance(cone, Cone):
        if camera is not None or ambient is not None:
            raise InputError("camera and ambient apply to a mesh: a cone keeps those that it was built with")
        return verifier_of_cone(cone, tau, eta, mesh, proof, precision).verify(image)
    if mesh is not None:
        raise InputError("mesh= applies to a cone")
    subject = load(cone)
    camera = camera or Camera.framing(subject, size=40)
    ambient = 0.1 if ambient is None else ambient
    return verifier_of_mesh(subject, camera, ambient, 0, tau, eta, proof, precision).verify(image)


def verify_photograph(
    mesh: Any,
    image: ImageGiven,
    *,
    camera: CameraGiven = None,
    align: bool = False,
    background: Background | None = None,
    mask: ImageGiven | None = None,
    impostor: Any = None,
    tau: float | None = None,
    precision: float = DEFAULT_PRECISION,
    ambient: float = 0.1,
    size: int = 40,
    srgb: bool | None = None,
) -> PhotoVerdict:
    """A picture file or an array of any size against a mesh, with its `pose` fitted first if `align`.

    `camera` is a camera file, a mapping with K, R and t, or a `Camera`. The first two imply any `background`.
    """
    from explorer.scene.placing import in_place_of
    from explorer.verification.photographs.scripting import photograph_from, pinhole_for
    from explorer.verification.photographs.verdict import PhotoVerifier

    subject = load(mesh)
    photograph = photograph_from(image, mask, srgb)
    tried = subject if impostor is None else in_place_of(load(impostor), subject)
    background = background or ("black" if camera is None or isinstance(camera, Camera) else "any")
    verifier = PhotoVerifier(tried, background, ambient, size, tau, precision)
    return verifier.verify(photograph, pinhole_for(camera, subject, photograph.shape), align)


def _numbers(light: ArrayLike) -> tuple[float, ...]:
    try:
        return tuple(float(value) for value in np.asarray(light, float))
    except (TypeError, ValueError) as error:
        raise InputError(f"a light must be two angles or a vector, not {light!r}") from error
