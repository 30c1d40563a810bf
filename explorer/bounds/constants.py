"""The constants of section 5 of the paper, and the bounds that are made from them."""

from __future__ import annotations

import math
from dataclasses import asdict, dataclass

from explorer.base.progress import SILENT, Progress
from explorer.bounds.convexity import is_convex
from explorer.bounds.gnomon_map import Peak, longest_gnomon, roughly_longest_gnomon
from explorer.mesh.mesh import Mesh
from explorer.mesh.points import SurfacePoint
from explorer.scene.camera import BETA, Camera, Vector
from explorer.shadows.visibility import Visibility, visibility_of

# Theorems 5.3 and 5.6 hold for Δ up to √2. The excess is for the rounding of perpendicular lights.
REACH = math.sqrt(2) + 1e-12


@dataclass(frozen=True)
class Dimensions:
    """The constants that need no search."""

    area: float
    diameter: float
    rho_max: float
    depth: float
    """ℓ. Lemma 5.5 needs it to be positive."""
    pixel_side: float
    convex: bool
    """If so, χ⋆ = 0 and ν⋆ = 1 are exact. If not they are estimates, like every bound that has them."""

    def completed(self, peak: Peak | None, sky: Visibility | None) -> Constants | None:
        """With what the two searches have found, once both have found something. A convex mesh needs none."""
        known = asdict(self)
        if self.convex:
            return Constants(**known, chi_max=0.0, chi_light=None, nu_min=1.0, nu_point=None)
        if peak is None or sky is None:
            return None
        return Constants(
            **known,
            chi_max=peak.length,
            chi_light=peak.light,
            nu_min=sky.minimum,
            nu_point=sky.lowest,
            final=peak.final and sky.final,
        )


@dataclass(frozen=True)
class Constants(Dimensions):
    """In the file's units. Bounds are norms, not squared, and infinite where a theorem does not apply."""

    chi_max: float
    chi_light: Vector | None
    """The light that gave χ⋆; None if convex."""
    nu_min: float
    nu_point: SurfacePoint | None
    """The point that gave ν⋆; None if convex."""
    final: bool = True
    """If not, χ⋆ and ν⋆ are the best that their searches have found so far."""

    @property
    def status(self) -> str:
        return "exact" if self.convex else "estimated" if self.final else "provisional"

    def smooth_term(self, distance: float) -> float:
        """The root of the first term of Theorem 5.3."""
        return self.rho_max * math.sqrt(2 * self.area) * distance

    def shadow_term(self, distance: float, gnomon_length: float | None = None) -> float:
        """The root of its second term, with χ⋆ unless another length is given."""
        length = self.chi_max if gnomon_length is None else gnomon_length
        return self.rho_max * math.sqrt(32 * math.sqrt(2) * self.diameter * length * distance)

    def direct_bound(self, distance: float, gnomon_length: float | None = None) -> float:
        """Theorem 5.3. With the mean length of χ between the two lights, the arc bound."""
        if distance > REACH:
            return math.inf
        return math.hypot(self.smooth_term(distance), self.shadow_term(distance, gnomon_length))

    def convex_bound(self, distance: float) -> float:
        """The tighter form of Theorem 5.3."""
        return (
            self.rho_max * math.sqrt(self.area) * distance if self.convex and distance <= REACH else math.inf
        )

    @property
    def transport_bound(self) -> float:
        """Lemma 5.4, on ‖T‖."""
        return self.rho_max * (1 - self.nu_min)

    @property
    def projection_bound(self) -> float:
        """Lemma 5.5, on ‖P‖."""
        return 2**0.25 * BETA * self.pixel_side / self.depth if self.depth > 0 else math.inf

    def gain(self, bounces: bool) -> float:
        """The bound on ‖P (I − T)⁻¹‖, which turns a bound on the surface into one on the image."""
        margin = 1 - self.transport_bound if bounces else 1.0
        return self.projection_bound / margin if margin > 0 else math.inf

    def image_bound(self, distance: float, bounces: bool, gnomon_length: float | None = None) -> float:
        """Theorem 5.6."""
        gain = self.gain(bounces)
        return gain * self.direct_bound(distance, gnomon_length) if math.isfinite(gain) else math.inf

    def obstacle(self, bounces: bool, distance: float = 0.0) -> str | None:
        """Why Theorem 5.6 says nothing here, if it does not."""
        if distance > REACH:
            return "the theorem does not apply beyond √2"
        if self.depth <= 0:
            return "the theorem needs the whole object in front of the camera"
        if bounces and self.transport_bound >= 1:
            return "the theorem needs albedo ρ⋆ × (1 − least visibility ν⋆) < 1"
        return None


def measure_dimensions(mesh: Mesh, camera: Camera) -> Dimensions:
    """Every bound starts here, so this is where a scene outside the theorems is refused."""
    mesh.check_casts_shadows()
    depth = float(camera.project(mesh.vertices)[2].min())
    return Dimensions(
        mesh.area, mesh.diameter, mesh.albedo.largest, depth, camera.pixel_side, is_convex(mesh)
    )


def measure_constants(mesh: Mesh, camera: Camera, progress: Progress = SILENT) -> Constants:
    """The slow ones, χ⋆ and ν⋆, are computed once a mesh; another camera or albedo is answered at once."""
    dimensions = measure_dimensions(mesh, camera)
    peak = None
    sky = None
    if not dimensions.convex:
        peak = longest_gnomon(mesh, progress.part(0, 0.5, "Searching for the longest edges χ⋆"))
        sky = visibility_of(mesh, progress.part(0.5, 1, "Searching for the least visibility ν⋆"))
    constants = dimensions.completed(peak, sky)
    assert constants is not None
    return constants


def rough_constants(mesh: Mesh, camera: Camera, progress: Progress = SILENT) -> Constants:
    """For the order of a bound on direct light. That has no ν⋆ in it, so a safe 0 stands in."""
    dimensions = measure_dimensions(mesh, camera)
    if exact := dimensions.completed(None, None):
        return exact
    peak = roughly_longest_gnomon(mesh, progress.part(0, 1, "Searching for the longest edges χ⋆"))
    return Constants(
        **asdict(dimensions), chi_max=peak.length, chi_light=peak.light, nu_min=0.0, nu_point=None
    )
