"""A study's settings as its file holds them. docs/files.md has the layout."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Annotated, Any, Literal

import msgspec
import numpy as np
from msgspec import Meta

from explorer.app.study.settings import DEFAULT_AMBIENT, TOOL_SETTINGS, Settings, ToolSettings
from explorer.scene.camera import Camera, Vector
from explorer.scene.lighting import Lighting, unit_direction
from explorer.scene.scene import Scene, Up
from explorer.scene.source import OpenedMesh


@dataclass(frozen=True)
class _World:
    north: Annotated[float, Meta(ge=-1e6, le=1e6)] = 0.0
    ground: bool = False
    hidden: tuple[str, ...] = ()


@dataclass(frozen=True)
class SceneRecord:
    """The scene and its lighting. In the file, its keys stand among those of the `ToolSettings`."""

    camera: Camera
    light: Vector
    up: Up = "y"
    ambient: Annotated[float, Meta(ge=0, le=1e6)] = DEFAULT_AMBIENT
    bounces: Annotated[int, Meta(ge=0, le=1000)] | Literal["all"] = 0
    albedo: Annotated[float, Meta(gt=0, le=1)] | None = None
    world: _World = field(default_factory=_World)

    def __post_init__(self) -> None:
        unit_direction(self.light)

    @staticmethod
    def of(scene: Scene, lighting: Lighting) -> SceneRecord:
        return SceneRecord(
            camera=scene.camera,
            light=lighting.lamps[0].direction,
            up=scene.up,
            ambient=lighting.ambient,
            bounces=scene.bounces,
            albedo=scene.albedo,
            world=_World(scene.north, scene.ground, scene.hidden),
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
        )
        return scene.reopened(opened)

    def lighting(self) -> Lighting:
        return Lighting.of(self.light, ambient=self.ambient)


def settings_as_json(settings: Settings) -> dict[str, Any]:
    scene = _as_json(SceneRecord.of(settings.scene, settings.lighting))
    tools = _as_json({name: getattr(settings, name) for name in TOOL_SETTINGS})
    return scene | tools | {"world": scene["world"] | tools["world"]}


def settings_from(record: SceneRecord, tools: ToolSettings, opened: OpenedMesh) -> Settings:
    others = {name: getattr(tools, name) for name in TOOL_SETTINGS}
    return Settings(scene=record.scene(opened), lighting=record.lighting(), **others)


def plain_number(value: Any) -> Any:
    """Any setting may have come from a computation, and so be one of NumPy's numbers."""
    if isinstance(value, np.generic | np.ndarray):
        return value.tolist()
    raise NotImplementedError(f"a study cannot hold a {type(value).__name__}")


def _as_json(value: Any) -> dict[str, Any]:
    return msgspec.to_builtins(value, enc_hook=plain_number, order="deterministic")
