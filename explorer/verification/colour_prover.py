"""A colour image against every lighting of each of its channels."""

from __future__ import annotations

from explorer.base.arrays import Array
from explorer.base.progress import SILENT, Progress
from explorer.cones.proof.colour_cone import ColourCamera, ColourCone
from explorer.scene.scene import Scene
from explorer.verification.proving import SceneProver


class ColourProver(SceneProver):
    """Its `verdict` takes an image (H, W, 3). All channels have the same number of bounces."""

    def __init__(
        self,
        scene: Scene,
        ambient: float,
        used: Array | None = None,
        coarse: bool = False,
        progress: Progress = SILENT,
    ) -> None:
        self._camera = ColourCamera.of(scene, used, coarse, progress.part(0, 0.6 if scene.bounces else 1))
        super().__init__(scene, ambient, used, coarse, progress.part(0.6 if scene.bounces else 1, 1))

    def _make_cone(self, scene: Scene, progress: Progress) -> ColourCone:
        return ColourCone(scene, self.ambient, self._used, self._camera, progress)
