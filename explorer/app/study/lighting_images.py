"""The camera's images of a whole lighting: the picture, and whatever the stage shows beside it."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Literal, NamedTuple

import numpy as np

from explorer.app.study.settings import Settings
from explorer.base.arrays import Array
from explorer.base.progress import Progress
from explorer.base.srgb import luminance
from explorer.scene.environment import DEFAULT_LIGHTS
from explorer.scene.lighting import Lighting

if TYPE_CHECKING:
    from explorer.rendering.renderer import Renderer

ShownImages = Literal["image", "sum", "harmonics", "basis"]
Preparation = tuple[object, ...]
"""Names a slow first step of the renderer, after which a kind of image is quick."""

MOST_TERMS = 6
"""Of more lamps, the weakest are shown as one term."""
SLIDER_ORDER = 8
"""The renderer prepares all orders up to this at once."""


@dataclass(frozen=True)
class ImageRequest:
    lighting: Lighting
    colour: bool
    view: ShownImages
    selected: int = 0
    """The lamp that has a term of its own in a sum, however weak it is."""

    @staticmethod
    def of(settings: Settings) -> ImageRequest:
        view: ShownImages = settings.image_view if settings.stage == "image" else "image"
        if settings.stage == "image" and view == "image" and settings.lighting.is_approximated:
            view = "harmonics"
        lighting = settings.lighting.exact if view == "sum" else settings.lighting
        return ImageRequest(lighting, settings.in_colour, view, settings.selected if view == "sum" else 0)

    @property
    def preparations(self) -> frozenset[Preparation]:
        lighting = self.lighting
        shadows = "both" if self.view == "harmonics" else lighting.unshadowed
        needed = {
            ("ambient", self.colour): lighting.ambient > 0,
            (
                "map",
                self.colour,
                self.view == "harmonics" or not lighting.is_approximated,
            ): lighting.environment,
            ("harmonics", self.colour, max(lighting.harmonics or 0, SLIDER_ORDER), shadows): (
                lighting.harmonics is not None
            ),
            ("basis", lighting.unshadowed): self.view == "basis",
        }
        return frozenset(name for name, wanted in needed.items() if wanted)

    def within(self, prepared: frozenset[Preparation]) -> ImageRequest | None:
        """As much of it as is quick. The direct light need not wait for the ambient light."""
        missing = {name for name, *_ in self.preparations - prepared}
        if missing == {"ambient"}:
            return replace(self, lighting=replace(self.lighting, ambient=0.0))
        return None if missing else self


class Term(NamedTuple):
    """One part of a sum."""

    lighting: Lighting
    lamps: tuple[int, ...]
    """The places of its lamps in the whole lighting."""
    image: Array


@dataclass(frozen=True, eq=False)
class LightingImages:
    """In the model's units: (H, W), or in colour (H, W, 3)."""

    request: ImageRequest
    image: Array
    final: bool
    """False for a rough one, which follows a drag."""
    terms: tuple[Term, ...] = ()
    true: Array | None = None
    """Under the exact lighting, where the `image` is compared with it."""
    errors: tuple[float, float] = (math.nan, math.nan)
    """There, ‖image − true‖ / ‖true‖ with cast shadows, and without them."""
    basis: Array | None = None
    """(9, H, W): grey and signed."""

    @property
    def selected_share(self) -> float:
        """In a sum: the selected lamp's share of all the image's luminance. NaN if there is none."""
        amounts = {term.lamps: _luminance_of(term.image) for term in self.terms}
        return amounts.get((self.request.selected,), math.nan) / (_luminance_of(self.image) or math.nan)


def _luminance_of(image: Array) -> float:
    sums = image.sum(axis=(0, 1))
    return float(luminance(sums) if image.ndim == 3 else sums)


def lighting_images(
    renderer: Renderer, request: ImageRequest, progress: Progress, quick: bool
) -> LightingImages:
    lighting = request.lighting
    render = renderer.preview if quick else renderer.render
    if request.view == "sum":
        parts = _parts(lighting, request.selected)
        steps = [progress.part(k / len(parts), (k + 1) / len(parts)) for k in range(len(parts))]
        terms = tuple(
            Term(part, lamps, render(part, step, request.colour))
            for (part, lamps), step in zip(parts, steps, strict=True)
        )
        image = sum((term.image for term in terms), render(Lighting(), colour=request.colour))
        return LightingImages(request, image, not quick or renderer.is_kept(lighting, request.colour), terms)
    image = render(lighting, progress.part(0, 0.6), request.colour)
    found = LightingImages(request, image, not quick or renderer.is_kept(lighting, request.colour))
    if request.view == "basis":
        return replace(found, basis=renderer.basis_images(2, lighting.unshadowed, progress.part(0.6, 1)))
    if request.view == "image":
        return found
    exact = _true_lighting(lighting)
    true = render(exact, progress.part(0.6, 0.8), request.colour)
    other = render(
        replace(lighting, unshadowed=not lighting.unshadowed), progress.part(0.8, 1), request.colour
    )
    shadowed, unshadowed = (other, image) if lighting.unshadowed else (image, other)
    length = float(np.linalg.norm(true)) or math.nan
    errors = (
        float(np.linalg.norm(shadowed - true)) / length,
        float(np.linalg.norm(unshadowed - true)) / length,
    )
    return replace(
        found, true=true, errors=errors, final=not quick or renderer.is_kept(exact, request.colour)
    )


def _true_lighting(lighting: Lighting) -> Lighting:
    """Harmonics are of the map itself, so they are not judged against a handful of lights."""
    environment = lighting.environment
    if environment and lighting.harmonics is not None and environment.light_count < DEFAULT_LIGHTS:
        environment = replace(environment, light_count=DEFAULT_LIGHTS)
    return replace(lighting.exact, environment=environment)


def _parts(lighting: Lighting, selected: int) -> list[tuple[Lighting, tuple[int, ...]]]:
    lamps = lighting.lamps
    groups: list[tuple[int, ...]] = [(index,) for index in range(len(lamps))]
    if len(lamps) > MOST_TERMS:
        order = sorted(range(len(lamps)), key=lambda index: (index != selected, -lamps[index].weight))
        groups = [*((index,) for index in sorted(order[: MOST_TERMS - 1])), tuple(order[MOST_TERMS - 1 :])]
    parts = [(Lighting(tuple(lamps[index] for index in group)), tuple(group)) for group in groups]
    if lighting.environment:
        parts.append((Lighting(environment=lighting.environment), ()))
    if lighting.ambient:
        parts.append((Lighting(ambient=lighting.ambient), ()))
    return parts
