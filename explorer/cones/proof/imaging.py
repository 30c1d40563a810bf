"""The image ȳ[u] that proofs are about: the sampled camera's direct light, and the light that has bounced."""

from __future__ import annotations

from typing import TYPE_CHECKING

from explorer.base.arrays import Array
from explorer.base.progress import SILENT, Progress
from explorer.cones.proof.sampled_camera import SampledCamera

if TYPE_CHECKING:
    from explorer.cones.proof.sampled_bounces import SampledBounces


class SampledImaging:
    """Images hold only the camera's seen pixels."""

    def __init__(self, camera: SampledCamera, bounced: SampledBounces | None = None) -> None:
        self.camera = camera
        self.bounced = bounced
        self.ambient_image = camera.ambient_image + (bounced.ambient_image if bounced else 0)
        """y_a, the mean of ȳ[u] over all lights."""
        self.rounding = camera.rounding + (bounced.rounding if bounced else 0)
        """The most by which a pixel that is found through the tables can be off."""

    @property
    def sample_count(self) -> int:
        """Probes included."""
        return len(self.camera.points.gains) + (len(self.bounced.probes.points.gains) if self.bounced else 0)

    def images(self, lights: Array, progress: Progress = SILENT) -> tuple[Array, Array]:
        """ȳ[u] (n, seen) for unit `lights` (n, 3), and a bound (n,) on the norm of each one's error."""
        if self.bounced is None:
            return self.camera.images(lights, progress)
        direct, direct_errors = self.camera.images(lights, progress.part(0, 0.5))
        bounced, bounced_errors = self.bounced.images(lights, progress.part(0.5, 1))
        return direct + bounced, direct_errors + bounced_errors
