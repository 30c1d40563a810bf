"""What the window opens with."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from explorer.app.study.placing import followed, under_sun
from explorer.app.study.scene_options import Wishes
from explorer.app.study.settings import APART, Layer, Settings
from explorer.app.study.study import Contents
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


def open_contents(source: Any, wishes: Wishes | None = None, guess: bool = True) -> Contents:
    """`source` is a study file, or anything that `load` takes.

    With `guess`, a mesh is shown at its best. Without, it has the command line's defaults.
    """
    wishes = wishes or Wishes()
    if isinstance(source, str | Path) and is_study(source):
        return granted(_oriented(load_study(source), wishes.orientation), wishes)
    contents = Contents.of(
        open_mesh(FIRST_SAMPLE if source is None else source, wishes.orientation or "auto")
    )
    return _at_its_best(contents, wishes) if guess else granted(contents, wishes)


def _at_its_best(contents: Contents, wishes: Wishes) -> Contents:
    """A sample has a view and a light of its own. With --view or --eye, the scene is as in other commands."""
    mesh, is_own = contents.opened.mesh, contents.opened.source.sample is None
    if is_own and not (wishes.view or wishes.eye):
        up = wishes.up or upright_of(mesh).up
        wishes = replace(wishes, up=up, view=telling_view(mesh, up))  # type: ignore[arg-type]
    contents = granted(contents, wishes)
    settings = contents.settings
    if is_own and wishes.light is None:
        light = telling_light(settings.arrangement.of(mesh), settings.camera, settings.up)
        settings = _with_other(replace(settings, light=as_vector(light)))
    opened = contents.opened._replace(mesh=checked_upright(mesh, settings.up))
    wanted: dict[Layer, bool] = {"creases": is_faceted(mesh), "axes": is_own}
    layers = settings.layers | {layer for layer in wanted if wanted[layer]}
    return replace(contents, opened=opened, settings=replace(settings, layers=layers))


def granted(contents: Contents, wishes: Wishes) -> Contents:
    old, camera, mesh = contents.settings, _camera(contents, wishes), contents.opened.mesh
    world = replace(old.world, **_given(wishes, "north", "ground", "frame"))
    world = replace(world, hidden=tuple(sorted({*world.hidden, *(wishes.hide or ())})))
    settings = replace(
        old, camera=camera, world=world, **_given(wishes, "up", "albedo", "ambient", "bounces")
    )
    if camera.resized(1) != old.camera.resized(1):
        contents = replace(contents, view=View.fitted(mesh, camera))
        if not old.sunlit and old.world.frame != "world":
            light, other = (as_vector(camera.light(*old.camera.angles(u))) for u in (old.light, old.other))
            settings = replace(settings, light=light, other=other)
    settings = followed(mesh, old, settings)
    if wishes.light is not None:
        settings = _lit(settings, wishes)
        settings = settings if contents.file else _with_other(settings)
    return replace(contents, settings=settings)


def _given(wishes: Wishes, *names: str) -> dict[str, Any]:
    return {name: value for name in names if (value := getattr(wishes, name)) is not None}


def _lit(settings: Settings, wishes: Wishes) -> Settings:
    if isinstance(wishes.light, Sun):
        settings = replace(settings, **under_sun(settings, wishes.light))
        return replace(settings, world=replace(settings.world, **_given(wishes, "frame")))
    return replace(settings, light=direction_of(wishes.light or (), settings, wishes.frame))


def direction_of(light: Sequence[float], settings: Settings, frame: LightFrame | None) -> Vector:
    """A scene opens with its view on the camera's side, so the two frames are one."""
    found = light_of(light, settings.camera, settings.compass, "world" if frame == "world" else "camera")
    return as_vector(found.direction)


def _with_other(settings: Settings) -> Settings:
    azimuth, elevation = settings.camera.angles(settings.light)
    return replace(settings, other=as_vector(settings.camera.light(azimuth + APART, elevation)))


def _oriented(contents: Contents, orientation: Orientation | None) -> Contents:
    """The probe goes, since its face may be another now."""
    source = contents.opened.source
    if orientation is None or orientation == source.orientation:
        return contents
    opened = open_mesh(source.given, orientation)
    return replace(contents, opened=opened, settings=replace(contents.settings, probe=None))


def _camera(contents: Contents, wishes: Wishes) -> Camera:
    old, up = contents.settings.camera, wishes.up or contents.settings.up
    size = wishes.size or (old.width, old.height)
    if not (wishes.view or wishes.eye or wishes.target or wishes.up or wishes.fov):
        return old.resized(size)
    view = wishes.view or (None if wishes.eye or wishes.up else View(old).angles(up))
    return replace(wishes, up=up, view=view, fov=wishes.fov or old.fov).camera(contents.opened.mesh, size)
