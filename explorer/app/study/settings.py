"""Everything that the user can set. It is frozen, so a copy serves as a request or an undo step."""

from __future__ import annotations

from dataclasses import dataclass, field, fields, replace
from typing import Annotated, Any, Literal

from msgspec import Meta

from explorer.app.study.cone_options import ConeOptions
from explorer.app.study.fault_settings import FaultSettings
from explorer.app.study.photo_options import PhotoOptions
from explorer.app.study.shadow_map_settings import SHADOW_MAP_COLOURINGS, SHADOW_MAP_PAGE, ShadowMapSettings
from explorer.app.study.world_settings import WorldSettings
from explorer.base.errors import InputError
from explorer.io.meshes.samples import Sample
from explorer.mesh.points import SurfacePoint
from explorer.scene.camera import Camera, Vector, as_vector
from explorer.scene.lighting import WHITE, Lamp, Lighting, unit_direction
from explorer.scene.scene import FACTS, Scene
from explorer.scene.source import OpenedMesh

Colouring = Literal[
    "shading",
    "states",
    "visibility",
    "albedo",
    "bounced",
    "difference",
    "hours",
    "shadow_map",
    "shadow_map_errors",
]
Layer = Literal["gnomon", "boundary", "hidden", "light", "frustum", "wireframe", "faults", "creases", "axes"]
PickerMap = Literal["none", "gnomon", "sky", "ratio", "epsilon", "lights"]
PathKind = Literal["orbit", "day", "bookmarks", "sun"]
Staged = Literal["auto", "viewport", "sphere", "image", "plot", "pictures"]
"""What has the large area. The last two are the open page's; with auto, that page decides."""
ImageMode = Literal["image", "sum", "basis"]
"""What the image shows on the stage. An image under harmonics stands beside the true one there."""


DEFAULT_AMBIENT = 0.1
DEFAULT_LIGHT = (-50.0, 35.0)
MOST_STOPS = 20
OTHER_LIGHT_OFFSET = 20.0
"""Degrees of azimuth from u to u′ at first, so that each has room on the picker."""


@dataclass(frozen=True)
class Clip:
    """The viewport hides what lies more than `offset` radii from the mesh's centre along `normal`."""

    normal: Vector
    offset: Annotated[float, Meta(ge=-1, le=1)] = 0.0

    def __post_init__(self) -> None:
        object.__setattr__(self, "normal", unit_direction(self.normal))


@dataclass(frozen=True, kw_only=True)
class ToolSettings:
    """What is shown, and what the tools are set to. None of it changes the scene or its lighting."""

    other: Vector
    """u′, the second light of the bounds."""
    selected: Annotated[int, Meta(ge=0)] = 0
    """Which of the lighting's lamps is u."""
    unlit: Vector = (0.0, 0.0, 1.0)
    """u while the lighting has no lamp. Shadows are measured for it, but it adds no light."""
    colour: bool = True
    """Whether the object and its image are shown in colour. Cones, bounds and proofs are always grey."""
    exposure: Annotated[float, Meta(ge=-MOST_STOPS, le=MOST_STOPS)] = 0.0
    """In stops: what is shown is 2 to this power times as bright."""
    backdrop: bool = True
    """Whether an environment stands behind the object in the viewport."""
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
    image_view: ImageMode = "image"
    epsilon: Annotated[float, Meta(gt=0, lt=1)] = 0.01
    """The accuracy for which images are counted."""
    sweep_step: Annotated[float, Meta(gt=0, le=60)] = 10.0
    cone_options: ConeOptions = field(default_factory=ConeOptions)
    faults: FaultSettings = field(default_factory=FaultSettings)
    world: WorldSettings = field(default_factory=WorldSettings)
    photo: PhotoOptions = field(default_factory=PhotoOptions)
    shadow_map: ShadowMapSettings = field(default_factory=ShadowMapSettings)

    def __post_init__(self) -> None:
        object.__setattr__(self, "other", unit_direction(self.other))
        object.__setattr__(self, "unlit", unit_direction(self.unlit))
        if self.probe is not None:
            face, weights = self.probe
            if face < 0 or len(weights) != 3 or not all(-1e-3 <= weight <= 1.001 for weight in weights):
                raise InputError("the probe is not on a face")

    @property
    def tab(self) -> str:
        return self.panel.partition("/")[0]

    @property
    def shows_shadow_map(self) -> bool:
        return self.colouring in SHADOW_MAP_COLOURINGS or self.panel == SHADOW_MAP_PAGE


@dataclass(frozen=True, kw_only=True)
class Settings(ToolSettings):
    scene: Scene
    lighting: Lighting

    def __post_init__(self) -> None:
        super().__post_init__()
        lamps = self.lighting.lamps
        object.__setattr__(self, "selected", min(self.selected, max(len(lamps) - 1, 0)))
        is_night = self.world.sun is not None and not self.world.sun.is_up
        shining = [not (is_night and self.is_sun(lamp)) for lamp in lamps]
        if shining != [lamp.shines for lamp in lamps]:
            lamps = tuple(replace(lamp, shines=shines) for lamp, shines in zip(lamps, shining, strict=True))
            object.__setattr__(self, "lighting", replace(self.lighting, lamps=lamps))

    @property
    def lamp(self) -> Lamp:
        """The selected one, whose shadows are measured. With no lamp, it is one of no strength at `unlit`."""
        lamps = self.lighting.lamps
        return lamps[self.selected] if lamps else Lamp(self.unlit, strength=0.0)

    @property
    def light(self) -> Vector:
        """u: the direction of the `lamp`, in the mesh's coordinates."""
        lamps = self.lighting.lamps
        return lamps[self.selected].direction if lamps else self.unlit

    @property
    def gain(self) -> float:
        """The factor that the `exposure` gives."""
        return 2.0**self.exposure

    @property
    def display_gain(self) -> float:
        """The factor of an image that is shown: the `gain`, and what a map's own units call for."""
        return self.gain * self.lighting.exposure

    @property
    def in_colour(self) -> bool:
        """Whether the image has three channels. That of a grey object under white light needs only one."""
        return self.colour and (self.lighting.is_coloured or self.scene.mesh.albedo.is_coloured)

    @property
    def has_one_plain_lamp(self) -> bool:
        """Whether the direct light is the paper's: a white point of strength 1 at u, and nothing else."""
        lamp = self.lamp
        alone = len(self.lighting.lamps) == 1 and self.lighting.environment is None
        return alone and lamp.is_point and (lamp.strength, lamp.colour) == (1, WHITE)

    @property
    def strongest_of_map(self) -> Vector | None:
        """The direction of the map's sun, or of what stands out like one. None for a soft map."""
        environment = self.lighting.environment
        if environment is None or (sun := environment.map.sun) is None:
            return None
        return as_vector(sun @ environment.axes(self.scene.compass))

    @property
    def light_name(self) -> str:
        """What u is, in words that can stand in a sentence."""
        lamps = self.lighting.lamps
        if not lamps:
            is_strongest = self.light == self.strongest_of_map
            return "the map's strongest light" if is_strongest else "a light where no lamp is"
        name = f"lamp {self.selected + 1}" if len(lamps) > 1 else "the lamp"
        return name if self.lamp.is_point else f"the centre of {name}"

    def is_sun(self, lamp: Lamp) -> bool:
        """Be that up or down."""
        sun = self.world.sun
        return sun is not None and bool(abs(sun.light(self.scene.compass) - lamp.direction).max() < 1e-9)

    @property
    def sunlit(self) -> bool:
        """Whether the selected lamp is the sun."""
        return bool(self.lighting.lamps) and self.is_sun(self.lamp)

    @property
    def night(self) -> bool:
        return not self.lamp.shines

    def value(self, name: str) -> Any:
        """Of anything that `changed` takes."""
        if name in FACTS:
            return getattr(self.scene, name)
        return getattr(self.lighting if name in _OF_LIGHTING else self, name)

    def changed(self, **changes: Any) -> Settings:
        """Like `replace`, but it also takes `light`, and the fields of the scene and of the lighting."""
        if "light" in changes:
            light = changes.pop("light")
            return self.changed(**changes).with_lamp(direction=light)
        for part, names in (("scene", FACTS), ("lighting", _OF_LIGHTING)):
            if inner := {name: changes.pop(name) for name in names if name in changes}:
                changes[part] = replace(changes.get(part, getattr(self, part)), **inner)
        return replace(self, **changes)

    def with_lamp(self, **changes: Any) -> Settings:
        """With these fields of the selected lamp changed."""
        lamp = replace(self.lamp, **changes)
        lamps = self.lighting.lamps
        if not lamps:
            return replace(self, unlit=lamp.direction)
        return self.changed(lamps=(*lamps[: self.selected], lamp, *lamps[self.selected + 1 :]))


_OF_LIGHTING = tuple(one.name for one in fields(Lighting))
TOOL_SETTINGS = tuple(one.name for one in fields(ToolSettings))


def first_settings(opened: OpenedMesh, sample: Sample | None = None) -> Settings:
    """A sample opens in the view and the light that show it best. u′ starts a little beside u."""
    view = sample.view if sample else (0.0, 0.0)
    up: Any = sample.up if sample else "y"
    azimuth, elevation = sample.light if sample else DEFAULT_LIGHT
    camera = Camera.framing(opened.mesh, view, up)
    return Settings(
        scene=Scene(opened.mesh, camera, source=opened.source, up=up),
        lighting=Lighting.of(camera.light(azimuth, elevation), ambient=DEFAULT_AMBIENT),
        other=as_vector(camera.light(azimuth + OTHER_LIGHT_OFFSET, elevation)),
    )
