"""What the window opens with."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from explorer.app.study.placing import followed, under_sun, with_lights_carried
from explorer.app.study.settings import OTHER_LIGHT_OFFSET, Layer, Settings
from explorer.app.study.study import StudyContents
from explorer.app.study.study_file import is_study, load_study
from explorer.app.study.view import View
from explorer.io.meshes.opening import open_mesh, reopen
from explorer.mesh.creases import is_faceted
from explorer.mesh.repair.facing import checked_upright
from explorer.scene.camera import Camera, Vector, as_vector
from explorer.scene.first_view import telling_light, telling_view
from explorer.scene.lighting import Lamp, LightFrame
from explorer.scene.options import SceneOptions
from explorer.scene.scene import Scene
from explorer.scene.sun import Sun
from explorer.scene.upright import stated_compass, upright_of
from explorer.scene.world import in_world

FIRST_SAMPLE = "rabbit"


def open_contents(source: Any, options: SceneOptions | None = None, guess: bool = True) -> StudyContents:
    """`source` is a study file, or anything that `load` takes.

    With `guess`, a mesh is shown at its best. Without, it has the command line's defaults.
    """
    options = options or SceneOptions()
    if isinstance(source, str | Path) and is_study(source):
        return with_options(_reopened(load_study(source), options), options)
    contents = StudyContents.of(open_mesh(FIRST_SAMPLE if source is None else source, *options.loading()))
    options = in_world(options, contents.opened.mesh)
    return _at_its_best(contents, options) if guess else with_options(contents, options)


def _at_its_best(contents: StudyContents, options: SceneOptions) -> StudyContents:
    """A sample has a view and a light of its own. With --view or --eye, the scene is as in other commands."""
    mesh = contents.opened.mesh
    is_own = contents.opened.source.sample is None
    if is_own and not (options.view or options.eye):
        up = options.facts.get("up") or upright_of(mesh).up
        options = replace(options.with_facts(up=up), view=telling_view(mesh, up))
        options = options.with_facts(**stated_compass(mesh, options.facts))
    contents = with_options(contents, options)
    settings = contents.settings
    scene = settings.scene
    given = options.lighting
    if is_own and not (options.light or given.lamps or given.environment or given.whole):
        settings = _with_other(settings.changed(light=telling_light(scene.shape, scene.camera, scene.up)))
    scene = replace(scene, model=checked_upright(mesh, scene.up))
    wanted: dict[Layer, bool] = {"creases": is_faceted(mesh), "axes": is_own}
    layers = settings.layers | {layer for layer in wanted if wanted[layer]}
    return replace(contents, settings=replace(settings, scene=scene, layers=layers))


def with_options(contents: StudyContents, options: SceneOptions) -> StudyContents:
    old = contents.settings
    old_camera = old.scene.camera
    camera = _camera(old.scene, options)
    settings = _in_frame(replace(old, scene=options.applied_to(old.scene, camera)), options.frame)
    if camera.resized(1) != old_camera.resized(1):
        contents = replace(contents, view=View.fitted(old.scene.model, camera))
        if not old.sunlit and old.world.frame != "world":
            settings = settings.changed(**with_lights_carried(old, old_camera, camera))
    settings = followed(old, settings)
    if options.light is not None:
        settings = _lit(settings, options)
    if options.lighting:
        settings = _with_lighting(settings, options)
    if (options.light or options.lighting) and not contents.file:
        settings = _with_other(settings)
    if options.facts.get("bounces") == 0:
        settings = _with_direct_light_alone(settings)
    given = {"ambient": options.ambient, "colour": options.colour, "exposure": options.exposure}
    settings = settings.changed(**{name: value for name, value in given.items() if value is not None})
    return replace(contents, settings=settings)


def _with_lighting(settings: Settings, options: SceneOptions) -> Settings:
    """The last lamp that is given is selected. Harmonics open beside the true image."""
    given = options.lighting
    if isinstance(given.light, Sun):
        settings = _in_frame(settings.changed(**under_sun(settings, given.light)), options.frame)
    lighting = given.applied_to(settings.lighting, settings.scene, options.frame)
    changes: dict[str, Any] = {"lighting": lighting}
    if given.lamps or given.whole:
        changes["selected"] = max(len(lighting.lamps) - 1, 0)
    if lighting.is_approximated and not settings.lighting.is_approximated:
        changes |= {"stage": "image", "image_view": "image"}
    return followed(settings, settings.changed(**changes))


def _with_direct_light_alone(settings: Settings) -> Settings:
    """As in `gnomon verify`, to ask for no bounces is to have none tried."""
    cone_options = replace(settings.cone_options, try_bounces=False)
    return replace(settings, cone_options=cone_options, photo=replace(settings.photo, try_bounces=False))


def _in_frame(settings: Settings, frame: LightFrame | None) -> Settings:
    return replace(settings, world=replace(settings.world, frame=frame or settings.world.frame))


def _lit(settings: Settings, options: SceneOptions) -> Settings:
    if isinstance(options.light, Sun):
        return _in_frame(settings.changed(**under_sun(settings, options.light)), options.frame)
    return settings.changed(light=direction_of(options.light or (), settings, options.frame))


def direction_of(light: Sequence[float], settings: Settings, frame: LightFrame | None) -> Vector:
    """A scene opens with its view on the camera's side, so the two frames are one."""
    return Lamp.of(light, settings.scene, "world" if frame == "world" else "camera").direction


def _with_other(settings: Settings) -> Settings:
    azimuth, elevation = settings.scene.camera.angles(settings.light)
    return replace(
        settings, other=as_vector(settings.scene.camera.light(azimuth + OTHER_LIGHT_OFFSET, elevation))
    )


def _reopened(contents: StudyContents, options: SceneOptions) -> StudyContents:
    """The probe goes, since its face may be another now."""
    source = contents.opened.source
    wanted = replace(
        source,
        orientation=options.orientation or source.orientation,
        repairs=source.repairs and not options.no_repairs,
        materials=options.materials(source.materials),
    )
    if wanted == source:
        return contents
    scene = contents.settings.scene.reopened(reopen(wanted))
    return replace(contents, settings=replace(contents.settings, scene=scene, probe=None))


def _camera(scene: Scene, options: SceneOptions) -> Camera:
    old = scene.camera
    new_up = options.facts.get("up")
    up = new_up or scene.up
    size = options.size or (old.width, old.height)
    if not (options.view or options.eye or options.target or new_up or options.fov):
        return old.resized(size)
    view = options.view or (None if options.eye or new_up else View(old).angles(up))
    return replace(options.with_facts(up=up), view=view, fov=options.fov or old.fov).camera(scene.model, size)
