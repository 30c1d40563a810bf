"""The settings for building, reducing and testing a cone."""

from dataclasses import dataclass
from typing import Annotated, Literal

from msgspec import Meta

from explorer.cones.interval import DEFAULT_PRECISION, FINEST_PRECISION

Fraction = Annotated[float, Meta(gt=0, lt=1)]
Count = Annotated[int, Meta(ge=1, le=1_000_000)]
Side = Annotated[int, Meta(ge=1, le=4096)]
Angles = tuple[Annotated[float, Meta(ge=-180, le=180)], Annotated[float, Meta(ge=-90, le=90)]]
NamedLights = Literal["grid648", "grid2592", "yale19", "yale64"]


@dataclass(frozen=True)
class ConeOptions:
    """A mesh is named by a path or as a sample. α, the bounces and the camera's pose are the study's."""

    source: Literal["mesh", "photographs"] = "mesh"
    lights: Literal["even", "adaptive", "file"] | NamedLights = "even"
    count: Count = 648
    """Of an even spread."""
    target: Fraction = 0.15
    """The ε at which no more lights are added."""
    certify: bool = False
    """Whether δ is proved, in place of measuring ε. Adaptive lights then go on until `delta` or `most`."""
    delta: Fraction = 0.3
    most: Count = 5000
    light_file: str = ""
    size: Side = 40
    """The longer side of a mesh's images."""
    measure: bool = True
    photos: str = ""
    photo_size: Side | None = None
    srgb: bool | None = None
    photograph: Count = 1
    """Which of a stack is shown, where no light chooses one."""

    gamma: Fraction = 0.11
    method: Literal["fast", "convex"] = "fast"
    view: Literal["parts", "basis", "spectrum", "convergence", "worst", "curves"] = "parts"
    curves: Literal["cone", "ambient", "meshes"] = "cone"
    """What differs between the curves of complexity against γ."""

    test: Literal["live", "mix", "mesh", "file"] = "live"
    mix: Annotated[tuple[Angles, ...], Meta(max_length=100)] = ((70.0, 10.0), (0.0, -50.0))
    """Lights that shine beside u, as azimuth and elevation from the camera."""
    other_mesh: str = "face2"
    test_file: str = ""
    test_srgb: bool | None = None
    noise: Annotated[float, Meta(ge=0, le=1)] = 0.0
    tau: Annotated[float, Meta(gt=0, lt=90)] | None = None
    eta: Annotated[float, Meta(ge=0, le=1e6)] | None = None
    prove: bool = True
    precision: Annotated[float, Meta(ge=FINEST_PRECISION, le=90)] = DEFAULT_PRECISION
    """Degrees between a proof's two bounds."""
    try_bounces: bool = True
    """Whether a scene without bounces is tried with them too, before an image is rejected."""

    impostors: tuple[str, ...] = ()
    """Against the open mesh. With none, one of the sample faces is tried against the others."""
    align_impostors: bool = False
    """Whether another mesh's pose is first fitted to the subject."""
    roc_lights: Count | NamedLights = "grid2592"
    positives: Count = 1000
    negatives: Count = 3000
    roc_reduced: bool = True
    roc_proofs: Count = 400
    """How many of each lighting's images are also tried against the cone of all lights."""
