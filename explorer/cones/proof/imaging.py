"""The image ȳ[u] that proofs are about: the sampled camera's direct light, and the light that has bounced."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

from explorer.base.arrays import Array, lengths
from explorer.base.progress import SILENT, Progress
from explorer.cones.proof.proof import Points
from explorer.cones.proof.sampled_camera import SampledCamera

if TYPE_CHECKING:
    from scipy.sparse import csr_array

    from explorer.cones.proof.sampled_bounces import SampledBounces


class PixelMix(NamedTuple):
    """For a sampled camera whose own pixels are parts of the image's pixels."""

    matrix: csr_array
    """(seen, parts): what each part counts in its pixel. No entry is negative."""
    seen: Array
    points: Points
    """The camera's, with the pixels and the gains that they have after the mix."""


class SampledImaging:
    """Images hold only the pixels `seen`, in that order."""

    def __init__(
        self, camera: SampledCamera, bounced: SampledBounces | None = None, mix: PixelMix | None = None
    ) -> None:
        """The `mix` applies to the camera. The light that has `bounced` is in the image's pixels already."""
        self.camera = camera
        self.bounced = bounced
        self._matrix = mix.matrix if mix else None
        self.seen = (mix or camera).seen
        self.points = (mix or camera).points
        self.direct_ambient_image = self._mixed(camera.ambient_image)
        self.ambient_image = self.direct_ambient_image + (bounced.ambient_image if bounced else 0)
        """y_a, the mean of ȳ[u] over all lights."""
        self._direct_rounding = self._mixed(camera.rounding)
        self.rounding = self._direct_rounding + (bounced.rounding if bounced else 0)
        """The most by which a pixel that is found through the tables can be off."""

    @property
    def sample_count(self) -> int:
        """Probes included."""
        return len(self.camera.points.gains) + (len(self.bounced.probes.points.gains) if self.bounced else 0)

    def images(self, lights: Array, progress: Progress = SILENT) -> tuple[Array, Array]:
        """ȳ[u] (n, seen) for unit `lights` (n, 3), and a bound (n,) on the norm of each one's error."""
        if self.bounced is None:
            return self.direct_images(lights, progress)
        direct, direct_errors = self.direct_images(lights, progress.part(0, 0.5))
        bounced, bounced_errors = self.bounced.images(lights, progress.part(0.5, 1))
        return direct + bounced, direct_errors + bounced_errors

    def direct_images(self, lights: Array, progress: Progress = SILENT) -> tuple[Array, Array]:
        """The same without the bounces."""
        images, doubts = self.camera.images_and_doubts(lights, progress)
        # A doubt is a sum over the parts, and each part adds to one pixel alone.
        largest = 1.0 if self._matrix is None else float(self._matrix.max())
        return self._mixed(images), largest * doubts + lengths(self._direct_rounding)

    def camera_weights(self, images: Array) -> Array:
        """What each of the camera's own pixels counts in the products of ȳ[u] with `images` (n, seen)."""
        return images if self._matrix is None else images @ self._matrix

    def _mixed(self, images: Array) -> Array:
        return images if self._matrix is None else images @ self._matrix.T
