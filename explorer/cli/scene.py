"""The options that describe a scene, shared by every command that takes a mesh."""

from __future__ import annotations

import functools
from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import click

from explorer.cli.values import AXIS, POINT, BounceCount, Number, Numbers, Size

if TYPE_CHECKING:
    from explorer.imaging.camera import Camera, Vector
    from explorer.imaging.renderer import Bounces, Renderer
    from explorer.mesh.mesh import Mesh
    from explorer.study.wishes import Wishes

Command = Callable[..., Any]

_OPTIONS: dict[str, dict[str, Any]] = {
    "up": {"type": AXIS, "help": "Which axis is up."},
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
}  # fmt: skip


@dataclass(frozen=True)
class SceneOptions:
    up: str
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

    def mesh(self, source: str) -> Mesh:
        from explorer.mesh.load import load

        mesh = load(source, orientation=self.orientation)
        return mesh.with_albedo(self.albedo)

    def wishes(self, light: tuple[float, ...] | None = None) -> Wishes:
        from explorer.study.wishes import Wishes

        return Wishes(light, **{name: getattr(self, name) for name in self.given})

    def camera(self, mesh: Mesh) -> Camera:
        return self.wishes().camera(mesh, self.size)

    def renderer(self, source: str) -> Renderer:
        from explorer.imaging.renderer import Renderer

        mesh = self.mesh(source)
        return Renderer(mesh, self.camera(mesh), self.bounces)


def scene_options(size: int = 200, ambient: float = 0.0) -> Callable[[Command], Command]:
    """Give a command the scene options, gathered in its argument `scene`."""
    defaults = {"up": "y", "size": str(size), "ambient": ambient, "bounces": "0", "orientation": "auto"}

    def decorate(command: Command) -> Command:
        @functools.wraps(command)
        def gathered(**values: Any) -> Any:
            source = click.get_current_context().get_parameter_source
            given = frozenset(
                name for name in _OPTIONS if source(name) is click.core.ParameterSource.COMMANDLINE
            )
            scene = SceneOptions(**{name: values.pop(name) for name in _OPTIONS}, given=given)
            return command(scene=scene, **values)

        for name, settings in reversed(_OPTIONS.items()):
            click.option(f"--{name}", default=defaults.get(name), show_default=True, **settings)(gathered)
        return gathered

    return decorate
