"""What a user has asked of a lighting, before there is a scene to place its lamps in."""

from __future__ import annotations

from dataclasses import dataclass, replace

from explorer.base.errors import InputError
from explorer.scene.camera import Vector
from explorer.scene.environment import Environment
from explorer.scene.lighting import WHITE, GivenLight, Lamp, Lighting
from explorer.scene.scene import Scene


@dataclass(frozen=True)
class GivenLamp:
    """A `Lamp` whose place may be two angles or the sun."""

    light: GivenLight
    strength: float = 1.0
    size: float = 0.0
    colour: Vector = WHITE

    def __post_init__(self) -> None:
        Lamp((0, 0, 1), self.strength, size=self.size, colour=self.colour)  # It refuses what is none.

    def placed(self, scene: Scene, frame: str = "camera") -> Lamp:
        lamp = Lamp.of(self.light, scene, frame)
        return replace(lamp, strength=self.strength, size=self.size, colour=self.colour)


@dataclass(frozen=True)
class LightingOptions:
    """Each that is None or empty leaves what a sample or a study has."""

    lamps: tuple[GivenLamp, ...] = ()
    environment: Environment | None = None
    """If no lamp is given with it, it shines alone."""
    turn: float | None = None
    environment_strength: float | None = None
    light_count: int | None = None
    harmonics: int | None = None
    unshadowed: bool | None = None
    whole: Lighting | None = None
    """A lighting to start from, in place of the sample's or the study's."""

    def __bool__(self) -> bool:
        return self != LightingOptions()

    @property
    def light(self) -> GivenLight | None:
        """The place of the last lamp that was given."""
        return self.lamps[-1].light if self.lamps else None

    def applied_to(self, lighting: Lighting, scene: Scene, frame: str | None = None) -> Lighting:
        """Two angles are from the camera, or in the `frame` "world" a bearing and an altitude."""
        lighting = self.whole or lighting
        if self.lamps or (self.environment and not self.whole):
            frame = "camera" if frame in (None, "view") else frame
            lighting = replace(lighting, lamps=tuple(lamp.placed(scene, str(frame)) for lamp in self.lamps))
        return replace(
            lighting,
            environment=self._changed(self.environment or lighting.environment),
            harmonics=lighting.harmonics if self.harmonics is None else self.harmonics,
            unshadowed=lighting.unshadowed if self.unshadowed is None else self.unshadowed,
        )

    def _changed(self, environment: Environment | None) -> Environment | None:
        given = {"turn": self.turn, "strength": self.environment_strength, "light_count": self.light_count}
        changes = {name: value for name, value in given.items() if value is not None}
        if environment is not None:
            return replace(environment, **changes)  # type: ignore[arg-type]
        if changes:
            raise InputError(f"a {next(iter(changes)).replace('_', ' ')} was given, but no environment")
        return None
