"""A lighting on the surface, in the form in which the viewport draws it from any side.

A point lamp is *hard*: its shadow is exact, as cells on the faces. Discs, maps and harmonics are *soft*.
Soft light is previewed here, quickly enough to follow a drag, and traced for each pixel once things rest.
In the preview a small, strong source such as the sun counts as a hard light, a disc is traced at the
lattice's nodes, and the remainder comes from precomputed radiance transfer.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from explorer.base.arrays import Array, even_spread, unit
from explorer.base.parallel import each
from explorer.base.progress import SILENT, Progress
from explorer.mesh.lattice import lattice_of
from explorer.mesh.mesh import Mesh
from explorer.scene import harmonics
from explorer.scene.camera import Vector, as_vector
from explorer.scene.compass import Compass
from explorer.scene.lighting import Lamp, Lighting
from explorer.scene.point_lights import PointLights

if TYPE_CHECKING:
    from explorer.mesh.partition import Partition
    from explorer.shadows.shadow import Shadow

MOST_HARD_LIGHTS = 32
MOST_PREVIEWED_FACES = 250_000
"""A larger mesh has no preview of soft light. Its coarse copy shows that."""
_MOST_ROOTS = 24_000_000
"""The graphics card holds a number for each hard light on each face."""
_MOST_SUNS = 2
_SUN_RADIUS = math.radians(4)
_SUN_SHARE = 0.1
"""A part of a map is a sun if it holds this share of the light within that radius."""
_SMALL_DISC = 4.0
"""Degrees. On a mesh without a ground, the penumbra of a smaller disc falls between the lattice's nodes."""
_TESTS_A_STEP = 2_000_000
"""Nodes and faces, times the points of a disc that is being dragged."""


class ShadowCells(NamedTuple):
    cells: Partition
    are_lit: Array


class HardLight(NamedTuple):
    direction: Vector
    colour: Array
    """(3,): the factor of n·u in red, green and blue."""
    shadow: ShadowCells


class SoftParts(NamedTuple):
    """Soft light, divided by how it is previewed."""

    suns: list[Lamp]
    """With hard shadows."""
    discs: list[Lamp]
    """Traced at the nodes."""
    smooth: PointLights
    """By precomputed transfer."""


@dataclass(frozen=True, eq=False)
class SoftLight:
    mesh: Mesh
    lighting: Lighting
    """The part of the whole lighting that is soft."""
    compass: Compass
    parts: SoftParts
    suns: tuple[HardLight, ...]
    """Those of the `parts`, with their shadows. A large mesh has none."""
    nodes: Array | None
    """(nodes, 3): the preview of the other parts on `lattice_of(mesh)`. None on a large mesh."""
    discs: dict[tuple[Vector, float], Array]
    """(nodes, 3) for a white disc of each direction and size, kept for the next step of a drag."""

    @property
    def lights(self) -> PointLights:
        """All of it, as the renderer takes it."""
        if self.lighting.harmonics is None:
            return self.lighting.point_lights(self.compass)
        return self.parts.smooth


@dataclass(frozen=True, eq=False)
class SurfaceLight:
    mesh: Mesh
    lighting: Lighting
    main_colour: Array
    """(3,): of the lamp whose shadow the caller has already. It is black unless that lamp is hard."""
    hard: tuple[HardLight, ...]
    """The other hard lamps."""
    soft: SoftLight | None

    @property
    def ambient(self) -> float:
        """α, unless the harmonics hold it."""
        return self.lighting.ambient if self.lighting.harmonics is None else 0.0


def surface_light(
    mesh: Mesh,
    lighting: Lighting,
    compass: Compass,
    main: Shadow | None = None,
    last: SurfaceLight | None = None,
    progress: Progress = SILENT,
) -> SurfaceLight:
    """`main` is the selected lamp's shadow. Whatever has not changed since the `last` is taken from it."""
    last = last if last is not None and last.mesh is mesh else None
    shadows = _ShadowStore(mesh, main, last)
    lamps = [lamp for lamp in lighting.lamps if lamp.rgb.any()]
    points = [] if lighting.is_approximated else [lamp for lamp in lamps if lamp.is_point]
    main_colour = np.zeros(3)
    others = []
    for lamp in points:
        if shadows.is_main(lamp.direction):
            main_colour += lamp.rgb
        else:
            others.append(lamp)
    others.sort(key=lambda lamp: -lamp.weight)
    most = min(MOST_HARD_LIGHTS, max(_MOST_ROOTS // len(mesh.faces), 1))
    hard = shadows.hard_lights(others[:most], progress.part(0, 0.5))

    soft_lamps = (
        lamps if lighting.is_approximated else [lamp for lamp in lamps if not lamp.is_point] + others[most:]
    )
    ambient = 0.0 if lighting.harmonics is None else lighting.ambient
    rest = replace(lighting, lamps=tuple(soft_lamps), ambient=ambient)
    old = last.soft if last else None
    if not (rest.lamps or rest.environment or rest.ambient):
        soft = None
    elif old and (old.lighting, old.compass) == (rest, compass):
        soft = old
    else:
        soft = _soft_light(rest, compass, shadows, MOST_HARD_LIGHTS - len(hard), old, progress.part(0.5, 1))
    return SurfaceLight(mesh, lighting, main_colour, hard, soft)


class _ShadowStore:
    """Exact shadows by their lights' directions, so that only a lamp that moves is computed again."""

    def __init__(self, mesh: Mesh, main: Shadow | None, last: SurfaceLight | None) -> None:
        self.mesh = mesh
        self._main = main if main is not None and main.shines else None
        olds = (*last.hard, *(last.soft.suns if last.soft else ())) if last else ()
        self._known = {light.direction: light.shadow for light in olds}

    def is_main(self, direction: Vector, within: float = 1e-12) -> bool:
        return self._main is not None and math.dist(direction, self._main.light) <= within

    def snapped(self, lamp: Lamp) -> Lamp:
        """Moved to the selected lamp if that is very near, which saves a preview one shadow."""
        if self._main is None or not self.is_main(lamp.direction, _SUN_RADIUS / 2):
            return lamp
        return replace(lamp, direction=as_vector(self._main.light))

    def hard_lights(self, lamps: Sequence[Lamp], progress: Progress) -> tuple[HardLight, ...]:
        new = list({lamp.direction for lamp in lamps} - self._known.keys())
        if new:
            self._known.update(zip(new, each(self._cells, new, progress), strict=True))
        return tuple(HardLight(lamp.direction, lamp.rgb, self._known[lamp.direction]) for lamp in lamps)

    def _cells(self, direction: Vector) -> ShadowCells:
        from explorer.shadows.shadow import Shadow

        shadow = self._main if self._main and self.is_main(direction) else Shadow(self.mesh, direction)
        return ShadowCells(shadow.cells, shadow.cell_is_lit)


def _soft_light(
    lighting: Lighting,
    compass: Compass,
    shadows: _ShadowStore,
    most_suns: int,
    old: SoftLight | None,
    progress: Progress,
) -> SoftLight:
    from explorer.rendering.surface_irradiance import node_irradiance

    mesh = shadows.mesh
    parts = _divided(mesh, lighting, compass, 0 if lighting.unshadowed else most_suns)
    if len(mesh.faces) > MOST_PREVIEWED_FACES:
        return SoftLight(mesh, lighting, compass, parts, (), None, {})

    suns, discs, smooth = parts
    points = node_irradiance(mesh, not lighting.unshadowed)
    node_count = len(lattice_of(mesh).faces)
    nodes = np.zeros((node_count, 3), np.float32)
    if len(smooth.directions):
        nodes += points.smooth(smooth, progress)
    count = int(np.clip(_TESTS_A_STEP // (node_count + len(mesh.faces)), 8, 48))
    known = old.discs if old and old.lighting.unshadowed == lighting.unshadowed else {}
    kept = {}
    for disc in discs:
        key = disc.direction, disc.size
        white = Lamp(disc.direction, size=disc.size)
        kept[key] = known[key] if key in known else points.traced(white.point_lights(count), progress)
        nodes += kept[key] * disc.rgb.astype(np.float32)
    hard = shadows.hard_lights([shadows.snapped(sun) for sun in suns], progress)
    return SoftLight(mesh, lighting, compass, parts, hard, nodes, kept)


def _divided(mesh: Mesh, lighting: Lighting, compass: Compass, most_suns: int) -> SoftParts:
    if lighting.harmonics is not None:
        return SoftParts([], [], _truncated(lighting, compass, lighting.harmonics))
    small = _SMALL_DISC * mesh.radius / mesh.subject.radius
    suns: list[Lamp] = []
    discs = []
    smooth = []
    for lamp in lighting.lamps:
        if 0 < lamp.size < small and len(suns) < most_suns:
            suns.append(lamp)
        elif not lamp.is_point or lighting.unshadowed:
            discs.append(lamp)
        else:
            smooth.append(lamp.point_lights())
    if lighting.environment:
        found, sky = _suns_and_sky(
            lighting.environment.lights(compass), min(most_suns - len(suns), _MOST_SUNS)
        )
        suns += found
        smooth.append(sky)
    return SoftParts(suns, discs, PointLights.joined(smooth))


def _suns_and_sky(lights: PointLights, most: int) -> tuple[list[Lamp], PointLights]:
    """Greedy clustering: the narrow cone that holds most light becomes one lamp, while it holds enough."""
    weights = lights.weights
    least = _SUN_SHARE * weights.sum()
    near = lights.directions @ lights.directions.T > math.cos(_SUN_RADIUS)
    left = np.ones(len(weights), bool)
    suns: list[Lamp] = []
    while len(suns) < most and left.any():
        members = near[np.argmax(near @ (weights * left))] & left
        if weights[members].sum() <= least:
            break
        direction = unit(weights[members] @ lights.directions[members])
        suns.append(Lamp(as_vector(direction), colour=as_vector(lights.colours[members].sum(axis=0))))
        left &= ~members
    return suns, PointLights(lights.directions[left], lights.colours[left])


def _truncated(lighting: Lighting, compass: Compass, order: int) -> PointLights:
    """The lighting's harmonics as evenly spread lights, of which some are negative."""
    directions = even_spread(512 if order <= 8 else 1024)
    radiance = harmonics.evaluate(lighting.coefficients(compass, order), directions, compass)
    return PointLights(directions, radiance * 4 * math.pi / len(directions))
