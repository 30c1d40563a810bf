"""Rows of the camera's pictures: ambient levels, ν̃, χ[u], and low-rank and sparse parts."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from typing import TYPE_CHECKING

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

from explorer.base.arrays import Array
from explorer.base.srgb import srgb_from_linear
from explorer.io.pictures.export import for_the_eye
from explorer.plots.chart import Chart, plain
from explorer.plots.palette import GNOMON, LIGHT_RED, Palette
from explorer.plots.signed import show_signed
from explorer.shadows.seen_edges import seen_edges

if TYPE_CHECKING:
    from explorer.cones.reduction.parts import Parts
    from explorer.rendering.renderer import Renderer
    from explorer.scene.camera import Camera
    from explorer.shadows.shadow import Shadow

# The ambient level under χ[u], so that the shape shows in its shadows.
_FILL = 0.25


def ambient_chart(images: Mapping[float, Array], camera: Camera) -> Chart:
    """By ambient level. Each is exposed for the most that a surface can receive, 1 + α/4."""

    def paint(figure: Figure, palette: Palette) -> None:
        panels = _panels(figure, [f"ambient α = {level:g}" for level in images])
        for axes, (level, image) in zip(panels, images.items(), strict=True):
            _show(axes, image / (1 + level / 4), camera)

    header = ("row", "column", *(f"ambient_{level:g}" for level in images))
    rows = list(_pixels(list(images.values()), np.any(list(images.values()), axis=0)))
    return Chart("The ambient level", paint, header, rows, (9.0, 2.1))


def visibility_chart(maps: Mapping[str, Array]) -> Chart:
    """Each map is (2, H, W): ν̃, and the share of the pixel that the object covers."""

    def paint(figure: Figure, palette: Palette) -> None:
        panels = _panels(figure, list(maps))
        for axes, (values, covered) in zip(panels, maps.values(), strict=True):
            shown = axes.imshow(np.nan_to_num(values), "viridis", vmin=0, vmax=1, interpolation="bilinear")
            background = np.dstack([np.zeros((*covered.shape, 3)), 1 - covered.clip(0, 1)])
            axes.imshow(background, interpolation="bilinear")
        bar = figure.colorbar(shown, ax=panels, shrink=0.8, pad=0.02, label="open share of the sky")
        bar.outline.set_visible(False)

    rows = [(name, *row) for name, (values, _) in maps.items() for row in _pixels([values], values >= 0)]
    return Chart("Pointwise visibility", paint, ("object", "row", "column", "visibility"), rows, (9.0, 3.0))


def gnomon_chart(scenes: Mapping[str, tuple[Renderer, Shadow]]) -> Chart:
    """The data are all the segments of χ[u], seen or not, in the mesh's coordinates."""

    def paint(figure: Figure, palette: Palette) -> None:
        for axes, scene in zip(_panels(figure, list(scenes)), scenes.values(), strict=True):
            show_gnomon(axes, *scene)

    rows = [
        (name, *ends)
        for name, (_, shadow) in scenes.items()
        for ends in shadow.gnomon.reshape(-1, 6).tolist()
    ]
    return Chart("Shadowing edges", paint, ("object", "x0", "y0", "z0", "x1", "y1", "z1"), rows, (9.0, 3.2))


def show_gnomon(axes: Axes, renderer: Renderer, shadow: Shadow) -> None:
    """The image, the part of χ[u] that it shows, and an arrow along the light."""
    camera = renderer.camera
    _show(axes, renderer.image(shadow.light, _FILL), camera)
    lines = LineCollection(
        list(seen_edges(shadow, camera) - 0.5), colors=GNOMON, linewidths=1.2, capstyle="round"
    )
    axes.add_collection(lines, autolim=False)
    across = camera.axes[:2] @ shadow.light
    if across.any():
        tail = 0.5 + 0.48 * across / abs(across).max()
        arrow = {"arrowstyle": "-|>", "color": LIGHT_RED, "linewidth": 2, "mutation_scale": 14}
        axes.annotate("", tail - 0.16 * across / np.hypot(*across), tail, "axes fraction", arrowprops=arrow)


def decomposition_chart(columns: Mapping[str, Parts]) -> Chart:
    """Each column is in units of its own image's brightest pixel."""

    def paint(figure: Figure, palette: Palette) -> None:
        grid = figure.subplots(3, len(columns), squeeze=False, subplot_kw={"xticks": [], "yticks": []})
        for panels, (label, parts) in zip(grid.T, columns.items(), strict=True):
            white = parts.original.max() or 1.0
            for axes, image in zip(panels, (parts.original, parts.low_rank), strict=False):
                axes.imshow(srgb_from_linear(image / white), "gray", vmin=0, vmax=1)
            shown = show_signed(panels[2], parts.sparse / white, 0.4, palette)
            panels[0].set_title(plain(label))
        for axes, label in zip(grid[:, 0], ("image A", "low rank L", "sparse S"), strict=True):
            axes.set_ylabel(label)
        for axes in grid.flat:
            axes.set_frame_on(False)
        beside = grid[2, -1].inset_axes((1.06, 0, 0.06, 1))
        figure.colorbar(shown, cax=beside, label="share of white", extend="both").outline.set_visible(False)

    rows = [
        (label, *row)
        for label, parts in columns.items()
        for row in _pixels([parts.original, parts.low_rank, parts.sparse], np.ones_like(parts.original))
    ]
    header = ("light", "row", "column", "original", "low_rank", "sparse")
    return Chart("Low rank plus sparse", paint, header, rows, (9.0, 5.0))


def _panels(figure: Figure, titles: Sequence[str]) -> list[Axes]:
    panels = list(figure.subplots(1, len(titles), squeeze=False)[0])
    for axes, title in zip(panels, titles, strict=True):
        axes.set_title(plain(title))
        axes.set_axis_off()
    return panels


def _show(axes: Axes, image: Array, camera: Camera) -> None:
    axes.imshow(for_the_eye(image, camera), "gray", vmin=0, vmax=255, interpolation="hanning")


def _pixels(images: Sequence[Array], chosen: Array) -> Iterator[tuple[float, ...]]:
    """The row, the column and each image's value, for the `chosen` pixels."""
    places = np.nonzero(chosen)
    return zip(*(part.tolist() for part in (*places, *(image[places] for image in images))), strict=True)
