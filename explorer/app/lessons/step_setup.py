"""The scene that a lesson's step sets. It depends on the step alone, never on the steps before it."""

from dataclasses import fields, replace
from typing import Annotated, Any, Literal, get_args

import msgspec
import numpy as np
from msgspec import Meta, Struct

from explorer.app.study.cone_options import Angles, ConeOptions, Side
from explorer.app.study.settings import (
    MOST_STOPS,
    Colouring,
    ImageMode,
    Layer,
    PathKind,
    PickerMap,
    Settings,
    Staged,
)
from explorer.app.study.start import direction_of, with_options
from explorer.app.study.study import StudyContents
from explorer.bounds.grid import FINEST_STEP
from explorer.cones.cone import check_size
from explorer.io.environments import open_environment
from explorer.scene.camera import Vector
from explorer.scene.directions import as_light
from explorer.scene.environment import DEFAULT_LIGHTS, MOST_LIGHTS, Environment
from explorer.scene.harmonics import MOST_ORDER
from explorer.scene.lighting import LARGEST_SIZE, LightFrame, colour_from_hex
from explorer.scene.lighting_options import GivenLamp, LightingOptions
from explorer.scene.options import SceneOptions
from explorer.scene.scene import FACTS, Up
from explorer.scene.source import OpenedMesh
from explorer.shadows.sides import SideRule, announce_sides

Light = Annotated[tuple[float, ...], Meta(min_length=2, max_length=3)]
Panel = Literal[
    "inspect",
    "inspect/lighting",
    "bounds/pair",
    "bounds/curve",
    "bounds/slack",
    "bounds/sweep",
    "bounds/count",
    "cones/build",
    "cones/reduce",
    "cones/verify",
    "cones/compare",
    "cones/shape",
]
Shown = Literal["controls", "image", "figures"]
"""What a step can keep beside its subject, the sphere and its text: the open tab, and the two side panels."""
EVERY_PANEL: frozenset[Shown] = frozenset(get_args(Shown))
_Shift = Annotated[float, Meta(ge=-100, le=100)]
_Factor = Annotated[float, Meta(ge=0, le=1e6)]
_AS_THEY_ARE = (
    "colouring",
    "layers",
    "viewpoint",
    "path",
    "panel",
    "stage",
    "image_view",
    "backdrop",
    "epsilon",
    "sweep_step",
)


class StepLamp(Struct, frozen=True, forbid_unknown_fields=True):
    light: Light
    strength: _Factor = 1.0
    size: Annotated[float, Meta(ge=0, le=LARGEST_SIZE)] = 0.0
    colour: str = "ffffff"

    def __post_init__(self) -> None:
        if fault := _fault_in("light", self.light):
            raise ValueError(f"light: {fault}")
        colour_from_hex(self.colour)

    @property
    def given(self) -> GivenLamp:
        return GivenLamp(self.light, self.strength, self.size, colour_from_hex(self.colour))


class StepSetup(Struct, frozen=True, forbid_unknown_fields=True, kw_only=True):
    """Whatever is None is as it would be if the mesh had just been opened."""

    mesh: str = ""
    up: Up | None = None
    view: Angles | None = None
    zoom: Annotated[float, Meta(ge=0.1, le=100)] = 0.85
    """Under 1, to leave room for the light's arrow and the viewport's tools."""
    pan: tuple[_Shift, _Shift] = (0.0, 0.0)
    size: Side | None = None
    frame: LightFrame | None = None
    light: Light | None = None
    other: Light | None = None
    lamps: Annotated[tuple[StepLamp, ...], Meta(max_length=100)] = ()
    """In place of the one `light`."""
    selected: Annotated[int, Meta(ge=1)] = 1
    environment: str = ""
    turn: Annotated[float, Meta(ge=-360, le=360)] = 0.0
    environment_strength: _Factor = 1.0
    light_count: Annotated[int, Meta(ge=1, le=MOST_LIGHTS)] = DEFAULT_LIGHTS
    harmonics: Annotated[int, Meta(ge=0, le=MOST_ORDER)] | Literal["off"] = "off"
    unshadowed: bool = False
    colour: bool | None = None
    exposure: Annotated[float, Meta(ge=-MOST_STOPS, le=MOST_STOPS)] | None = None
    backdrop: bool | None = None
    ambient: _Factor | None = None
    bounces: Annotated[int, Meta(ge=0, le=1000)] | Literal["all"] | None = None
    albedo: Annotated[float, Meta(gt=0, le=1)] | None = None
    colouring: Colouring | None = None
    layers: frozenset[Layer] | None = None
    viewpoint: Literal["free", "light", "camera"] | None = None
    probe: Vector | None = None
    map: PickerMap | None = None
    path: PathKind | None = None
    panel: Panel = "inspect"
    stage: Staged | None = None
    image_view: ImageMode | None = None
    show: frozenset[Shown] | None = None
    epsilon: Annotated[float, Meta(ge=1e-12, lt=1)] | None = None
    sweep_step: Annotated[float, Meta(ge=FINEST_STEP, le=60)] | None = None
    cones: dict[str, Any] = {}
    run: Literal["nothing", "sweep", "count", "build", "reduce", "compare"] = "nothing"

    def __post_init__(self) -> None:
        for name in ("light", "other", "probe"):
            if (numbers := getattr(self, name)) is not None and (fault := _fault_in(name, numbers)):
                raise ValueError(f"{name}: {fault}")
        if self.selected > max(len(self.lamps), 1):
            raise ValueError(f"selected: there is no lamp {self.selected}")
        if unknown := set(self.cones) - {field.name for field in fields(ConeOptions)}:
            raise ValueError(f"cones.{min(unknown)}: there is no such field")

    @property
    def cone_options(self) -> ConeOptions:
        return msgspec.convert(self.cones, ConeOptions)

    def check_sizes(self) -> None:
        """Refuse now what the step's run would refuse in front of the class, as the command line does."""
        options = self.cone_options
        shape = options.size, options.size
        if self.makes_cone and options.source == "mesh" and options.lights == "even":
            check_size(shape, options.count, "cones.count")
        if self.run == "compare":
            check_size(shape, options.positives + options.negatives, "cones.positives and cones.negatives")
        if self.run == "compare" and isinstance(options.roc_lights, int):
            check_size(shape, options.roc_lights, "cones.roc_lights")

    @property
    def shown(self) -> frozenset[Shown]:
        """By default the open tab, unless that is Inspect."""
        if self.show is not None:
            return self.show
        return frozenset({"controls"} if self.panel != "inspect" else ())

    @property
    def makes_cone(self) -> bool:
        return self.run in ("build", "reduce")

    def contents(self, opened: OpenedMesh) -> StudyContents:
        size = None if self.size is None else (self.size, self.size)
        facts = {name: getattr(self, name) for name in FACTS if name in self.__struct_fields__}
        options = SceneOptions.of(
            self.light, frame=self.frame, ambient=self.ambient, view=self.view, size=size, **facts
        )
        options = replace(options, lighting=self._lighting(), colour=self.colour, exposure=self.exposure)
        contents = with_options(StudyContents.of(opened), options)
        changes = {name: value for name in _AS_THEY_ARE if (value := getattr(self, name)) is not None}
        if self.other is not None:
            changes["other"] = direction_of(self.other, contents.settings, self.frame)
        if self.probe is not None:
            scene = contents.settings.scene
            side = SideRule(scene.up, scene.camera.eye, camera_first=True).choose(
                scene.model, np.array(self.probe)
            )
            announce_sides(scene.model, [side])
            changes["probe"] = side.point
        changes["selected"] = self.selected - 1
        settings = replace(contents.settings, cone_options=self.cone_options, picker_map=self._map, **changes)
        view = contents.view.zoomed(self.zoom).panned(np.array(self.pan))
        return replace(contents, settings=settings, view=view)

    def _lighting(self) -> LightingOptions:
        lamps = tuple(lamp.given for lamp in self.lamps)
        environment = None
        if self.environment:
            opened = open_environment(self.environment).map
            environment = Environment(opened, self.turn, self.environment_strength, self.light_count)
            lamps = lamps or ((GivenLamp(self.light),) if self.light else ())
        order = None if self.harmonics == "off" else self.harmonics
        return LightingOptions(lamps, environment, harmonics=order, unshadowed=self.unshadowed or None)

    @property
    def staged_view(self) -> str:
        """What the image shows on the stage, if it is there. Harmonics put it there by default."""
        is_approximated = self.harmonics != "off" or self.unshadowed
        if (self.stage or ("image" if is_approximated else "auto")) != "image":
            return ""
        view = self.image_view or "image"
        return "harmonics" if view == "image" and is_approximated else view

    @property
    def _map(self) -> PickerMap:
        """By default, the one that the window turns to when a user does the same."""
        if self.map or self.probe:
            return self.map or "sky"
        if self.makes_cone and self.cone_options.measure and not self.cone_options.certify:
            return "epsilon"
        return "ratio" if self.run == "sweep" else "none"


def recipe_of(settings: Settings) -> tuple[object, ...]:
    """Equal for settings under which a mesh gets the same cone, and the same reduction of it."""
    names = (
        "source",
        "lights",
        "count",
        "target",
        "light_file",
        "size",
        "measure",
        "certify",
        "delta",
        "most",
        "gamma",
        "method",
    )
    options = (getattr(settings.cone_options, name) for name in names)
    return settings.scene.fingerprint, settings.lighting.ambient, *options


def _fault_in(name: str, numbers: tuple[float, ...]) -> str:
    if not np.isfinite(numbers).all():
        return "its numbers must be finite"
    if len(numbers) == 2:
        return "the elevation must be from -90 to 90" if abs(numbers[1]) > 90 else ""
    try:
        if name != "probe":
            as_light(numbers)
    except ValueError as error:
        return str(error)
    return ""
