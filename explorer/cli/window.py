"""gnomon [MESH|STUDY]"""

from __future__ import annotations

import builtins
import gc
import os
import pickle
import sys
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from explorer.base.display import check_display
from explorer.base.errors import InputError
from explorer.base.writing import check_output
from explorer.cli.child_process import has_other_qt, run_in_child
from explorer.cli.light import lighting_options
from explorer.cli.output import warn
from explorer.cli.scene import SceneArguments, scene_options
from explorer.cli.values import Number, Size
from explorer.mesh.warning import listening

if TYPE_CHECKING:
    from explorer.scene.lighting_options import LightingOptions
    from explorer.scene.options import SceneOptions


@click.command("window")
@click.argument("source", metavar="[MESH|STUDY]", required=False)
@lighting_options("A lamp to start with. Give it once for each lamp.")
@click.option("--grey", is_flag=True, help="Start in grey. The window is in colour otherwise.")
@click.option("--exposure", type=Number(-20, 20), metavar="STOPS", help="Brighten what is shown.")
@click.option(
    "--screenshot", metavar="F.png", help="Save the window's picture once it has settled, and exit."
)
@click.option("--lesson", metavar="N|FILE[:STEP]", help="Start lesson 1 to 12, or your own, at a step.")
@click.option("--window-size", type=Size(8192), help="The window's size in pixels.")
@scene_options(ambient=0.1)
def command(
    source: str | None,
    lighting: LightingOptions,
    colour: bool,
    grey: bool,
    exposure: float | None,
    screenshot: str | None,
    window_size: tuple[int, int] | None,
    lesson: str | None,
    arguments: SceneArguments,
) -> None:
    """Open the window. This is what `gnomon` does with no command."""
    from explorer.app.lessons.lesson import find_lesson

    click.get_current_context().with_resource(listening(warn))
    if colour and grey:
        raise InputError("give --colour or --grey, not both")
    if lesson is not None and (
        source or lighting or colour or grey or exposure is not None or arguments.given
    ):
        raise InputError("--lesson sets its own scene, so give no mesh, light or camera with it")
    step = None if lesson is None else find_lesson(lesson)
    if screenshot:
        check_output(screenshot, (".png",))
    wanted = colour if colour or grey else None
    options = replace(arguments.options(lighting.light), lighting=lighting, colour=wanted, exposure=exposure)
    try:
        check_display()
    except InputError:
        from explorer.app.study.start import open_contents

        open_contents(source, options)  # A fault in what was typed comes first.
        raise
    _run_alone(source, options, screenshot, window_size, step)


def show_window(source: Any, options: SceneOptions, screenshot: str | Path | None) -> None:
    """The window of `explorer.show`, which is a guest in its caller's process."""
    check_display()
    if has_other_qt():
        run_in_child(source, options, screenshot)
    else:
        _runner()(source, options, screenshot)


def serve() -> None:
    """The other end of `run_in_child`."""
    try:
        _run_alone(*pickle.load(sys.stdin.buffer))
    except InputError as error:
        print(f"gnomon: {error}", file=sys.stderr)
        sys.exit(2)


def _runner() -> Callable[..., bool]:
    try:
        from explorer.gui.app import run_window
    except ImportError as error:
        raise InputError(f"the window cannot start: {error}") from error
    return run_window


def _run_alone(*arguments: Any) -> None:
    plain_import = builtins.__import__
    gc.disable()  # These imports make a great many objects and no garbage.
    try:
        run_window = _runner()
    finally:
        gc.freeze()  # Later collections, which pause a drag, then pass over the libraries.
        gc.enable()
    # PySide6's own reads the source of every module that follows, for a feature that we do not use.
    builtins.__import__ = plain_import
    if not run_window(*arguments, guest=False):
        # A kernel is still compiling, which cannot be stopped, and nothing is left to save.
        sys.stdout.flush()
        os._exit(0)
