"""What the window opens with."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path
from typing import Any

from explorer.imaging.camera import Camera, as_vector
from explorer.mesh.load import Orientation
from explorer.study.settings import APART
from explorer.study.source import open_mesh
from explorer.study.study import Contents
from explorer.study.study_file import is_study, load_study
from explorer.study.view import View
from explorer.study.wishes import Wishes

FIRST_SAMPLE = "rabbit"


def open_contents(source: Any, wishes: Wishes | None = None) -> Contents:
    """`source` is a study file, or anything that `load` takes."""
    wishes = wishes or Wishes()
    if isinstance(source, str | Path) and is_study(source):
        contents = _oriented(load_study(source), wishes.orientation)
    else:
        given = FIRST_SAMPLE if source is None else source
        contents = Contents.of(open_mesh(given, wishes.orientation or "auto"))
    return granted(contents, wishes)


def granted(contents: Contents, wishes: Wishes) -> Contents:
    old, camera = contents.settings, _camera(contents, wishes)
    changes = {name: getattr(wishes, name) for name in ("up", "albedo", "ambient", "bounces")}
    settings = replace(
        old, camera=camera, **{name: value for name, value in changes.items() if value is not None}
    )
    if camera.resized(1) != old.camera.resized(1):
        light, other = (as_vector(camera.light(*old.camera.angles(u))) for u in (old.light, old.other))
        settings, contents = (
            replace(settings, light=light, other=other),
            replace(contents, view=View.fitted(contents.opened.mesh, camera)),
        )
    if wishes.light is not None:
        settings = replace(settings, light=as_vector(camera.toward(wishes.light)))
        azimuth, elevation = camera.angles(settings.light)
        if contents.file is None:
            settings = replace(settings, other=as_vector(camera.light(azimuth + APART, elevation)))
    return replace(contents, settings=settings)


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
