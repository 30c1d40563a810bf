"""A study's settings as its file holds them. docs/reference/mesh-files.md has the layout."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Annotated, Any, Literal

import msgspec
import numpy as np
from msgspec import Meta

from explorer.app.study.lighting_record import LightingRecord, Maps
from explorer.app.study.settings import DEFAULT_AMBIENT, TOOL_SETTINGS, Settings, ToolSettings
from explorer.base.errors import InputError
from explorer.scene.arrangement import Glass
from explorer.scene.camera import Camera, Vector
from explorer.scene.environment import EnvironmentMap
from explorer.scene.lighting import Lighting, unit_direction
from explorer.scene.scene import Scene, Up
from explorer.scene.source import OpenedMesh


@dataclass(frozen=True)
class _World:
    north: Annotated[float, Meta(ge=-1e6, le=1e6)] = 0.0
    ground: bool = False
    hidden: tuple[str, ...] = ()
    glass: Glass = "opaque"
    shadowless: tuple[str, ...] = ()


@dataclass(frozen=True)
class SceneRecord:
    """The scene and its lighting. In the file, its keys stand among those of the `ToolSettings`."""

    camera: Camera
    lighting: LightingRecord | None = None
    up: Up = "y"
    bounces: Annotated[int, Meta(ge=0, le=1000)] | Literal["all"] = 0
    albedo: Annotated[float, Meta(gt=0, le=1)] | None = None
    world: _World = field(default_factory=_World)
    light: Vector | None = None
    ambient: Annotated[float, Meta(ge=0, le=1e6)] = DEFAULT_AMBIENT
    """Versions 1 and 2 had these two in place of the `lighting`."""

    def __post_init__(self) -> None:
        if self.light is not None:
            unit_direction(self.light)
        elif self.lighting is None:
            raise InputError("it has no lighting")

    @staticmethod
    def of(scene: Scene, lighting: LightingRecord) -> SceneRecord:
        return SceneRecord(
            camera=scene.camera,
            lighting=lighting,
            up=scene.up,
            bounces=scene.bounces,
            albedo=scene.albedo,
            world=_World(scene.north, scene.ground, scene.hidden, scene.glass, scene.shadowless),
        )

    def scene(self, opened: OpenedMesh) -> Scene:
        scene = Scene(
            opened.mesh,
            self.camera,
            self.bounces,
            up=self.up,
            north=self.world.north,
            ground=self.world.ground,
            hidden=self.world.hidden,
            albedo=self.albedo,
            glass=self.world.glass,
            shadowless=self.world.shadowless,
        )
        return scene.reopened(opened)


def settings_as_json(settings: Settings, maps: list[EnvironmentMap]) -> dict[str, Any]:
    """The lighting's map is added to `maps`."""
    scene = _as_json(SceneRecord.of(settings.scene, LightingRecord.of(settings.lighting, maps)))
    del scene["light"], scene["ambient"]
    tools = _as_json({name: getattr(settings, name) for name in TOOL_SETTINGS})
    return scene | tools | {"world": scene["world"] | tools["world"]}


def settings_from(record: SceneRecord, tools: ToolSettings, opened: OpenedMesh, maps: Maps) -> Settings:
    others = {name: getattr(tools, name) for name in TOOL_SETTINGS}
    if record.lighting is None:
        lighting = Lighting.of(record.light or (), ambient=record.ambient)
    else:
        lighting = record.lighting.lighting(maps, tools.unlit)
    return Settings(scene=record.scene(opened), lighting=lighting, **others)


def plain_number(value: Any) -> Any:
    """Any setting may have come from a computation, and so be one of NumPy's numbers."""
    if isinstance(value, np.generic | np.ndarray):
        return value.tolist()
    raise NotImplementedError(f"a study cannot hold a {type(value).__name__}")


def _as_json(value: Any) -> dict[str, Any]:
    return msgspec.to_builtins(value, enc_hook=plain_number, order="deterministic")
