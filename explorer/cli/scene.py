"""The options that describe a scene, shared by every command that takes a mesh."""

from __future__ import annotations

import functools
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import click

from explorer.cli.values import AXIS, POINT, BounceCount, Number, Numbers, Size

if TYPE_CHECKING:
    from explorer.scene.lighting import GivenLight, Lamp
    from explorer.scene.lighting_options import LightingOptions
    from explorer.scene.options import SceneOptions
    from explorer.scene.scene import Scene

Command = Callable[..., Any]

_OPTIONS: dict[str, dict[str, Any]] = {
    "up": {
        "type": AXIS,
        "help": "Which axis is up. For a sun, a bearing or a ground, the file's own comes first.",
    },
    "north": {
        "type": Number(-360, 360),
        "metavar": "DEG",
        "help": "Turn north clockwise, seen from above. If unset, as the file states, or else east is +x.",
    },
    "ground": {"is_flag": True, "help": "Add a ground plane under the mesh."},
    "hide": {"multiple": True, "metavar": "PART", "help": "Leave out the part of this name."},
    "no-shadow": {
        "multiple": True,
        "metavar": "PART",
        "help": "Let this part cast no shadow, though it is seen and receives them. Proofs refuse that.",
    },
    "glass": {
        "type": click.Choice(["clear", "opaque"]),
        "help": "Whether transparent materials and glazing let light pass. Clear ones are left out.",
    },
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
        "help": "Which way faces point: automatic, as in the file, or the opposite of automatic.",
    },
    "no-repairs": {
        "is_flag": True,
        "help": "Leave hairline cracks open and slivers in place, as in the file.",
    },
    "no-cutouts": {"is_flag": True, "help": "Leave cards solid, instead of cutting them along their alpha."},
    "cutout-budget": {
        "type": click.IntRange(0),
        "metavar": "N",
        "help": "The most triangles that cutting along alpha may add; 200,000 if unset.",
    },
    "texture": {
        "multiple": True,
        "metavar": "[NAME=]FILE",
        "help": "Use this picture for the texture NAME, or the missing one. A folder is searched for all.",
    },
}


@dataclass(frozen=True)
class SceneArguments:
    """The scene options that were typed, and the command's own defaults for the rest."""

    given: Mapping[str, Any]
    size: tuple[int, int]
    ambient: float
    frame: Any = None
    """Of a light's angles, in a command that takes a light."""
    light: GivenLight | None = None
    lighting_options: LightingOptions | None = None
    """This and `light` are what the command itself takes. They tell whether it depends on the world."""

    def options(self, light: GivenLight | None = None) -> SceneOptions:
        from explorer.scene.options import SceneOptions

        given = {_identifier(name): value for name, value in self.given.items()}
        return SceneOptions.of(light, frame=self.frame, **given)

    def open(self, source: str, always_in_world: bool = False) -> Scene:
        from explorer.io.meshes.load import load_mesh
        from explorer.mesh.repair.facing import checked_upright
        from explorer.scene.scene import Scene
        from explorer.scene.world import in_world

        options = self.options(self.light)
        options = replace(options, lighting=self.lighting_options or options.lighting)
        model = load_mesh(source, *options.loading())
        options = in_world(options, model, always_in_world)
        model = checked_upright(model, options.facts.get("up", "y"))
        camera = options.camera(model, self.size)
        scene = options.applied_to(Scene(model, camera), camera)
        if scene.ground:
            self.doubt_up(scene)
        return scene

    def doubt_up(self, scene: Scene) -> None:
        """For results that depend on which way is up: warn if that was left to a default that looks wrong."""
        from explorer.scene.upright import doubt_up

        if "up" not in self.given:
            doubt_up(scene.model, "--up {}")

    def lamp(self, light: GivenLight, scene: Scene) -> Lamp:
        from explorer.scene.lighting import Lamp
        from explorer.scene.sun import Sun

        if not scene.ground and (isinstance(light, Sun) or self.frame == "world"):
            self.doubt_up(scene)
        return Lamp.of(light, scene, self.frame or "camera")


def _identifier(option: str) -> str:
    return option.replace("-", "_")


def scene_options(
    size: int = 200, ambient: float = 0.0, bounces_help: str = ""
) -> Callable[[Command], Command]:
    """Give a command the scene options, gathered in its parameter `arguments`.

    With `bounces_help`, an unset --bounces does not mean 0, and this says what it means.
    """
    defaults = {
        "up": "y",
        "ground": False,
        "hide": (),
        "size": str(size),
        "ambient": ambient,
        "bounces": None if bounces_help else "0",
        "orientation": "auto",
        "no-repairs": False,
        "no-shadow": (),
        "glass": "opaque",
        "no-cutouts": False,
        "texture": (),
    }

    def decorate(command: Command) -> Command:
        @functools.wraps(command)
        def gathered(**values: Any) -> Any:
            source = click.get_current_context().get_parameter_source
            chosen = {name: values.pop(_identifier(name)) for name in _OPTIONS}
            typed = click.core.ParameterSource.COMMANDLINE
            given = {name: value for name, value in chosen.items() if source(_identifier(name)) is typed}
            lights = values.pop("frame", None), values.get("light"), values.get("lighting")
            arguments = SceneArguments(given, chosen["size"], chosen["ambient"], *lights)
            return command(arguments=arguments, **values)

        for name, settings in reversed(_OPTIONS.items()):
            if name == "bounces" and bounces_help:
                settings = settings | {"help": bounces_help}
            click.option(f"--{name}", default=defaults.get(name), show_default=True, **settings)(gathered)
        return gathered

    return decorate
