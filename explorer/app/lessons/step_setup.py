"""The scene that a lesson's step sets. It depends on the step alone, never on the steps before it."""

from dataclasses import fields, replace
from typing import Annotated, Any, Literal, NamedTuple, get_args

import msgspec
import numpy as np
from msgspec import Meta, Struct

from explorer.app.lessons.study_settings import check_keys, with_facts, with_tools
from explorer.app.study.cone_options import Angles, ConeOptions, Side
from explorer.app.study.lighting_record import BookmarkRecord
from explorer.app.study.settings import (
    MOST_STOPS,
    ImageMode,
    PickerMap,
    Settings,
    Staged,
)
from explorer.app.study.start import direction_of, with_options
from explorer.app.study.study import StudyContents
from explorer.app.study.view import View
from explorer.base.errors import InputError
from explorer.bounds.grid import FINEST_STEP
from explorer.cones.cone import check_size
from explorer.io.environments import open_environment
from explorer.mesh.points import SurfacePoint
from explorer.scene.camera import Vector
from explorer.scene.directions import as_light
from explorer.scene.environment import DEFAULT_LIGHTS, MOST_LIGHTS, Environment
from explorer.scene.harmonics import MOST_ORDER
from explorer.scene.lighting import LARGEST_SIZE, LightFrame, colour_from_hex
from explorer.scene.lighting_options import GivenLamp, LightingOptions
from explorer.scene.options import SceneOptions
from explorer.scene.scene import Scene, Up
from explorer.scene.source import OpenedMesh, Orientation
from explorer.shadows.sides import SideRule, announce_sides

Light = Annotated[tuple[float, ...], Meta(min_length=2, max_length=3)]
Panel = Literal[
    "inspect",
    "inspect/lighting",
    "inspect/shadow-map",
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
    "photograph",
]
Shown = Literal["controls", "image", "figures"]
"""What a step can keep beside its subject, the sphere and its text: the open tab, and the two side panels."""
EVERY_PANEL: frozenset[Shown] = frozenset(get_args(Shown))
_Shift = Annotated[float, Meta(ge=-100, le=100)]
_Factor = Annotated[float, Meta(ge=0, le=1e6)]
_AS_THEY_ARE = ("panel", "stage", "image_view", "epsilon", "sweep_step")
_OF_BUILD = (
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
    "photos",
    "photo_size",
    "srgb",
)


class StepLamp(Struct, frozen=True, forbid_unknown_fields=True):
    light: Light
    strength: _Factor = 1.0
    size: Annotated[float, Meta(ge=0, le=LARGEST_SIZE)] = 0.0
    colour: str | tuple[_Factor, _Factor, _Factor] = "ffffff"
    """As sRGB text, or as linear red, green and blue."""

    def __post_init__(self) -> None:
        if fault := _fault_in("light", self.light):
            raise ValueError(f"light: {fault}")
        _ = self.given

    @property
    def given(self) -> GivenLamp:
        colour = colour_from_hex(self.colour) if isinstance(self.colour, str) else self.colour
        return GivenLamp(self.light, self.strength, self.size, colour)


class PointOnFace(Struct, frozen=True, forbid_unknown_fields=True):
    """For a probe whose position would not tell its side of a sheet."""

    face: Annotated[int, Meta(ge=0)]
    weights: Vector


class StepSetup(Struct, frozen=True, forbid_unknown_fields=True, kw_only=True):
    """Whatever is None is as it would be if the mesh had just been opened."""

    mesh: str = ""
    orientation: Orientation = "auto"
    repairs: bool = True
    up: Up | None = None
    view: Angles | None = None
    zoom: Annotated[float, Meta(ge=0.1, le=100)] = 0.85
    """Under 1, to leave room for the light's arrow and the viewport's tools."""
    pan: tuple[_Shift, _Shift] = (0.0, 0.0)
    viewport: View | None = None
    """Its whole pose, in place of `zoom` and `pan`."""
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
    ambient: _Factor | None = None
    bounces: Annotated[int, Meta(ge=0, le=1000)] | Literal["all"] | None = None
    albedo: Annotated[float, Meta(gt=0, le=1)] | None = None
    probe: Vector | PointOnFace | None = None
    map: PickerMap | None = None
    bookmarks: Annotated[tuple[BookmarkRecord, ...], Meta(max_length=1000)] = ()
    panel: str = "inspect"
    stage: Staged | None = None
    image_view: ImageMode | None = None
    show: frozenset[Shown] | None = None
    epsilon: Annotated[float, Meta(ge=1e-12, lt=1)] | None = None
    sweep_step: Annotated[float, Meta(ge=FINEST_STEP, le=60)] | None = None
    cones: dict[str, Any] = {}
    run: Literal["nothing", "sweep", "count", "build", "reduce", "compare"] = "nothing"
    study: dict[str, Any] = {}
    """All the step's other keys, which mean what they do in a study."""

    def __post_init__(self) -> None:
        for name in ("light", "other", "probe"):
            if isinstance(numbers := getattr(self, name), tuple) and (fault := _fault_in(name, numbers)):
                raise ValueError(f"{name}: {fault}")
        if not is_panel(self.panel):
            raise ValueError(f"panel: there is no {self.panel!r}; there are {', '.join(get_args(Panel))}")
        if self.selected > max(len(self.lamps), 1):
            raise ValueError(f"selected: there is no lamp {self.selected}")
        if unknown := set(self.cones) - {field.name for field in fields(ConeOptions)}:
            raise ValueError(f"cones.{min(unknown)}: there is no such field")

    @property
    def cone_options(self) -> ConeOptions:
        # Without the copy, msgspec would leave the defaults out when it writes this again.
        return replace(msgspec.convert(self.cones, ConeOptions))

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
        contents = self._lit(self._arranged(opened))
        changes = {name: value for name in _AS_THEY_ARE if (value := getattr(self, name)) is not None}
        if self.other is not None:
            changes["other"] = direction_of(self.other, contents.settings, self.frame)
        if self.probe is not None:
            changes["probe"] = _probed(contents.settings.scene, self.probe)
        changes["selected"] = self.selected - 1
        settings = replace(contents.settings, cone_options=self.cone_options, picker_map=self._map, **changes)
        environment = settings.lighting.environment
        maps = [environment.map] if environment else []
        return StudyContents(
            with_tools(settings, self.study),
            self.viewport or contents.view.zoomed(self.zoom).panned(np.array(self.pan)),
            tuple(bookmark.bookmark(maps) for bookmark in self.bookmarks),
        )

    def _arranged(self, opened: OpenedMesh) -> StudyContents:
        """The scene comes first, since the lights' angles are measured from its camera and its north."""
        size = None if self.size is None else (self.size, self.size)
        options = SceneOptions.of(
            frame=self.frame, view=self.view, size=size, up=self.up, albedo=self.albedo, bounces=self.bounces
        )
        contents = with_options(StudyContents.of(opened), options)
        settings = with_facts(contents.settings, self.study)
        view = View.fitted(opened.mesh, settings.scene.camera) if "camera" in self.study else contents.view
        return StudyContents(settings, view)

    def _lit(self, contents: StudyContents) -> StudyContents:
        """A sun is the light, unless the step gives another."""
        sun = None if self.lamps or self.environment else check_keys(self.study).world.sun
        options = SceneOptions(
            self.light or sun,
            self.frame,
            self.ambient,
            self._lighting(),
            colour=self.colour,
            exposure=self.exposure,
        )
        return with_options(contents, options)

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


def is_panel(name: str) -> bool:
    """Inspect's pages are known only to the window, which opens the first in place of one that it lacks."""
    return name in get_args(Panel) or name.startswith("inspect/")


class Recipe(NamedTuple):
    """Equal for settings under which a mesh gets the same cone, and the same reduction of it."""

    build: tuple[object, ...]
    reduction: tuple[object, ...]


def recipe_of(settings: Settings) -> Recipe:
    options = settings.cone_options
    scene = settings.scene.fingerprint, settings.lighting.ambient
    build = (getattr(options, name) for name in _OF_BUILD)
    return Recipe((*scene, *build), (options.gamma, options.method))


def _probed(scene: Scene, probe: Vector | PointOnFace) -> SurfacePoint:
    if isinstance(probe, PointOnFace):
        if probe.face >= len(scene.shape.faces):
            raise InputError(f"probe: the mesh has no face {probe.face}")
        return SurfacePoint(probe.face, probe.weights)
    side = SideRule(scene.up, scene.camera.eye, camera_first=True).choose(scene.shape, np.array(probe))
    announce_sides(scene.shape, [side])
    return side.point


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
