"""What the window opens with."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from explorer.app.study.placing import followed, under_sun
from explorer.app.study.scene_options import SceneOptions
from explorer.app.study.settings import OTHER_LIGHT_OFFSET, Layer, Settings
from explorer.app.study.study import StudyContents
from explorer.app.study.study_file import is_study, load_study
from explorer.app.study.view import View
from explorer.app.study.world_settings import LightFrame
from explorer.io.meshes.opening import open_mesh
from explorer.mesh.creases import is_faceted
from explorer.mesh.repair.facing import checked_upright
from explorer.rendering.lights import light_of
from explorer.scene.camera import Camera, Vector, as_vector
from explorer.scene.first_view import telling_light, telling_view
from explorer.scene.source import Orientation
from explorer.scene.sun import Sun
from explorer.scene.upright import upright_of

FIRST_SAMPLE = "rabbit"


def open_contents(source: Any, options: SceneOptions | None = None, guess: bool = True) -> StudyContents:
    """`source` is a study file, or anything that `load` takes.

    With `guess`, a mesh is shown at its best. Without, it has the command line's defaults.
    """
    options = options or SceneOptions()
    if isinstance(source, str | Path) and is_study(source):
        return with_options(_oriented(load_study(source), options.orientation), options)
    contents = StudyContents.of(
        open_mesh(FIRST_SAMPLE if source is None else source, options.orientation or "auto")
    )
    return _at_its_best(contents, options) if guess else with_options(contents, options)


def _at_its_best(contents: StudyContents, options: SceneOptions) -> StudyContents:
    """A sample has a view and a light of its own. With --view or --eye, the scene is as in other commands."""
    mesh = contents.opened.mesh
    is_own = contents.opened.source.sample is None
    if is_own and not (options.view or options.eye):
        up = options.up or upright_of(mesh).up
        options = replace(options, up=up, view=telling_view(mesh, up))  # type: ignore[arg-type]
    contents = with_options(contents, options)
    settings = contents.settings
    if is_own and options.light is None:
        light = telling_light(settings.arrangement.of(mesh), settings.camera, settings.up)
        settings = _with_other(replace(settings, light=as_vector(light)))
    opened = contents.opened._replace(mesh=checked_upright(mesh, settings.up))
    wanted: dict[Layer, bool] = {"creases": is_faceted(mesh), "axes": is_own}
    layers = settings.layers | {layer for layer in wanted if wanted[layer]}
    return replace(contents, opened=opened, settings=replace(settings, layers=layers))


def with_options(contents: StudyContents, options: SceneOptions) -> StudyContents:
    old = contents.settings
    camera = _camera(contents, options)
    mesh = contents.opened.mesh
    world = replace(old.world, **_given(options, "north", "ground", "frame"))
    world = replace(world, hidden=tuple(sorted({*world.hidden, *(options.hide or ())})))
    settings = replace(
        old, camera=camera, world=world, **_given(options, "up", "albedo", "ambient", "bounces")
    )
    if camera.resized(1) != old.camera.resized(1):
        contents = replace(contents, view=View.fitted(mesh, camera))
        if not old.sunlit and old.world.frame != "world":
            light, other = (as_vector(camera.light(*old.camera.angles(u))) for u in (old.light, old.other))
            settings = replace(settings, light=light, other=other)
    settings = followed(mesh, old, settings)
    if options.light is not None:
        settings = _lit(settings, options)
        settings = settings if contents.file else _with_other(settings)
    return replace(contents, settings=settings)


def _given(options: SceneOptions, *names: str) -> dict[str, Any]:
    return {name: value for name in names if (value := getattr(options, name)) is not None}


def _lit(settings: Settings, options: SceneOptions) -> Settings:
    if isinstance(options.light, Sun):
        settings = replace(settings, **under_sun(settings, options.light))
        return replace(settings, world=replace(settings.world, **_given(options, "frame")))
    return replace(settings, light=direction_of(options.light or (), settings, options.frame))


def direction_of(light: Sequence[float], settings: Settings, frame: LightFrame | None) -> Vector:
    """A scene opens with its view on the camera's side, so the two frames are one."""
    found = light_of(light, settings.camera, settings.compass, "world" if frame == "world" else "camera")
    return as_vector(found.direction)


def _with_other(settings: Settings) -> Settings:
    azimuth, elevation = settings.camera.angles(settings.light)
    return replace(settings, other=as_vector(settings.camera.light(azimuth + OTHER_LIGHT_OFFSET, elevation)))


def _oriented(contents: StudyContents, orientation: Orientation | None) -> StudyContents:
    """The probe goes, since its face may be another now."""
    source = contents.opened.source
    if orientation is None or orientation == source.orientation:
        return contents
    opened = open_mesh(source.given, orientation)
    return replace(contents, opened=opened, settings=replace(contents.settings, probe=None))


def _camera(contents: StudyContents, options: SceneOptions) -> Camera:
    old = contents.settings.camera
    up = options.up or contents.settings.up
    size = options.size or (old.width, old.height)
    if not (options.view or options.eye or options.target or options.up or options.fov):
        return old.resized(size)
    view = options.view or (None if options.eye or options.up else View(old).angles(up))
    return replace(options, up=up, view=view, fov=options.fov or old.fov).camera(contents.opened.mesh, size)
