"""The frozen illumination cone: its dictionary, and what is known about its accuracy."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from explorer.base.arrays import Array, read_only
from explorer.base.cached import cached
from explorer.base.errors import InputError
from explorer.base.progress import SILENT, Progress
from explorer.scene.camera import Camera
from explorer.scene.scene import Scene

if TYPE_CHECKING:
    from explorer.cones.angles import Solver
    from explorer.cones.factors import Factors
    from explorer.cones.mesh_record import MeshRecord

LARGEST_DICTIONARY = 250_000_000
"""Numbers in one dictionary: 2 GB."""
MOST_COLUMNS = 200_000


def check_size(shape: tuple[int, int], columns: int, name: str = "") -> None:
    """Refuse a dictionary of `columns` images of this (H, W), if it is beyond the limits."""
    numbers = shape[0] * shape[1] * columns
    if numbers > LARGEST_DICTIONARY or columns > MOST_COLUMNS:
        raise InputError(
            f"{name + ': ' if name else ''}{columns:,} images of {shape[1]}x{shape[0]} would need "
            f"{8 * numbers / 1e9:,.1f} GB of memory; the limits are {8 * LARGEST_DICTIONARY / 1e9:g} GB "
            f"and {MOST_COLUMNS:,} images"
        )


@dataclass(frozen=True, eq=False, repr=False)
class Cone:
    """All non-negative combinations of n images of m pixels, kept as `images` or, once reduced, `factors`.

    From a mesh the columns are ȳ[u_i] + α y_a, then y_a itself when α > 0.
    """

    name: str
    shape: tuple[int, int]
    """(H, W)"""
    lights: Array = field(default_factory=lambda: np.zeros((0, 3)))
    """(k, 3) unit vectors, one for each of the first k columns; in the mesh's coordinates if there is one."""
    images: Array | None = None
    """(m, n)"""
    factors: Factors | None = None
    ambient: float = 0.0
    epsilon: float | None = None
    """Estimated: the largest sine of the angle from any light's image to the cone before its reduction."""
    gamma: float | None = None
    """Certified: the distance from the reduced cone to the one that it was made from."""
    camera: Camera | None = None
    bounces: int | Literal["all"] = 0
    source: Literal["mesh", "photographs"] = "mesh"
    srgb: bool | None = None
    """Whether picture files are decoded from sRGB. With None, that goes by each file's depth."""
    labels: tuple[str, ...] = ()
    """The file that each column came from, for photographs."""
    leave_one_out: tuple[float, ...] = ()
    """For photographs: degrees from single columns to the cone of the others, before any reduction."""
    fingerprint: str | None = None
    """Of the mesh that it was built from."""
    record: MeshRecord | None = None
    """Where that mesh is to be found."""
    scene: Scene | None = None
    """The scene that it was built in, for as long as the cone is in memory."""
    certified: float | None = None
    """δ, proved for the sampled camera, every light and every mixture, before any reduction."""
    excess: float = 0.0
    """With that: how far rounding may have put the images outside the cone of all lights."""

    @staticmethod
    def of_scene(scene: Scene, lights: Array, images: Array, ambient: float, **more: Any) -> Cone:
        from explorer.cones.mesh_record import MeshRecord

        return Cone(
            scene.model.name,
            scene.camera.shape,
            read_only(np.array(lights, float)),
            read_only(images),
            ambient=float(ambient),
            camera=scene.camera,
            bounces=scene.bounces,
            fingerprint=scene.fingerprint.mesh,
            record=MeshRecord.of(scene),
            scene=scene,
            **more,
        )

    def __post_init__(self) -> None:
        if (self.images is None) == (self.factors is None):
            raise ValueError("a cone has either images or factors")
        if self._size[0] != self.shape[0] * self.shape[1]:
            raise ValueError(f"{self._size[0]} pixels do not make an image of shape {self.shape}")

    def __repr__(self) -> str:
        kind = "images" if self.factors is None else "reduced images"
        return f"<Cone {self.name!r}, {self.columns:,} {kind} of {self.shape[1]}x{self.shape[0]}>"

    @property
    def _size(self) -> tuple[int, ...]:
        return np.shape(self.images) if self.factors is None else self.factors.sparse.shape  # type: ignore[arg-type]

    @property
    def pixels(self) -> int:
        return self._size[0]

    @property
    def columns(self) -> int:
        return self._size[1]

    @property
    def nbytes(self) -> int:
        """Of the images or the factors: nearly all of a file's size."""
        return np.asarray(self.images).nbytes if self.factors is None else self.factors.nbytes

    @property
    def delta(self) -> float | None:
        """`delta_certified`, or else the estimate ε + γ. None where neither is known."""
        if self.certified is not None:
            return self.delta_certified
        return None if self.epsilon is None else self.epsilon + (self.gamma or 0.0)

    @property
    def delta_certified(self) -> float | None:
        """The distance to the cone of all lights is at most δ + γ, by the triangle inequality."""
        return None if self.certified is None else self.certified + (self.gamma or 0.0)

    @cached
    def found_scene(self) -> Scene:
        """`scene`, or the same read again. If its mesh is gone or has changed, `InputError` says so."""
        from explorer.cones.mesh_record import find_scene

        return find_scene(self)

    @cached
    def solver(self) -> Solver:
        from explorer.cones.angles import Solver
        from explorer.cones.dictionary import FactoredDictionary

        if self.factors is not None:
            return Solver(FactoredDictionary(self.factors))
        return Solver.of(np.asarray(self.images))

    @cached
    def left_out_angles(self) -> Array:
        """`leave_one_out` if it was kept, else found now."""
        return np.array(self.leave_one_out) if self.leave_one_out else self.leave_out()

    def leave_out(self, progress: Progress = SILENT) -> Array:
        """Degrees from single columns to the cone of the others, for up to 256 that are not black."""
        lit = np.flatnonzero(self.solver.dictionary.lengths)
        chosen = np.sort(np.random.default_rng(0).permutation(lit)[:256])
        return self.solver.left_out_angles(chosen, progress) if len(lit) > 1 else np.zeros(0)

    def image(self, column: int) -> Array:
        """(H, W): one column."""
        if self.factors is None:
            return np.asarray(self.images)[:, column].reshape(self.shape)
        low_rank = self.factors.left.astype(float) @ self.factors.right[:, column]
        return (low_rank + self.factors.sparse[:, [column]].toarray()[:, 0]).reshape(self.shape)

    def reduced(self, factors: Factors, gamma_certified: float) -> Cone:
        """This cone with `factors` in place of its images."""
        return replace(self, images=None, factors=factors, gamma=(self.gamma or 0.0) + float(gamma_certified))
