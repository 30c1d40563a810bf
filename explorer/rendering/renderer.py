"""The imaging operator ȳ[u] = P (I − T)⁻¹ D[u] for one scene, and from it the image under any lighting."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from explorer.base.arrays import Array, even_spread, unit
from explorer.base.cached import Cache
from explorer.base.parallel import chunks, each, stream, together
from explorer.base.progress import SILENT, Progress
from explorer.base.recent import RecentValues
from explorer.base.srgb import luminance
from explorer.rendering.bounced import BouncedLight
from explorer.rendering.direct import DirectLight
from explorer.rendering.interreflection import Interreflection
from explorer.rendering.many_lights import FirstBounce, ManyLights
from explorer.rendering.map_preview import MapPreview
from explorer.rendering.sensor import sensor_of
from explorer.rendering.shortcuts import ShortcutImages
from explorer.scene.directions import as_light
from explorer.scene.environment import CONVERGED_LIGHTS, Environment
from explorer.scene.kept_results import kept
from explorer.scene.lighting import Lamp, Lighting
from explorer.scene.point_lights import PointLights
from explorer.scene.scene import Scene
from explorer.shadows.sky import open_shares

_SAMPLES_AT_ONCE = 1_000_000
_KEPT_PIXELS = 4_000_000
_FEWEST_AMBIENT_LIGHTS = 160
_MOST_AMBIENT_LIGHTS = 640
_PREVIEW_POINTS = 12
"""So many point lights are quick enough to trace during a drag."""


def render(scene: Scene, lighting: Lighting, progress: Progress = SILENT, colour: bool = False) -> Array:
    """The image of a scene, as `Renderer.render` gives it. For several images, keep a `Renderer`."""
    return Renderer(scene, progress.part(0, 0.3)).render(lighting, progress.part(0.3, 1), colour)


class _SourceImage(NamedTuple):
    """Of one lamp or one map, at a strength of 1."""

    image: Array
    """(C, H·W), with bounces."""
    radiosity: Array
    """As in `FirstBounce`."""


class Renderer:
    """Images are upright and linear, in the model's units. Safe to use from many threads.

    A grey image is (H, W), and takes the luminance of the lights and of the albedo. With `colour` it is
    (H, W, 3). The images of recent lamps and maps are kept, so a change costs only the source that changed.
    """

    def __init__(self, scene: Scene, progress: Progress = SILENT) -> None:
        self.scene = scene
        self.mesh = scene.mesh
        self.camera = scene.camera
        self.bounces = scene.bounces
        self.sensor = sensor_of(self.mesh, self.camera, progress)
        self.direct = DirectLight(self.mesh, self.sensor)
        self.cache = Cache()
        self._pixels = self.camera.width * self.camera.height
        self._bounced = BouncedLight(scene, self.sensor, self.direct)
        self._many = ManyLights(self.direct, self._bounced, self.mesh.albedo.is_coloured)
        self._shortcuts = ShortcutImages(self._many, self.sensor, scene)
        self._recent = RecentValues[_SourceImage](int(np.clip(_KEPT_PIXELS // self._pixels, 6, 64)))

    def render(self, lighting: Lighting, progress: Progress = SILENT, colour: bool = False) -> Array:
        """Σ weight · ȳ[u] + ∫ L(u) ȳ[u] du + α y_a. Under harmonics, pixels can be negative."""
        return self._render(lighting, progress, colour, quick=False)

    def preview(self, lighting: Lighting, progress: Progress = SILENT, colour: bool = False) -> Array:
        """Like `render`, but rough and quick for each disc or map whose image is not kept."""
        return self._render(lighting, progress, colour, quick=True)

    def prepare_preview(self, progress: Progress = SILENT) -> MapPreview:
        """The slow first step of a map's `preview`."""
        return self.cache.get(
            "preview", lambda: MapPreview(self.scene, self._many, self._after_patches(progress))
        )

    def is_kept(self, lighting: Lighting, colour: bool = False) -> bool:
        """Whether `render` has nothing to trace for the lamps and the map, so that `preview` is the same."""
        if lighting.harmonics is not None:
            return self._shortcuts.is_ready(lighting.harmonics, lighting.unshadowed, colour)
        keys = [self._key(source, colour) for source in _sources(lighting)]
        return lighting.unshadowed or all(self._recent.find(key) is not None for key in keys)

    def harmonics_error(self, lighting: Lighting, progress: Progress = SILENT, colour: bool = False) -> float:
        """The relative L2 error that the lighting's shortcuts make. NaN if the true image is black."""
        image = self.render(lighting, progress.part(0, 0.7), colour)
        return _relative_error(image, self.render(lighting.exact, progress.part(0.7, 1), colour))

    def light_count_error(self, lighting: Lighting, progress: Progress = SILENT) -> float:
        """The relative L2 error of the map's grey image, estimated against one from far more lights."""
        if lighting.environment is None:
            return 0.0
        environment = replace(lighting.environment, strength=1.0)
        image = self._source_image(environment, False, self._after_patches(progress.part(0, 0.1))).image
        key = "converged", environment.map, environment.turn
        converged = self._recent.find(key)
        if converged is None:
            lights = environment.lights(self.scene.compass, CONVERGED_LIGHTS)
            converged = self._under_map(lights, False, progress.part(0.1, 1))
        return _relative_error(image, self._recent.keep(key, converged).image)

    def basis_images(self, order: int = 2, unshadowed: bool = False, progress: Progress = SILENT) -> Array:
        """((order + 1)², H, W): the signed grey image under each spherical harmonic."""
        progress = progress if unshadowed else self._after_patches(progress)
        return self._shortcuts.basis_images(order, unshadowed, progress).reshape(-1, *self.camera.shape)

    def image(self, light: ArrayLike, ambient: float = 0.0) -> Array:
        """(H, W): ȳ[u] + α y_a, for a vector toward one lamp. It is not kept."""
        image = self._point_image(as_light(light), False).image.reshape(self.camera.shape)
        return image + ambient * self.ambient_image() if ambient else image

    def images(self, lights: Array, progress: Progress = SILENT) -> Array:
        """(n, H·W): ȳ[u] for each row of `lights`, on all cores."""
        lights = unit(lights)
        images = np.empty((len(lights), self._pixels))
        batches = chunks(len(lights), int(np.clip(_SAMPLES_AT_ONCE / self.direct.gains.size, 1, 32)))
        done = stream(lambda part: self._point_images(lights[part]), batches, progress)
        for part, batch in zip(batches, done, strict=True):
            images[part] = batch
        return images

    def ambient_image(self, progress: Progress = SILENT) -> Array:
        """(H, W): y_a, the mean of ȳ[u] over all lights."""
        return self.cache.get("ambient", lambda: self._ambient(False, progress).reshape(self.camera.shape))

    def interreflection(self, progress: Progress = SILENT) -> Interreflection:
        return self._bounced.interreflection(progress)

    def emitted(self, lighting: Lighting, progress: Progress = SILENT, quick: bool = False) -> Array:
        """(PATCHES,): the grey direct radiosity under `lighting.exact`, in a scene with bounces."""
        radiosity = lighting.ambient * self.interreflection().ambient()
        sources = _sources(lighting)
        for source, found in zip(sources, self._source_images(sources, False, progress, quick), strict=True):
            radiosity = radiosity + _factors(source, False)[0] * found.radiosity[0]
        return radiosity

    def arriving(self, emitted: Array) -> Array:
        """The irradiance that bounces bring from the radiosity `emitted`: (PATCHES,), or a row a channel."""
        return self._bounced.arriving(np.atleast_2d(emitted)).reshape(emitted.shape)

    def bounced(self, emitted: Array) -> Array:
        """(H·W,): the image of the light that the patches' radiosity `emitted` gives by bouncing."""
        return self._bounced.image(emitted[None])[0]

    def _render(self, lighting: Lighting, progress: Progress, colour: bool, quick: bool) -> Array:
        progress = progress if lighting.unshadowed else self._after_patches(progress)
        share = 0.7 if lighting.ambient else 1
        if lighting.is_approximated:
            image = self._by_shortcut(replace(lighting, ambient=0.0), colour, progress.part(0, share))
        else:
            image = self._sum(_sources(lighting), colour, progress.part(0, share), quick)
        if lighting.ambient:
            image += lighting.ambient * self._ambient_term(lighting, colour, progress.part(share, 1))
        if colour:
            return np.ascontiguousarray(image.T).reshape(*self.camera.shape, 3)
        return image.reshape(self.camera.shape)

    def _after_patches(self, progress: Progress) -> Progress:
        """Find the form factors if they are needed. What is left of the `progress` is returned."""
        if not self.bounces or "interreflection" in self._bounced.cache:
            return progress
        self.interreflection(progress.part(0, 0.5))
        return progress.part(0.5, 1)

    def _by_shortcut(self, lighting: Lighting, colour: bool, progress: Progress) -> Array:
        compass = self.scene.compass
        if lighting.harmonics is None:
            return self._shortcuts.unshadowed(lighting.point_lights(compass), colour, progress)
        coefficients = lighting.coefficients(compass, lighting.harmonics)
        coefficients = coefficients if colour else luminance(coefficients)[:, None]
        return self._shortcuts.under_harmonics(coefficients, lighting.unshadowed, progress)

    def _sum(self, sources: list[Lamp | Environment], colour: bool, progress: Progress, quick: bool) -> Array:
        found = self._source_images(sources, colour, progress, quick)
        shape = 3 if colour else 1, self._pixels
        if not sources:
            return np.zeros(shape)
        factors = np.hstack([_factors(source, colour) for source in sources])
        images = np.stack([np.broadcast_to(one.image, shape) for one in found], axis=1)
        return np.stack([row @ channel for row, channel in zip(factors, images, strict=True)])

    def _source_images(
        self, sources: list[Lamp | Environment], colour: bool, progress: Progress, quick: bool
    ) -> list[_SourceImage]:
        # What is kept is looked up first, so that no new image pushes it out.
        found = {source: one for source in sources if (one := self._recent.find(self._key(source, colour)))}
        missing = [source for source in sources if source not in found]
        points = [source for source in missing if isinstance(source, Lamp) and source.is_point]
        wide = [source for source in missing if source not in points]
        share = 0.1 if wide else 1.0
        traced = each(lambda lamp: self._source_image(lamp, colour), points, progress.part(0, share))
        found.update(zip(points, traced, strict=True))
        for k, source in enumerate(wide):
            part = progress.part(share, 1).part(k / len(wide), (k + 1) / len(wide))
            found[source] = self._source_image(source, colour, part, quick)
        return [found[source] for source in sources]

    def _key(self, source: Lamp | Environment, colour: bool) -> Hashable:
        if isinstance(source, Lamp):
            return source.plain, colour and self._many.is_coloured
        return replace(source, strength=1.0), colour

    def _source_image(
        self, source: Lamp | Environment, colour: bool, progress: Progress = SILENT, quick: bool = False
    ) -> _SourceImage:
        key = self._key(source, colour)
        if known := self._recent.find(key):
            return known
        if isinstance(source, Environment):
            lights = replace(source, strength=1.0).lights(self.scene.compass)
            if quick and source.light_count > _PREVIEW_POINTS:
                return self._finished(self.prepare_preview(progress).sum(lights, colour))
            return self._recent.keep(key, self._under_map(lights, colour, progress))
        tinted = colour and self._many.is_coloured
        if source.is_point:
            return self._recent.keep(key, self._point_image(np.array(source.direction), tinted))
        lights = source.plain.point_lights(_PREVIEW_POINTS if quick else None)
        found = self._finished(self._many.sum(lights, tinted, progress, refined=not quick))
        return found if quick else self._recent.keep(key, found)

    def _under_map(self, lights: PointLights, colour: bool, progress: Progress) -> _SourceImage:
        def trace() -> _SourceImage:
            return self._finished(self._many.sum(lights, colour, progress))

        if len(lights.directions) <= _PREVIEW_POINTS:
            return trace()
        return kept(self.scene, "map_image", (lights, colour), _SourceImage, trace)

    def _finished(self, light: FirstBounce) -> _SourceImage:
        return _SourceImage(self._many.finished(light), light.radiosity)

    def _point_image(self, light: Array, tinted: bool) -> _SourceImage:
        """A single lamp cannot fill the cores, so its direct and its bounced light share them."""
        direct = partial(self.direct.image, light, tinted)
        if not self.bounces:
            return _SourceImage(direct(), np.empty((1, 0)))

        def bounce() -> _SourceImage:
            radiosity = self._bounced.direct(light[None])
            return _SourceImage(self._bounced.image(radiosity.repeat(3 if tinted else 1, 0)), radiosity)

        image, bounced = together(direct, bounce)
        return _SourceImage(image + bounced.image, bounced.radiosity)

    def _point_images(self, lights: Array) -> Array:
        images = self.direct.images(lights)
        if self.bounces:
            for image, radiosity in zip(images, self._bounced.direct(lights), strict=True):
                image += self.bounced(radiosity)
        return images

    def _ambient_term(self, lighting: Lighting, colour: bool, progress: Progress) -> Array:
        """(C, H·W). Ambient light is a harmonic of order 0, so no order changes it."""
        tinted = colour and self._many.is_coloured
        if lighting.unshadowed:
            return self.direct.exposed(self.direct.responses(slice(None), tinted).sum(axis=2).T / 4)
        if tinted:
            return self.cache.get("tinted ambient", lambda: self._ambient(True, progress))
        return self.ambient_image(progress).reshape(1, -1)

    def _ambient(self, tinted: bool, progress: Progress) -> Array:
        return kept(self.scene, "ambient", tinted, Array, partial(self._traced_ambient, tinted, progress))

    def _traced_ambient(self, tinted: bool, progress: Progress) -> Array:
        gains = self.direct.gains
        lights = even_spread(int(np.clip(1e8 / gains.size, _FEWEST_AMBIENT_LIGHTS, _MOST_AMBIENT_LIGHTS)))
        shares = partial(open_shares, self.direct.receivers, lights, progress)
        # A coloured mesh has two ambient images, which share the tracing.
        visibility = self.cache.get("visibility", shares) if self._many.is_coloured else shares()
        visibility = visibility.reshape(gains.shape)
        if tinted:
            lit = np.einsum("ts,tcs->ct", gains * visibility, self.direct.tints)
        else:
            lit = np.einsum("ts,ts->t", gains, visibility)[None]
        image = np.stack([self.sensor.expose(channel / 4) for channel in lit])
        if self.bounces:
            image += self._bounced.image(np.tile(self.interreflection().ambient(), (len(lit), 1)))
        return image


def _sources(lighting: Lighting) -> list[Lamp | Environment]:
    """Those that give light."""
    sources: list[Lamp | Environment] = [lamp for lamp in lighting.lamps if lamp.weight]
    if lighting.environment and lighting.environment.strength:
        sources.append(lighting.environment)
    return sources


def _factors(source: Lamp | Environment, colour: bool) -> Array:
    """(C, 1): what multiplies the source's kept image."""
    if isinstance(source, Environment):
        return np.full((3 if colour else 1, 1), source.strength)
    return source.rgb[:, None] if colour else np.array([[source.weight]])


def _relative_error(image: Array, truth: Array) -> float:
    norm = float(np.linalg.norm(truth))
    return float(np.linalg.norm(image - truth)) / norm if norm else np.nan
