"""The Python API: thin functions that make a `Scene` and a `Lighting` of their arguments, and pass them on.

The heavy modules are imported where they are used, so that `import explorer` stays quick.
"""

from __future__ import annotations

import warnings
from collections.abc import Iterable, Sequence
from dataclasses import replace
from datetime import date as Date
from datetime import time, tzinfo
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
from explorer.io.camera_file import CameraFile
from explorer.io.meshes.load import load, load_mesh
from explorer.mesh.mesh import Mesh
from explorer.mesh.repair.facing import checked_upright
from explorer.mesh.warning import MeshWarning, announce
from explorer.report.handout.making import USUAL_LIGHTS, handout_source, save_handout
from explorer.scene.camera import Camera
from explorer.scene.compass import Compass
from explorer.scene.days import days_at
from explorer.scene.environment import DEFAULT_LIGHTS, Environment
from explorer.scene.lighting import GivenLight, Lamp, Lighting
from explorer.scene.lighting_options import GivenLamp, LightingOptions
from explorer.scene.options import SceneOptions
from explorer.scene.scene import Bounces, Scene
from explorer.scene.sun import Sun
from explorer.scene.upright import announced_compass, doubt_up
from explorer.scene.world import announce_doubt

if TYPE_CHECKING:
    from explorer.cones.subject import LightChoice
    from explorer.mesh.faults.fault import Fault
    from explorer.shadows.mapping.options import DrawnFaces
    from explorer.shadows.mapping.shadow_map import ShadowMap
    from explorer.shadows.shadow import Shadow
    from explorer.shadows.sunlight import Sunlight
    from explorer.shadows.terminator import Terminator
    from explorer.verification.options import Background
    from explorer.verification.photographs.scripting import CameraGiven, ImageGiven, PointsGiven
    from explorer.verification.verdict import Verdict

__all__ = [
    "Camera",
    "CameraFile",
    "Cone",
    "Environment",
    "InputError",
    "Lamp",
    "Lighting",
    "Mesh",
    "MeshWarning",
    "Sun",
    "load",
    "load_cone",
    "save_cone",
]

_CONE_SIDE = 40


def show(
    mesh: Any = None,
    faces: ArrayLike | None = None,
    *,
    light: ArrayLike | Sun | Lamp | Lighting | None = None,
    up: str | None = None,
    screenshot: str | Path | None = None,
    north: float | None = None,
    ground: bool | None = None,
    hide: str | Iterable[str] = (),
    frame: str | None = None,
    environment: Any = None,
    turn: float | None = None,
    glass: str | None = None,
    no_shadow: str | Iterable[str] = (),
) -> None:
    """Open the window on a mesh or a study, and return when it is closed.

    Parameters
    ----------
    mesh : mesh-like or path, optional
        Anything that `load` takes, or a study file. With `faces`, the vertices (V, 3). By default,
        the rabbit.
    faces : array_like, shape (F, 3), optional
        The triangles, if `mesh` is an array of vertices.
    light : array_like, Sun, Lamp, list of Lamp or Lighting, optional
        The lighting to start with, as in `render`. By default, one lamp that shows the shape.
    up : str, optional
        The axis that is up: "x", "y", "z" or one of their negatives. By default it is guessed.
    screenshot : path, optional
        A PNG file. The window is saved there once it has settled, and then closes.
    north : float, optional
        Degrees by which north is turned clockwise, seen from above.
    ground : bool, optional
        Whether the mesh stands on a ground plane.
    hide : str or iterable of str
        The names of parts to leave out.
    frame : {"camera", "view", "world"}, optional
        What the light's angles are measured from.
    environment : Environment, str, path or array_like, optional
        An environment map, as in `render`.
    turn : float, optional
        Degrees by which the map is turned clockwise, seen from above.
    glass : {"clear", "opaque"}, optional
        Whether transparent materials let light pass, as in `arrange`.
    no_shadow : str or iterable of str
        The names of parts that cast no shadow.

    Returns
    -------
    None
    """
    from explorer.cli.window import show_window

    Compass("y" if up is None else up)  # It refuses an axis that is none.
    if frame not in (None, "camera", "view", "world"):
        raise InputError(f"the frame must be camera, view or world, not {frame!r}")
    lighting = _lighting_options(light, environment, turn)
    facts = {"up": up, "north": north, "ground": ground, "glass": glass, "no_shadow": _part_names(no_shadow)}
    options = SceneOptions.of(lighting.light, lighting=lighting, frame=frame, hide=_part_names(hide), **facts)
    if screenshot is not None:
        check_output(screenshot, (".png",))
    show_window(mesh if faces is None else (mesh, faces), options, screenshot)


def arrange(
    mesh: Any,
    *,
    ground: bool = False,
    hide: str | Iterable[str] = (),
    up: str | None = None,
    glass: str = "opaque",
    no_shadow: str | Iterable[str] = (),
) -> Mesh:
    """Stand a mesh on a ground, leave some of its parts out, or let light through them.

    Parameters
    ----------
    mesh : mesh-like
        Anything that `load` takes.
    ground : bool
        Whether to add a plane at the level of the mesh's lowest point.
    hide : str or iterable of str
        The names of parts to leave out.
    up : str, optional
        The axis that is up, which only a ground needs. By default the file's, or else "y".
    glass : {"opaque", "clear"}
        With "clear", the faces of transparent materials and of glazing are left out, so that light passes.
    no_shadow : str or iterable of str
        The names of parts that are seen and receive shadows, but cast none. Proofs refuse such a mesh.

    Returns
    -------
    Mesh
        In the same coordinates and units. A camera frames it as it would the original.
    """
    scene = _scene(load_mesh(mesh, glass=glass), up=up, in_world=ground)
    parts: dict[str, Any] = {"hidden": _part_names(hide), "shadowless": _part_names(no_shadow)}
    return replace(scene, ground=ground, glass=glass, **parts).mesh  # type: ignore[arg-type]


def load_environment(
    source: Any, *, turn: float = 0.0, strength: float = 1.0, light_count: int = DEFAULT_LIGHTS
) -> Environment:
    """Open an equirectangular map of radiance, to light a mesh from all directions.

    The top row is up, the left edge is north, and the bearing grows to the right. A `MeshWarning` tells of
    each way in which a file's values were changed.

    Parameters
    ----------
    source : str, path or array_like
        A bundled sky ("clear", "overcast", "sunset" or "studio"); an .hdr, .exr or ordinary picture that is
        twice as wide as high; or linear radiance of shape (H, 2H) or (H, 2H, 3).
    turn : float
        Degrees by which the map is turned clockwise, seen from above.
    strength : float
        A factor of the radiance.
    light_count : int
        How many point lights stand in for the map in an image, from 1 to 1,024.

    Returns
    -------
    Environment
        For `render`, `show` or a `Lighting`. Load it once if you use it often.
    """
    from explorer.io.environments import open_environment

    opened = open_environment(source)
    announce(opened.source.label, opened.map.notes)
    return replace(opened, turn=turn, strength=strength, light_count=light_count)


def handout(lesson: int | str | Path, path: str | Path, *, lights: int = USUAL_LIGHTS) -> Path:
    """Write a lesson or a study as one web page of at most 10 MB, which works offline. It needs no display.

    A claim of the lesson that does not hold is marked on the page, and gives a `UserWarning`.

    Parameters
    ----------
    lesson : int or path
        A bundled lesson's number, a lesson's file (.toml) or a study's file (.gnomon).
    path : path
        The .html file to write.
    lights : int
        At most so many lights, from 1 to 400, in the grid over which the reader can drag a step's light.

    Returns
    -------
    pathlib.Path
        The file that was written.
    """
    for sentence in save_handout(handout_source(str(lesson)), path, lights).failed_claims:
        warnings.warn(sentence, stacklevel=2)
    return Path(path)


def render(
    mesh: Any,
    light: ArrayLike | Sun | Lamp | Lighting | None = None,
    *,
    camera: Camera | None = None,
    ambient: float = 0.0,
    bounces: Bounces = 0,
    up: str | None = None,
    north: float | None = None,
    frame: str = "camera",
    environment: Any = None,
    turn: float | None = None,
    colour: bool = False,
    harmonics: int | None = None,
    unshadowed: bool = False,
) -> Array:
    """Render the image of a mesh under distant lights, with cast shadows.

    Parameters
    ----------
    mesh : mesh-like
        Anything that `load` takes.
    light : array_like, Sun, Lamp, list of Lamp or Lighting, optional
        (azimuth, elevation) in degrees from the camera, a vector (3,) toward the light in the mesh's
        coordinates, a `Sun`, lamps, or a whole `Lighting`, whose fields the arguments below can replace.
        It may be left out if there is an `environment`.
    camera : Camera, optional
        By default, one of 200×200 pixels that frames the mesh from the front.
    ambient : float
        The ambient level α, 0 or more.
    bounces : int or "all"
        How many times light is passed on between surfaces.
    up : str, optional
        The axis that is up: "x", "y", "z" or one of their negatives. By default "y", but a `Sun`, a
        bearing or an environment takes that of the mesh's ground or file.
    north : float, optional
        Degrees by which north is turned clockwise, seen from above. By default the file's, or else 0.
    frame : {"camera", "world"}
        With "world", the light's two angles are a compass bearing and an altitude.
    environment : Environment, str, path or array_like, optional
        A map of radiance L: an `Environment`, or anything that `load_environment` takes.
    turn : float, optional
        Degrees by which the map is turned clockwise, seen from above.
    colour : bool
        Whether to keep the colours of the lights and of the mesh. A grey image takes their luminances.
    harmonics : int, optional
        Replace the lighting by its spherical harmonics up to this order, from 0 to 16. Pixels can then be
        negative.
    unshadowed : bool
        Whether to leave out cast shadows and bounces.

    Returns
    -------
    ndarray, shape (H, W), or (H, W, 3) with `colour`
        The image Σ strength · ȳ[u] + ∫ L(u) ȳ[u] du + α y_a, estimated. It is upright and linear, in the
        model's units, in which `camera.white` is a surface of albedo 1 that faces a lamp of strength 1.
    """
    from explorer.rendering import renderer

    if light is None and environment is None:
        raise InputError("give a light, or an environment")
    if frame not in ("camera", "world"):
        raise InputError(f"the frame must be camera or world, not {frame!r}")
    given = _lighting_options(light, environment, turn)
    given = replace(given, harmonics=harmonics, unshadowed=unshadowed or None)
    announce_doubt(light)
    has_map = bool(given.environment or (given.whole and given.whole.environment))
    scene = _scene(mesh, camera, bounces, up, north, has_map or _is_in_world(light, frame))
    lighting = given.applied_to(Lighting(), scene, frame)
    lighting = replace(lighting, ambient=ambient or lighting.ambient)
    return renderer.render(scene, lighting, colour=colour)


def shadow(
    mesh: Any,
    light: ArrayLike | Sun,
    *,
    camera: Camera | None = None,
    up: str | None = None,
    north: float | None = None,
    frame: str = "camera",
) -> Shadow:
    """Find the exact shadows of one distant light.

    Parameters
    ----------
    mesh : mesh-like
        Anything that `load` takes.
    light : array_like or Sun
        Two angles in degrees, a vector (3,) or a `Sun`, as in `render`.
    camera : Camera, optional
        The camera from which two angles are measured. By default it faces the mesh's front.
    up : str, optional
        The axis that is up, as in `render`.
    north : float, optional
        Degrees by which north is turned clockwise, seen from above. By default the file's, or else 0.
    frame : {"camera", "world"}
        With "world", the light's two angles are a compass bearing and an altitude.

    Returns
    -------
    Shadow
        With `gnomon`, the edges χ[u] that cast shadows, and `boundary`, the shadows' outline C[u], each as
        (N, 2, 3) segments; `gnomon_length`; and the `areas`, in all and of the `parts`. All are exact, and in
        the mesh's own coordinates and units. The cast area includes `beyond_ground`, which runs off an added
        ground.
    """
    from explorer.shadows.shadow import Shadow
    from explorer.shadows.sides import SideRule

    announce_doubt(light)
    scene = _scene(mesh, camera, 0, up, north, _is_in_world(light, frame))
    found = Shadow.of(scene.mesh, Lamp.of(_given_light(light), scene, frame))
    found.sides = SideRule(up, camera.eye if camera else None)
    return found


def shadow_map(
    mesh: Any,
    light: ArrayLike | Sun,
    resolution: int = 1024,
    *,
    bias: float = 0.0,
    slope_bias: float = 0.0,
    normal_offset: float = 0.0,
    pcf: int = 1,
    faces: DrawnFaces = "both",
    width: float | None = None,
    camera: Camera | None = None,
    up: str | None = None,
    north: float | None = None,
    frame: str = "camera",
) -> ShadowMap:
    """Simulate a game engine's shadow map of one distant light, and compare it with the exact shadow.

    Parameters
    ----------
    mesh : mesh-like
        Anything that `load` takes.
    light : array_like or Sun
        Two angles in degrees, a vector (3,) or a `Sun`, as in `render`.
    resolution : int
        The number of texels along each side of the map, up to 8192.
    bias : float
        How far a point is moved toward the light before its depth is compared, in the mesh's units.
    slope_bias : float
        Each face is drawn deeper by this many times its change of depth over one texel.
    normal_offset : float
        How far a point is moved along its face's normal before it is looked up, in the mesh's units.
    pcf : int
        Percentage-closer filtering takes the mean of this many by this many taps, up to 9. 1 is none.
    faces : {"both", "front", "back"}
        The faces that are drawn into the map, as the light sees them.
    width : float, optional
        The side of the map's square in the mesh's units, centred on the object. By default the map covers
        the scene's bounding sphere.
    camera : Camera, optional
        The camera from which two angles are measured. By default it faces the mesh's front.
    up : str, optional
        The axis that is up, as in `render`. The map stands upright on it.
    north : float, optional
        Degrees by which north is turned clockwise, seen from above. By default the file's, or else 0.
    frame : {"camera", "world"}
        With "world", the light's two angles are a compass bearing and an altitude.

    Returns
    -------
    ShadowMap
        With the exact `false_shadow_area` and `false_light_area`, in all and of the `parts`; the `texel`
        and the `depths`; `at(positions)`, which explains single points; and `bias_curve(lights)`, which
        estimates the best bias.
    """
    from explorer.shadows.mapping.options import ShadowMapOptions
    from explorer.shadows.mapping.shadow_map import ShadowMap

    options = ShadowMapOptions(resolution, bias, slope_bias, normal_offset, pcf, faces, width)
    exact = shadow(mesh, light, camera=camera, up=up, north=north, frame=frame)
    stated = exact.mesh.origin.up if _is_in_world(light, frame) else None
    return ShadowMap(exact, options, up or stated or "y")


def faults(mesh: Any) -> tuple[Fault, ...]:
    """List what is wrong with a mesh as its file has it, and where.

    Parameters
    ----------
    mesh : mesh-like
        Anything that `load` takes. Faults that were not repaired, and those of hidden parts, are listed too.

    Returns
    -------
    tuple of Fault
        One for each `kind` that was found, such as "flipped", "holes", "cracks" or "overlaps". It has the
        `count` P of its places, their `positions` (P, 3) and `sizes` (P,) in the mesh's units, their `faces`
        and `parts`, and whether it was `repaired`.
    """
    from explorer.mesh.faults.search import faults_of

    return faults_of(load(mesh))


def terminator(
    mesh: Any,
    light: ArrayLike | Sun,
    *,
    camera: Camera | None = None,
    up: str | None = None,
    north: float | None = None,
    frame: str = "camera",
) -> Terminator:
    """Find where the file's smooth normals and the flat facets disagree on what faces a light.

    Parameters
    ----------
    mesh : mesh-like
        Anything that `load` takes, if it has vertex normals.
    light : array_like or Sun
        Two angles in degrees, a vector (3,) or a `Sun`, as in `render`.
    camera : Camera, optional
        The camera from which two angles are measured. By default it faces the mesh's front.
    up : str, optional
        The axis that is up, as in `render`.
    north : float, optional
        Degrees by which north is turned clockwise, seen from above. By default the file's, or else 0.
    frame : {"camera", "world"}
        With "world", the light's two angles are a compass bearing and an altitude.

    Returns
    -------
    Terminator
        With the exact `cut_off_area`, which smooth shading lights although its facets face away; the
        estimated `exposed_area` of it that no other shadow hides; and the exact `unlit_area`, which is the
        reverse. `exposed` and `unlit` are those regions as triangles (N, 3, 3), in the mesh's coordinates.
    """
    from explorer.shadows.terminator import terminator_of

    exact = shadow(mesh, light, camera=camera, up=up, north=north, frame=frame)
    if (found := terminator_of(exact)) is None:
        raise InputError(f"{exact.mesh.name} has no vertex normals, and so no terminator artefact")
    return found


def visibility(mesh: Any, points: ArrayLike, *, up: str | None = None) -> Array:
    """Measure how much of the sky some points of the surface see.

    Parameters
    ----------
    mesh : mesh-like
        Anything that `load` takes.
    points : array_like, shape (N, 3)
        Positions in the mesh's coordinates. Each stands for the nearest point of the surface.
    up : str, optional
        The axis that is up. Of a two-sided face, the side that is open to the sky is taken. By default the
        file or the shape tells.

    Returns
    -------
    ndarray, shape (N,)
        ν̃, the cosine-weighted share of the sky that is open: exact, from 0 to 1.
    """
    from explorer.shadows.points import nearest_points
    from explorer.shadows.sides import SideRule
    from explorer.shadows.skies.point import point_sky

    mesh = load(mesh)
    Compass(up or "y")  # It refuses an axis that is none.
    found = nearest_points(mesh, points, sides=SideRule(up))
    return np.array([point_sky(mesh, point).visibility for point in found])


def sunlight(
    mesh: Any,
    place: str | Sequence[float | str] | None,
    date: Date | str,
    until: Date | str | None = None,
    *,
    at: ArrayLike = (),
    zone: str | tzinfo | None = None,
    between: str | Sequence[time | str | float] | None = None,
    up: str | None = None,
    north: float | None = None,
) -> Sunlight:
    """Estimate the hours of direct sun on a mesh.

    Parameters
    ----------
    mesh : mesh-like
        Anything that `load` takes.
    place : (float, float), str or None
        Latitude and longitude in degrees north and east, or text such as "51.5N 0.1W". With None, the
        place that the file states.
    date : date or str
        The first day, such as "2026-06-21".
    until : date or str, optional
        The last day, which counts too. By default, the first.
    at : array_like, shape (N, 3)
        Positions in the mesh's coordinates. Each stands for the nearest point of the surface.
    zone : str or tzinfo, optional
        The local clock, such as "Europe/London" or "+05:30". A date is the civil day there. By default,
        mean solar time.
    between : str or pair of times, optional
        The part of each day that counts, on that clock, such as "9:00-15:00" or (9, 15).
    up : str, optional
        The axis that is up. By default that of the mesh's ground or file, or else "y".
    north : float, optional
        Degrees by which north is turned clockwise, seen from above. By default the file's, or else 0.

    Returns
    -------
    Sunlight
        With `daylight`, the hours `at` (N,) the points, and those of the `parts`, all estimated and summed
        over the days. `at_longest` (N,) is each point's longest unbroken stretch in hours, and `at_periods`
        lists its stretches as (start, end) in local time.
    """
    from explorer.shadows.points import nearest_points
    from explorer.shadows.sides import SideRule
    from explorer.shadows.sunlight import sunlight_on

    scene = _scene(mesh, up=up, north=north, in_world=True)
    days = days_at(scene.model, place, date, until, zone, between, "{}=")
    return sunlight_on(scene.mesh, days, scene.compass, nearest_points(scene.mesh, at, sides=SideRule(up)))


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
    """Build the illumination cone of a mesh: images whose mixtures stand in for every lighting.

    Parameters
    ----------
    mesh : mesh-like
        Anything that `load` takes.
    lights : int, str, path or array_like, optional
        A number of lights to spread evenly, the name of a set, a file of lights, or vectors (n, 3) in the
        mesh's coordinates. By default, 648 even ones.
    camera : Camera, optional
        By default, one of 40×40 pixels that frames the mesh from the front.
    ambient : float
        The ambient level α that is added to each light.
    bounces : int or "all"
        How many times light is passed on between surfaces.
    measure : bool
        Whether to estimate the cone's `epsilon`, the sine of the largest angle from any light's image to it.
    delta : float, optional
        Add lights until the distance to the cone of all lights is proved to be at most this sine. A warning
        says if it was not reached.
    certify : bool
        Prove that distance, `delta_certified`, for the lights as they are.
    most_lights : int, optional
        The limit on the number of lights for `delta`.

    Returns
    -------
    Cone
        With `images` (H·W, n) in the model's units, and the unit vectors `lights`.
    """
    from explorer.cones.build import DEFAULT_LIGHTS, build_certified, build_cone, check_certifiable
    from explorer.cones.subject import ConeRenderer
    from explorer.rendering.renderer import Renderer

    if certify or delta is not None:
        check_certifiable(ambient, bounces, delta)
    subject = ConeRenderer(Renderer(_cone_scene(mesh, camera, bounces)), ambient)
    if not certify and delta is None:
        return build_cone(subject, DEFAULT_LIGHTS if lights is None else lights, measure, bound=False).cone
    made = build_certified(subject, delta, lights, most_lights, bound=False)
    if made.certified is not None and not made.certified.reached:
        warnings.warn(f"δ ≤ {delta:g} was not reached. {made.certified.advice}", stacklevel=2)
    return made.cone


def reduce(cone: Cone, gamma: float, *, method: str = "fast") -> Cone:
    """Compress a cone to low rank plus sparse, with the certificate of Theorem 6.3.

    Parameters
    ----------
    cone : Cone
        One that has not been reduced.
    gamma : float
        How far the cone may move, as the sine of an angle, between 0 and 1.
    method : {"fast", "convex"}
        Our own method, or the paper's semidefinite program, which is far slower.

    Returns
    -------
    Cone
        Its `gamma` is certified, and at most the one that was asked for.
    """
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
    bounces: Bounces | None = None,
) -> Verdict:
    """Decide whether an image shows an object under some lighting.

    Parameters
    ----------
    cone : Cone or mesh-like
        The subject: a stored cone, or anything that `load` takes.
    image : array_like, shape (H, W) or (H, W, 3)
        Linear and grey, of any brightness. It is resampled to the camera's size, and must have its
        proportions.
    tau : float, optional
        τ in degrees: an image is accepted if some lighting comes this near to it. By default, 2.
    eta : float, optional
        With no proof, an image beyond (1+η)τ is rejected. By default, the least that Lemma 2.3 allows.
    precision : float
        A proof's two bounds are refined until they are this many degrees apart.
    proof : bool
        If False, the angle to stored images decides, by Lemma 2.3.
    mesh : mesh-like, optional
        For a cone: where its mesh is, if that has moved.
    camera : Camera, optional
        For a mesh. By default, one of 40×40 pixels that frames it from the front.
    ambient : float, optional
        For a mesh: the ambient level α, which is 0.1 by default.
    bounces : int or "all", optional
        How many times light is passed on between surfaces. By default, interreflection is tried before an
        image is rejected; 0 leaves it out. A cone that was built with bounces has its own default.

    Returns
    -------
    Verdict
        Its `verdict` is "accept", "reject" or "undecided", and `reason` says why. If it is `proven`, it
        follows from `angle_low` and `angle_high`, which are certified bounds in degrees on the angle to every
        lighting. `lighting` is the nearest one that was found.
    """
    from explorer.verification import verifier
    from explorer.verification.options import VerifyOptions

    options = VerifyOptions(0.1 if ambient is None else ambient, tau, eta, precision, proof, bounces)
    if isinstance(cone, Cone):
        if camera is not None or ambient is not None:
            raise InputError("camera and ambient apply to a mesh: a cone keeps those that it was built with")
        return verifier.verify(verifier.with_mesh(cone, mesh if proof else None), image, options)
    if mesh is not None:
        raise InputError("mesh= applies to a cone")
    return verifier.verify(_cone_scene(cone, camera), image, options)


def verify_photograph(
    mesh: Any,
    image: ImageGiven,
    *,
    camera: CameraGiven = None,
    points: PointsGiven = None,
    align: bool = False,
    background: Background | None = None,
    mask: ImageGiven | None = None,
    impostor: Any = None,
    tau: float | None = None,
    precision: float = DEFAULT_PRECISION,
    ambient: float = 0.1,
    size: int = 40,
    srgb: bool | None = None,
    bounces: Bounces | None = None,
    grey: bool = False,
    ignore: float | None = None,
) -> Verdict:
    """Decide whether a photograph shows an object under some lighting.

    Parameters
    ----------
    mesh : mesh-like
        Anything that `load` takes.
    image : path or array_like, shape (H, W) or (H, W, 3)
        A picture of any size.
    camera : path, mapping, CameraFile or Camera, optional
        A camera file, a mapping with K, R and t as in OpenCV, or a `Camera`. By default, one that frames the
        mesh from the front. What is corrected in a file, or in doubt, is reported as a `MeshWarning`.
    points : path or array_like, shape (N, 5), optional
        Four or more pairs that give the pose, each a column and a row of the picture, in pixels from the
        first one's centre, and the mesh's x, y and z. The lens is that of `camera`, or comes from the
        picture's EXIF tags, or is estimated.
    align : bool
        Whether to fit the mesh's pose first.
    background : {"black", "any"}, optional
        With "any", only the object's own pixels count. That is the default for a calibrated camera.
    mask : path or array_like, optional
        A picture with the same proportions, which is black where pixels are to be left out.
    impostor : mesh-like, optional
        Another mesh to try, at the place and the size of `mesh`.
    tau : float, optional
        τ in degrees. By default, 10 with any background, and 2 or 5 on black.
    precision : float
        The proof's two bounds are refined until they are this many degrees apart.
    ambient : float
        The ambient level α, above 0.
    size : int
        The object is resampled to about this many pixels a side.
    srgb : bool, optional
        Whether the values are decoded from sRGB. By default, those of 8 bits are.
    bounces : int or "all", optional
        How many times light is passed on between surfaces. By default, interreflection is tried before an
        image is rejected; 0 leaves it out.
    grey : bool
        Whether to leave colour out. By default, red, green and blue each get a lighting of their own where
        the photograph and the mesh both have colour.
    ignore : float, optional
        The largest share of the worst pixels that may be dropped, from 0 to 0.5. By default it is 0 on
        black. With any background it is 0.15, or 0.5 with the pixels of another colour than the object's.

    Returns
    -------
    Verdict
        As from `verify`. Its `pose` is the photograph's `Camera` after any alignment, `angle_before` is
        estimated in degrees, `pixels` counts those that were tested, and `explained` is the share of their
        contrast that the fit reproduces. `dropped` (H, W) marks the worst pixels, which the proof leaves out.
        `main_light` (3,) points toward the main light in the mesh's coordinates, within an estimated
        `main_light_error` in degrees; both are None if the light comes from all around. Unless the verdict
        accepts, `cause` is the likeliest reason, or "unclear" among the `possible_causes`, and `next_step`
        says what to try. After a test in colour,
        the images of its `proof` are (H, W, 3), and `proof.channels` holds each channel's own proof.
    """
    from explorer.verification.impostors import impostor_scene
    from explorer.verification.options import VerifyOptions
    from explorer.verification.photographs.camera_trial import verify_with_origin
    from explorer.verification.photographs.scripting import camera_and_origin, photograph_from

    options = VerifyOptions(
        ambient,
        tau,
        precision=precision,
        bounces=bounces,
        background=background,
        align=align,
        size=size,
        grey=grey,
        ignore=ignore,
    )
    model = load(mesh)
    photograph = photograph_from(image, mask, srgb)
    pose, origin = camera_and_origin(camera, points, photograph, model, model.name)
    scene = _cone_scene(model, pose)
    if impostor is not None:
        scene = impostor_scene(load(impostor), scene)
    verdict, remarks = verify_with_origin(scene, photograph, origin, options)
    announce(photograph.name, remarks)
    return verdict


def _scene(
    mesh: Any,
    camera: Camera | None = None,
    bounces: Bounces = 0,
    up: Any = None,
    north: float | None = None,
    in_world: bool = False,
) -> Scene:
    """The default camera stands on `up` too. A result `in_world` terms takes the file's up and north."""
    model = load(mesh)
    stated = announced_compass(model, {"up": up, "north": north}, "{}=") if in_world else {}
    axis: Any = stated.get("up", up or "y")
    north = stated.get("north", north or 0.0)
    scene = Scene(model, camera or Camera.framing(model, up=axis), bounces, up=axis, north=north)
    if in_world:
        checked_upright(model.subject, axis)
    if in_world and up is None:
        doubt_up(model, 'up="{}"')
    return scene


def _cone_scene(mesh: Any, camera: Camera | None, bounces: Bounces = 0) -> Scene:
    """A cone records its scene, so a mesh from `arrange` is taken apart again."""
    model = load(mesh)
    return Scene.of_arranged(model, camera or Camera.framing(model, size=_CONE_SIDE), bounces)


def _is_in_world(light: Any, frame: str) -> bool:
    return isinstance(light, Sun) or frame == "world"


def _lighting_options(light: Any, environment: Any, turn: float | None) -> LightingOptions:
    if not isinstance(environment, Environment | None):
        environment = load_environment(environment)
    options = LightingOptions(environment=environment, turn=turn)
    if isinstance(light, Lamp) or (isinstance(light, list | tuple) and any(type(x) is Lamp for x in light)):
        light = Lighting(light)  # type: ignore[arg-type]
    if isinstance(light, Lighting):
        return replace(options, whole=light)
    return options if light is None else replace(options, lamps=(GivenLamp(_given_light(light)),))


def _given_light(light: ArrayLike | Sun) -> GivenLight:
    if isinstance(light, Sun):
        return light
    try:
        return tuple(float(value) for value in np.asarray(light, float))
    except (TypeError, ValueError) as error:
        raise InputError(f"a light must be two angles, a vector or a Sun, not {light!r}") from error


def _part_names(names: str | Iterable[str]) -> tuple[str, ...]:
    return (names,) if isinstance(names, str) else tuple(map(str, names))
