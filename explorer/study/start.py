"""What the window opens with."""

from __future__ import annotations

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from explorer.base.errors import InputError
from explorer.imaging.camera import Camera, Vector, as_vector
from explorer.imaging.directions import upright_axes
from explorer.mesh.load import Orientation
from explorer.study.settings import APART, Up
from explorer.study.source import open_mesh
from explorer.study.study import Contents
from explorer.study.study_file import is_study, load_study
from explorer.study.view import View

FIRST_SAMPLE = "rabbit"


@dataclass(frozen=True)
class Wishes:
    """Options that were given. Each that is None leaves what the sample or the study has."""

    light: tuple[float, ...] | None = None
    """Azimuth and elevation, or a vector."""
    up: Up | None = None
    view: tuple[float, float] | None = None
    eye: Vector | None = None
    target: Vector | None = None
    fov: float | None = None
    size: tuple[int, int] | None = None
    albedo: float | None = None
    ambient: float | None = None
    bounces: Any = None
    orientation: Orientation = "auto"


def open_contents(source: Any, wishes: Wishes | None = None) -> Contents:
    """`source` is a study file, or anything that `load` takes."""
    wishes = wishes or Wishes()
    if isinstance(source, str | Path) and is_study(source):
        contents = load_study(source)
    else:
        contents = Contents.of(open_mesh(FIRST_SAMPLE if source is None else source, wishes.orientation))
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


def _camera(contents: Contents, wishes: Wishes) -> Camera:
    mesh, old = contents.opened.mesh, contents.settings.camera
    up, fov, size = (
        wishes.up or contents.settings.up,
        wishes.fov or old.fov,
        wishes.size or (old.width, old.height),
    )
    if wishes.eye is not None and wishes.view is not None:
        raise InputError("give --view or --eye, not both")
    if wishes.eye is not None:
        return Camera(
            wishes.eye, wishes.target or as_vector(mesh.centre), as_vector(upright_axes(up)[1]), fov, *size
        )
    if wishes.target is not None:
        raise InputError("--target needs --eye")
    if wishes.view is None and wishes.up is None and wishes.fov is None:
        return old.resized(size)
    return Camera.framing(mesh, wishes.view or ((0, 0) if wishes.up else View(old).angles(up)), up, fov, size)
