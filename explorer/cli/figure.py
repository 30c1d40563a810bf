"""The options of every command that saves a chart."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

from explorer.cli.values import Size
from explorer.plots.chart import FIGURE_SIDES, Chart

_SIZE = "gnomon.figure_size"
_TRANSPARENT = "gnomon.figure_transparent"


def _keep_size(context: click.Context, option: click.Parameter, size: tuple[int, int] | None) -> None:
    if size and min(size) < FIGURE_SIDES[0]:
        raise click.BadParameter(f"a figure needs at least {FIGURE_SIDES[0]} pixels a side", context, option)
    context.meta[_SIZE] = size


def _keep_background(context: click.Context, option: click.Parameter, background: str) -> None:
    context.meta[_TRANSPARENT] = background == "transparent"


def figure_options(command: Callable[..., Any]) -> Callable[..., Any]:
    """They hold for each chart that the command hands to `save_figure`."""
    background = click.option(
        "--figure-background",
        type=click.Choice(["white", "transparent"]),
        default="white",
        show_default=True,
        expose_value=False,
        callback=_keep_background,
        help="What is behind a saved figure.",
    )
    size = click.option(
        "--figure-size",
        type=Size(FIGURE_SIDES[1]),
        expose_value=False,
        callback=_keep_size,
        help="A saved figure's size in pixels. In an .svg or a .pdf, 96 of them make an inch.",
    )
    return size(background(command))


def save_figure(chart: Chart, path: str | Path) -> None:
    given = click.get_current_context().meta
    chart.save(path, given[_SIZE], given[_TRANSPARENT])
