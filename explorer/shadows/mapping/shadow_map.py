"""A shadow map beside the exact shadow of the same light."""

from __future__ import annotations

from dataclasses import asdict, dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from explorer.base.arrays import Array
from explorer.base.cached import Cache
from explorer.base.progress import SILENT, Progress
from explorer.mesh.points import SurfacePoint
from explorer.scene.lighting import unit_direction
from explorer.shadows.mapping.bias_curve import BiasCurve, bias_curve
from explorer.shadows.mapping.depth_map import EMPTY, DepthMap, draw_depth_map
from explorer.shadows.mapping.exact_errors import exact_errors
from explorer.shadows.mapping.lookup import DepthTest
from explorer.shadows.mapping.options import ShadowMapOptions
from explorer.shadows.mapping.reading import TexelReading, read_texel
from explorer.shadows.mapping.sampled_errors import area_samples, sampled_errors
from explorer.shadows.points import nearest_points
from explorer.shadows.shadow import Shadow

_QUICK_SAMPLES = 1 << 15


class PartErrors(NamedTuple):
    name: str
    false_shadow_area: float
    false_light_area: float


@dataclass(frozen=True, eq=False)
class MapErrors:
    part_areas: Array
    """(parts, 2): falsely dark and falsely lit, for each of the mesh's `part_names`."""
    buried_light_area: float = 0.0
    """How much of the falsely lit area lies inside a solid. It is estimated, along with the exact areas."""
    is_exact: bool = True

    @property
    def false_shadow_area(self) -> float:
        return float(self.part_areas[:, 0].sum())

    @property
    def false_light_area(self) -> float:
        return float(self.part_areas[:, 1].sum())


class ShadowMap:
    """A simulated shadow map of one distant light, and where it differs from the exact shadow.

    Only surface that faces the light counts, since shading makes the rest dark in any engine. With
    filtering, a point counts by the share of its taps that are wrong.

    Attributes
    ----------
    false_shadow_area : float
        The area that is lit, but dark by the map. It is exact, and in the mesh's units squared.
    false_light_area : float
        Likewise the area that is in cast shadow, but lit by the map.
    buried_light_area : float
        How much of that lies inside a solid, where nobody sees it. It is estimated.
    parts : list
        The `name` of each part that is not hidden, and its two areas.
    texel : float
        The side of one texel, in the mesh's units.
    depths : (N, N) float64
        The map, with its lowest row first: the distance along the light, in the mesh's units, from the
        plane that touches the scene's bounding sphere. It is infinite where nothing was drawn.
    shadow : Shadow
        The exact shadow.
    """

    def __init__(
        self, shadow: Shadow, options: ShadowMapOptions, up: str = "y", drawn: DepthMap | None = None
    ) -> None:
        """The map stands upright on `up`. One that was `drawn` already is used if it fits."""
        self.shadow = shadow
        self.options = options
        self.up = up
        if drawn is None or not drawn.is_for(shadow.mesh, shadow.light, up, options):
            drawn = draw_depth_map(shadow.mesh, shadow.light, up, options)
        self.test = DepthTest.of(drawn, options)
        self._cache = Cache()

    @property
    def texel(self) -> float:
        return self.options.texel(self.shadow.mesh.radius)

    @property
    def depths(self) -> Array:
        stored = self.test.depth_map.depths.astype(float)
        return np.where(stored < EMPTY / 2, (stored + 1) * self.shadow.mesh.radius, np.inf)

    @property
    def false_shadow_area(self) -> float:
        return self.errors().false_shadow_area

    @property
    def false_light_area(self) -> float:
        return self.errors().false_light_area

    @property
    def buried_light_area(self) -> float:
        return self.errors().buried_light_area

    @property
    def parts(self) -> list[PartErrors]:
        origin = self.shadow.mesh.origin
        areas = self.errors().part_areas.tolist()
        return [PartErrors(origin.part_names[part], *areas[part]) for part in np.unique(origin.parts)]

    @property
    def covers_scene(self) -> bool:
        """Whether the whole mesh lies within the map, as the light sees it."""
        places = self.test.depth_map.coordinates(self.shadow.mesh.points)[:, :2] / self.options.resolution
        return bool(abs(places - 0.5).max() <= 0.5 + 1e-9)

    @property
    def is_measured(self) -> bool:
        """Whether `errors` would answer at once."""
        return "exact" in self._cache or not self.shadow.shines

    def figures(self) -> dict[str, Any]:
        """The options and the areas, as JSON holds them."""
        return {
            **asdict(self.options),
            "width": self.texel * self.options.resolution,
            "texel": self.texel,
            "false_shadow_area": self.false_shadow_area,
            "false_light_area": self.false_light_area,
            "buried_light_area": self.buried_light_area,
            "parts": [part._asdict() for part in self.parts],
        }

    def errors(self, progress: Progress = SILENT) -> MapErrors:
        """Exact. The time grows with the number of texels and of taps."""
        if not self.shadow.shines:
            return self._no_errors()
        return self._cache.get("exact", lambda: MapErrors(*exact_errors(self.shadow, self.test, progress)))

    def quick_errors(self) -> MapErrors:
        """Estimated, in a few milliseconds."""
        if not self.shadow.shines:
            return self._no_errors()
        mesh = self.shadow.mesh
        samples = mesh.cache.get("area samples", lambda: area_samples(mesh, _QUICK_SAMPLES))
        areas = sampled_errors(self.shadow, self.test, samples, np.array([self.test.bias]))
        return MapErrors(areas[:, :, 0], is_exact=False)

    def at(self, positions: ArrayLike) -> list[TexelReading]:
        """Explain the depth test at some points.

        Parameters
        ----------
        positions : (N, 3) array_like
            In the mesh's coordinates. The surface point nearest to each is taken.

        Returns
        -------
        list of TexelReading
        """
        points = nearest_points(self.shadow.mesh, positions, sides=self.shadow.sides)
        return [self.at_point(point) for point in points]

    def at_point(self, point: SurfacePoint) -> TexelReading:
        return read_texel(self.shadow, self.test, self.options, point)

    def bias_curve(self, lights: ArrayLike | None = None) -> BiasCurve:
        """Estimate both errors under many constant biases, with all other options as they are.

        Parameters
        ----------
        lights : (N, 3) array_like, optional
            Vectors toward the lights to take the mean over. By default, this map's own light.

        Returns
        -------
        BiasCurve
            With the `best_bias`.
        """
        own = [self.shadow.light] if self.shadow.shines else []
        directions = own if lights is None else [unit_direction(one) for one in np.atleast_2d(lights)]
        return bias_curve(self.shadow.mesh, directions, self.up, self.options)

    def _no_errors(self) -> MapErrors:
        return MapErrors(np.zeros((len(self.shadow.mesh.origin.part_names), 2)))
