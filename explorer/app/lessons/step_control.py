"""A control that a step puts on its card, so that its task can be done while all others are put away."""

from typing import Annotated, Any

from msgspec import Meta, Struct

from explorer.app.study.settings import TOOL_SETTINGS
from explorer.scene.scene import FACTS

_RENAMED = {"cones": "cone_options", "map": "picker_map"}
_SETTABLE = {*FACTS, *TOOL_SETTINGS, "ambient", "unshadowed"} - {"selected", "photo"}


class StepControl(Struct, frozen=True, forbid_unknown_fields=True):
    """A slider with a stop for each of the `values`, or without any, a check box."""

    setting: str
    """A key of a step, such as ambient or cones.gamma."""
    label: Annotated[str, Meta(min_length=1, max_length=30)]
    values: Annotated[tuple[int | float | str, ...], Meta(max_length=50)] = ()

    def __post_init__(self) -> None:
        if self.path.partition(".")[0] not in _SETTABLE or self.setting.count(".") > 1:
            raise ValueError(f"setting: no control can change `{self.setting}`")
        if len(self.values) == 1:
            raise ValueError("values: a slider needs at least two")

    @property
    def path(self) -> str:
        """The same setting, by its names in `Settings`."""
        name, dot, inner = self.setting.partition(".")
        return _RENAMED.get(name, name) + dot + inner

    @property
    def stops(self) -> tuple[Any, ...]:
        return self.values or (False, True)

    def keys(self, value: object) -> dict[str, Any]:
        """What a step would say to begin at this value."""
        name, _, inner = self.setting.partition(".")
        return {name: {inner: value} if inner else value}
