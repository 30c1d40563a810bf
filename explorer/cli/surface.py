"""Points and parts of the surface, as commands take and print them."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import click

from explorer.cli.values import POINT

if TYPE_CHECKING:
    from explorer.cli.scene import SceneArguments
    from explorer.mesh.points import SurfacePoint
    from explorer.scene.camera import Vector
    from explorer.scene.scene import Scene

_MOST_PARTS = 20
_LONGEST_NAME = 40

at_option = click.option(
    "--at", "positions", type=POINT, multiple=True, help="Also at the surface point nearest to this."
)


def points_at(scene: Scene, positions: Sequence[Vector], arguments: SceneArguments) -> list[SurfacePoint]:
    """Those of --at. Without --up or a camera, the mesh itself tells where its sky and its front are."""
    from explorer.shadows.points import nearest_points
    from explorer.shadows.sides import SideRule

    has_camera = "view" in arguments.given or "eye" in arguments.given
    sides = SideRule(arguments.given.get("up"), scene.camera.eye if has_camera else None)
    return nearest_points(scene.mesh, positions, "--at", sides)


def part_rows(parts: Sequence[tuple[str, str]], heading: str, saving: str) -> list[tuple[str, str]]:
    """The first few parts by name. `saving` is the option that saves them all."""
    rows = [("Parts", heading), *((f"  {printable(name)}", text) for name, text in parts[:_MOST_PARTS])]
    more = len(parts) - _MOST_PARTS
    return rows if more <= 0 else [*rows, ("", f"and {more:,} more, which --json and {saving} list")]


def printable(name: str) -> str:
    """A terminal would obey control characters in a part's name."""
    text = "".join(letter if letter.isprintable() else "\N{REPLACEMENT CHARACTER}" for letter in name)
    return text if len(text) <= _LONGEST_NAME else f"{text[: _LONGEST_NAME - 1]}…"
