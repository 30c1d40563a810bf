"""Everything that the user can set. It is frozen, so a copy serves as a request, an undo step or a file."""

from dataclasses import dataclass, field
from typing import Annotated, Any, Literal

from msgspec import Meta

from explorer.app.study.cone_options import ConeOptions
from explorer.app.study.photo_options import PhotoOptions
from explorer.app.study.world_settings import WorldSettings
from explorer.base.errors import InputError
from explorer.io.meshes.samples import Sample
from explorer.mesh.mesh import Mesh
from explorer.mesh.points import SurfacePoint
from explorer.scene.arrangement import Arrangement
from explorer.scene.camera import Camera, Vector, as_vector
from explorer.scene.compass import Compass
from explorer.scene.directions import as_light

Colouring = Literal["shading", "states", "visibility", "albedo", "bounced", "difference", "hours"]
Layer = Literal["gnomon", "boundary", "hidden", "light", "frustum", "wireframe", "faults", "creases", "axes"]
PickerMap = Literal["none", "gnomon", "sky", "ratio", "epsilon"]
PathKind = Literal["orbit", "day", "bookmarks", "sun"]
Staged = Literal["auto", "viewport", "sphere", "image", "plot", "pictures"]
"""What has the large area. The last two are the open page's; with auto, that page decides."""
Up = Literal["x", "y", "z", "-x", "-y", "-z"]

DEFAULT_LIGHT = (-50.0, 35.0)
OTHER_LIGHT_OFFSET = 20.0
"""Degrees of azimuth from u to u′ at first, so that each has room on the picker."""


@dataclass(frozen=True)
class Clip:
    """The viewport hides what lies more than `offset` radii from the mesh's centre along `normal`."""

    normal: Vector
    offset: Annotated[float, Meta(ge=-1, le=1)] = 0.0

    def __post_init__(self) -> None:
        object.__setattr__(self, "normal", _direction(self.normal))


@dataclass(frozen=True)
class Settings:
    camera: Camera
    light: Vector
    """u, in the mesh's coordinates."""
    other: Vector
    """u′, the second light of the bounds."""
    up: Up = "y"
    ambient: Annotated[float, Meta(ge=0, le=1e6)] = 0.1
    bounces: Annotated[int, Meta(ge=0, le=1000)] | Literal["all"] = 0
    albedo: Annotated[float, Meta(gt=0, le=1)] | None = None
    """With None, the file's own."""
    colouring: Colouring = "shading"
    layers: frozenset[Layer] = frozenset({"gnomon", "boundary", "light"})
    viewpoint: Literal["free", "light", "camera"] = "free"
    clip: Clip | None = None
    picker_map: PickerMap = "none"
    probe: SurfacePoint | None = None
    path: PathKind = "orbit"
    panel: str = "inspect"
    """The tab that is open, and after a slash its page."""
    stage: Staged = "auto"
    epsilon: Annotated[float, Meta(gt=0, lt=1)] = 0.01
    """The accuracy for which images are counted."""
    sweep_step: Annotated[float, Meta(gt=0, le=60)] = 10.0
    cone_options: ConeOptions = field(default_factory=ConeOptions)
    world: WorldSettings = field(default_factory=WorldSettings)
    photo: PhotoOptions = field(default_factory=PhotoOptions)

    def __post_init__(self) -> None:
        for name in ("light", "other"):
            object.__setattr__(self, name, _direction(getattr(self, name)))
        if self.probe is not None:
            face, weights = self.probe
            if face < 0 or len(weights) != 3 or not all(-1e-3 <= weight <= 1.001 for weight in weights):
                raise InputError("the probe is not on a face")

    @property
    def tab(self) -> str:
        return self.panel.partition("/")[0]

    @property
    def compares(self) -> bool:
        """Whether u′ is in use."""
        return self.tab == "bounds" or self.colouring == "difference"

    @property
    def compass(self) -> Compass:
        return Compass(self.up, self.world.north)

    @property
    def arrangement(self) -> Arrangement:
        return Arrangement(self.up, self.world.ground, self.world.hidden)

    @property
    def sunlit(self) -> bool:
        """Whether the light is the sun, be that up or down."""
        sun = self.world.sun
        return sun is not None and bool(abs(sun.light(self.compass) - self.light).max() < 1e-9)

    @property
    def night(self) -> bool:
        return self.world.sun is not None and not self.world.sun.is_up and self.sunlit

    @property
    def shines(self) -> bool:
        """The bounds and the cones are about directions, and take even a sun that is down for one."""
        return not self.night or self.compares or self.tab == "cones"


def _direction(vector: Any) -> Vector:
    """A unit vector is kept to the last bit, so that copying settings never changes them."""
    direction = as_light(vector)
    return as_vector(vector if abs(direction - vector).max() <= 1e-14 else direction)


def settings_for(camera: Camera, light: tuple[float, float] = DEFAULT_LIGHT, **others: Any) -> Settings:
    """With u at an azimuth and elevation from the camera, and u′ a little beside it."""
    beside = camera.light(light[0] + OTHER_LIGHT_OFFSET, light[1])
    return Settings(camera, as_vector(camera.light(*light)), as_vector(beside), **others)


def first_settings(mesh: Mesh, sample: Sample | None = None) -> Settings:
    """A sample opens in the view and the light that show it best."""
    if sample is None:
        return settings_for(Camera.framing(mesh))
    return settings_for(Camera.framing(mesh, sample.view, sample.up), sample.light, up=sample.up)
