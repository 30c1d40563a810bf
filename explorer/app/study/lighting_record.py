"""Lightings, their maps and bookmarks as a study's file holds them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Annotated

import numpy as np
from msgspec import Meta

from explorer.app.study.bookmark import Bookmark
from explorer.app.study.linked_files import MapProblem, find_linked, link_to
from explorer.base.errors import InputError
from explorer.io.environments import open_environment
from explorer.io.meshes.opening import digest_of
from explorer.scene.camera import Vector
from explorer.scene.environment import DEFAULT_LIGHTS, MOST_LIGHTS, WORKING_WIDTH, Environment, EnvironmentMap
from explorer.scene.generated_skies import SKY_NAMES
from explorer.scene.harmonics import MOST_ORDER
from explorer.scene.lighting import Lamp, Lighting, unit_direction

Index = Annotated[int, Meta(ge=0)]
Maps = Sequence[EnvironmentMap | None]
"""A study's maps, in its order. None is one that the user does without."""


@dataclass(frozen=True)
class MapRecord:
    sky: str | None = None
    relative: str | None = None
    absolute: str | None = None
    sha256: str = ""
    pixels: bytes | None = None
    """For a map that has no file: little-endian float32 RGB, `WORKING_WIDTH` wide."""

    @staticmethod
    def of(held: EnvironmentMap, folder: Path) -> MapRecord:
        source = held.source
        if source.name:
            return MapRecord(source.name)
        if source.path is None:
            return MapRecord(pixels=held.pixels(WORKING_WIDTH).astype("<f4").tobytes())
        return MapRecord(None, *link_to(source.path, folder), source.digest)

    def found(self, index: int, study: Path) -> EnvironmentMap:
        if self.sky in SKY_NAMES:
            return open_environment(self.sky).map
        if self.pixels is None:
            names = self.relative, self.absolute or self.sky
            return find_linked(study, "map", names, self._open_if_same, partial(MapProblem, index))
        try:
            return open_environment(np.frombuffer(self.pixels, "<f4").reshape(-1, WORKING_WIDTH, 3)).map
        except ValueError as error:
            raise InputError(f"{study}: the study is damaged: a map's pixels are not a map") from error

    def _open_if_same(self, place: Path) -> EnvironmentMap | None:
        return open_environment(place).map if digest_of(place) == self.sha256 else None


@dataclass(frozen=True)
class EnvironmentRecord:
    map: Index
    """Its place among the study's maps."""
    turn: Annotated[float, Meta(ge=-1e300, le=1e300)] = 0.0
    strength: Annotated[float, Meta(ge=0, le=1e300)] = 1.0
    light_count: Annotated[int, Meta(ge=1, le=MOST_LIGHTS)] = DEFAULT_LIGHTS


@dataclass(frozen=True)
class LightingRecord:
    lamps: tuple[Lamp, ...] = ()
    ambient: Annotated[float, Meta(ge=0, le=1e300)] = 0.0
    environment: EnvironmentRecord | None = None
    harmonics: Annotated[int, Meta(ge=0, le=MOST_ORDER)] | None = None
    unshadowed: bool = False

    @staticmethod
    def of(lighting: Lighting, maps: list[EnvironmentMap]) -> LightingRecord:
        """Its map is added to `maps`, unless it is there already."""
        record = None
        if (environment := lighting.environment) is not None:
            if environment.map not in maps:
                maps.append(environment.map)
            index = maps.index(environment.map)
            record = EnvironmentRecord(index, environment.turn, environment.strength, environment.light_count)
        return LightingRecord(
            lighting.lamps, lighting.ambient, record, lighting.harmonics, lighting.unshadowed
        )

    def lighting(self, maps: Maps, light: Vector) -> Lighting:
        """If its only light is a map that the user does without, a lamp at `light` takes its place."""
        lamps = self.lamps
        environment = None
        if (record := self.environment) is not None:
            if record.map >= len(maps):
                raise InputError("a lighting names a map that the study does not list")
            if (held := maps[record.map]) is None:
                lamps = lamps or (Lamp(light),)
            else:
                environment = Environment(held, record.turn, record.strength, record.light_count)
        return Lighting(lamps, self.ambient, environment, self.harmonics, self.unshadowed)


@dataclass(frozen=True)
class BookmarkRecord:
    light: Vector
    note: str = ""
    lighting: LightingRecord | None = None
    selected: Index = 0

    def __post_init__(self) -> None:
        unit_direction(self.light)

    @staticmethod
    def of(bookmark: Bookmark, maps: list[EnvironmentMap]) -> BookmarkRecord:
        lighting = LightingRecord.of(bookmark.lighting, maps) if bookmark.lighting else None
        return BookmarkRecord(bookmark.light, bookmark.note, lighting, bookmark.selected)

    def bookmark(self, maps: Maps) -> Bookmark:
        lighting = self.lighting.lighting(maps, self.light) if self.lighting else None
        return Bookmark(self.light, self.note, lighting, self.selected)
