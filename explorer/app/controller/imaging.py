"""What a lighting's image needs beside the frames: slow first steps before them, and refining at rest."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING

from explorer.app.controller.jobs import Jobs
from explorer.app.study.changes import Change
from explorer.app.study.frame import Frame
from explorer.app.study.lighting_images import ImageRequest, LightingImages, Preparation, lighting_images
from explorer.scene.lighting import Lighting

if TYPE_CHECKING:
    from explorer.rendering.renderer import Renderer


class ImagePreparation:
    """Takes a renderer's slow first steps in the background, so that no frame waits for them."""

    def __init__(self, jobs: Jobs, label: str, on_ready: Callable[[], None]) -> None:
        self._worker = jobs.worker(label)
        self._on_ready = on_ready
        self.done = frozenset[Preparation]()
        self._asked = frozenset[Preparation]()

    def restart(self) -> None:
        """For another renderer."""
        self._worker.cancel()
        self.done = frozenset()
        self._asked = frozenset()

    def ask(self, renderer: Renderer, request: ImageRequest) -> None:
        needed = request.preparations

        def take(_: LightingImages) -> None:
            self.done |= needed
            self._on_ready()

        if not needed <= self.done | self._asked:
            self._asked = needed
            self._worker.submit(
                lambda progress: lighting_images(renderer, request, progress, quick=True), take
            )


class ImageRefinement:
    """Once the user rests: the whole image in place of a rough one, and the error of a map's lights."""

    def __init__(self, jobs: Jobs, announce: Callable[[Change], None]) -> None:
        self._announce = announce
        self._refining = jobs.worker("Refining the image")
        self._measuring = jobs.worker("Measuring the lights' error")
        self._refined: tuple[Renderer, ImageRequest] | None = None
        self._measured: tuple[Renderer, Lighting] | None = None
        self._images: LightingImages | None = None
        self.light_count_error: float | None = None
        """Of the map's image, relative and estimated."""

    def images_of(self, frame: Frame) -> LightingImages | None:
        """The best that there are."""
        same = frame.images is not None and self._refined == (frame.renderer, frame.images.request)
        return self._images if same and self._images else frame.images

    def drop_stale(self, renderer: Renderer | None, request: ImageRequest) -> None:
        """Stop working on what is no longer wanted. Refined images stay for the frame that shows them."""
        is_of_other_optics = self._refined is not None and self._refined[0] is not renderer
        if is_of_other_optics or (self._refined != (renderer, request) and self._images is None):
            self._refining.cancel()
            self._refined = None
            self._images = None
        if self._measured not in (None, (renderer, _map_alone(request.lighting))):
            self._measuring.cancel()
            self._measured = None
            self._take_error(None)

    def refine(self, frame: Frame, measure: bool) -> None:
        """Call it again when the images have come, for the error that is wanted with `measure`."""
        renderer = frame.renderer
        if renderer is None or frame.images is None:
            return
        request = frame.images.request
        if not frame.images.final and self._refined != (renderer, request):
            self._refined = renderer, request
            self._images = None
            self._refining.submit(
                lambda progress: lighting_images(renderer, request, progress, quick=False), self._take_images
            )
        lighting = _map_alone(request.lighting)
        if not measure and self._measuring.active:
            self._measuring.cancel()
            self._measured = None
        # The error takes far longer than the image, which must not share the cores with it.
        if measure and lighting.environment and self._measured is None and not self._refining.active:
            self._measured = renderer, lighting
            self._measuring.submit(lambda p: renderer.light_count_error(lighting, p), self._take_error)

    def _take_images(self, images: LightingImages) -> None:
        self._images = images
        self._announce(Change.images)

    def _take_error(self, error: float | None) -> None:
        self.light_count_error = error
        self._announce(Change.light_count_error)


def _map_alone(lighting: Lighting) -> Lighting:
    """All that the error of its lights depends on."""
    return Lighting(environment=lighting.environment and replace(lighting.environment, strength=1.0))
