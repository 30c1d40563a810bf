"""The options that describe a scene, shared by every command that takes a mesh."""

from __future__ import annotations

import functools
from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import click

from explorer.cli.values import AXIS, POINT, BounceCount, Number, Numbers, Size

if TYPE_CHECKING:
    from explorer.app.study.scene_options import SceneOptions
    from explorer.mesh.mesh import Mesh
    from explorer.rendering.lights import GivenLight, Light
    from explorer.rendering.renderer import Bounces, Renderer
    from explorer.scene.arrangement import Arrangement
    from explorer.scene.camera import Camera, Vector
    from explorer.scene.compass import Compass

Command = Callable[..., Any]

_OPTIONS: dict[str, dict[str, Any]] = {
    "up": {"type": AXIS, "help": "Which axis is up."},
    "north": {
        "type": Number(-360, 360),
        "metavar": "DEG",
        "help": "Turn north clockwise, seen from above. If unset, east is +x.",
    },
    "ground": {"is_flag": True, "help": "Add a ground plane under the mesh."},
    "hide": {"multiple": True, "metavar": "PART", "help": "Leave out the part of this name."},
    "view": {"type": Numbers("AZ,EL"), "help": "Frame the mesh from these angles, in degrees."},
    "eye": {"type": POINT, "help": "The camera's position, instead of --view."},
    "target": {"type": POINT, "help": "The point that the camera looks at, with --eye."},
    "fov": {"type": Number(0, 180, True, True), "metavar": "DEG", "help": "Field of view; 33.4 if unset."},
    "size": {"type": Size(), "help": "The image's size in pixels."},
    "albedo": {"type": Number(0, 1, True), "metavar": "R", "help": "One albedo, instead of the file's."},
    "ambient": {"type": Number(0, 1e6), "metavar": "A", "help": "The ambient level α."},
    "bounces": {"type": BounceCount(), "help": "Bounces of interreflection."},
    "orientation": {
        "type": click.Choice(["auto", "keep", "flip"]),
        "help": "Which way faces point: worked out, as in the file, or the opposite of what was worked out.",
    },
}


@dataclass(frozen=True)
class SceneArguments:
    up: str
    north: float | None
    ground: bool
    hide: tuple[str, ...]
    view: tuple[float, float] | None
    eye: Vector | None
    target: Vector | None
    fov: float | None
    size: tuple[int, int]
    albedo: float | None
    ambient: float
    bounces: Bounces
    orientation: Any
    given: frozenset[str]
    """The options that were typed."""
    frame: Any = None
    """Of a light's angles, in a command that takes a light."""

    @property
    def arrangement(self) -> Arrangement:
        from explorer.scene.arrangement import Arrangement

        return Arrangement(self.up, self.ground, self.hide)

    @property
    def compass(self) -> Compass:
        from explorer.scene.compass import Compass

        return Compass(self.up, self.north or 0.0)

    def mesh(self, source: str) -> Mesh:
        from explorer.io.meshes.load import load
        from explorer.mesh.repair.facing import checked_upright

        mesh = checked_upright(load(source, orientation=self.orientation), self.up)
        if self.ground:
            self.doubt_up(mesh)
        return self.arrangement.of(mesh).with_albedo(self.albedo)

    def doubt_up(self, mesh: Mesh) -> None:
        """For results that depend on which way is up: warn if that was left to a default that looks wrong."""
        from explorer.scene.upright import doubt_up

        if "up" not in self.given:
            doubt_up(mesh, "--up {}")

    def light(self, given: GivenLight, mesh: Mesh) -> Light:
        from explorer.rendering.lights import light_of
        from explorer.scene.sun import Sun

        if not self.ground and (isinstance(given, Sun) or self.frame == "world"):
            self.doubt_up(mesh)
        return light_of(given, self.camera(mesh), self.compass, self.frame or "camera")

    def options(self, light: GivenLight | None = None) -> SceneOptions:
        from explorer.app.study.scene_options import SceneOptions

        return SceneOptions(light, frame=self.frame, **{name: getattr(self, name) for name in self.given})

    def camera(self, mesh: Mesh) -> Camera:
        return self.options().camera(mesh, self.size)

    def renderer(self, source: str) -> Renderer:
        from explorer.rendering.renderer import Renderer

        mesh = self.mesh(source)
        return Renderer(mesh, self.camera(mesh), self.bounces)


def scene_options(size: int = 200, ambient: float = 0.0) -> Callable[[Command], Command]:
    """Give a command the scene options, gathered in its argument `scene`."""
    defaults = {
        "up": "y",
        "ground": False,
        "hide": (),
        "size": str(size),
        "ambient": ambient,
        "bounces": "0",
        "orientation": "auto",
    }

    def decorate(command: Command) -> Command:
        @functools.wraps(command)
        def gathered(**values: Any) -> Any:
            source = click.get_current_context().get_parameter_source
            given = frozenset(
                name for name in _OPTIONS if source(name) is click.core.ParameterSource.COMMANDLINE
            )
            chosen = {name: values.pop(name) for name in _OPTIONS}
            scene = SceneArguments(**chosen, given=given, frame=values.pop("frame", None))
            return command(scene=scene, **values)

        for name, settings in reversed(_OPTIONS.items()):
            click.option(f"--{name}", default=defaults.get(name), show_default=True, **settings)(gathered)
        return gathered

    return decorate
