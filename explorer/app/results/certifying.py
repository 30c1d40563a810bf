"""Proving δ for the study's scene, and showing the proof's cells on the light sphere."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from explorer.app.results.cone_requests import ConeRequest
from explorer.app.study.sky_maps import Dots, SphereLayer, SpherePolygons
from explorer.base.arrays import Array, unit
from explorer.base.progress import Progress
from explorer.cones.cone import check_size
from explorer.cones.interval import rounded_up

if TYPE_CHECKING:
    from explorer.cones.build import Build
    from explorer.cones.proof.cover import Cover
    from explorer.cones.proof.delta import CertifiedCone
    from explorer.cones.subject import LightChoice

_KINDS = (("Open", "#b5651d"), ("Proved", "#2f9e78"))
_NEWEST_SHARE = 0.03


def certified_build(
    request: ConeRequest, lights: LightChoice | None, delta: float | None, most: int, progress: Progress
) -> Build:
    """As `build_certified`. The first `Cover` that it previews is the whole sphere, still open."""
    from explorer.cones.build import build_certified, check_certifiable
    from explorer.cones.proof.cover import OPEN, Cover
    from explorer.shadows.skies import chart

    def preview(cover: Cover) -> None:
        _ = cover.corners  # Here, and not on the window's thread.
        progress.preview(cover)

    check_certifiable(request.ambient, request.scene.bounces, delta)
    check_size(request.size[::-1], lights if isinstance(lights, int) else 1)
    roots = chart.LightCells.roots()
    preview(Cover.of([(roots, np.full(len(roots.lunes), OPEN))], np.zeros((0, 3))))
    subject = request.subject(progress.part(0, 0.03))
    rest = progress.part(0.03, 1, on_preview=preview)
    built = build_certified(subject, delta, lights, most, rest, bound=False)
    assert built.certified is not None
    preview(built.certified.cover)
    return built


def shortfall(proof: CertifiedCone) -> str:
    """For a target that was not reached."""
    cone = proof.cone
    reached = (
        f"An error δ ≤ {rounded_up(cone.certified or 0.0)} is certified with {len(cone.lights):,} lights"
    )
    return f"{reached}, short of {proof.target:g}. {proof.advice}"


def proved_share(cover: Cover) -> float:
    """Of the chart of the sphere."""
    return float((cover.proved / (8 * cover.cells[:, 0].astype(float) ** 2)).sum())


def layer_of(cover: Cover, known_lights: int) -> SphereLayer:
    """Lights beyond the `known_lights` stand out. A click goes to the middle of a cell."""

    def middle(_: Array, cell: int | None) -> Array | None:
        return None if cell is None else unit(cover.corners[cell].sum(axis=0))

    newest = cover.lights[known_lights:]
    dots = Dots(cover.lights, newest, np.full(len(newest), _NEWEST_SHARE))
    cells = SpherePolygons(cover.corners, cover.proved.astype(int), _KINDS)
    share = "all" if cover.proved.all() else f"{np.floor(100 * proved_share(cover)):.0f}%"
    return SphereLayer(
        f"The proof of the error δ: {share} proved, {len(cover.lights):,} lights", None, cells, dots, middle
    )
