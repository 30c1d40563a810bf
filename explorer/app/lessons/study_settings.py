"""A step's keys that are a study's own. They go through its records, so new ones need nothing here."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from functools import cache
from typing import Any

import msgspec
import msgspec.inspect

from explorer.app.study.placing import followed
from explorer.app.study.settings import TOOL_SETTINGS, Settings, ToolSettings
from explorer.app.study.settings_record import SceneRecord, settings_as_json
from explorer.base.errors import InputError

Table = dict[str, Any]

_SAID_OTHERWISE = frozenset(
    {"world", "lighting", "light", "ambient", "other", "probe", "selected", "picker_map", "cone_options"}
)
"""A step has a handier way to give each of these."""
_WITHOUT_MESH = {"camera": {"eye": (1e9, 2e9, 3e9), "target": (-3e9, 0, 0)}, "light": (0, 0, 1)}
"""What a `SceneRecord` needs and a step need not say."""


@cache
def _fields(record: type) -> dict[str, msgspec.inspect.Type]:
    return _fields_of(msgspec.inspect.type_info(record))


def _fields_of(kind: msgspec.inspect.Type) -> dict[str, msgspec.inspect.Type]:
    options = kind.types if isinstance(kind, msgspec.inspect.UnionType) else (kind,)
    return {one.encode_name: one.type for option in options for one in getattr(option, "fields", ())}


@cache
def _world_keys() -> dict[str, msgspec.inspect.Type]:
    return _fields_of(_fields(SceneRecord)["world"]) | _fields_of(_fields(ToolSettings)["world"])


@cache
def study_keys() -> dict[str, msgspec.inspect.Type]:
    """Those of a study's `settings`, with the contents of its table `world` among them."""
    keys = _fields(SceneRecord) | _fields(ToolSettings) | _world_keys()
    return {name: kind for name, kind in keys.items() if name not in _SAID_OTHERWISE}


def merged(table: Mapping[str, Any], changes: Mapping[str, Any]) -> Table:
    """A table within the `changes` adds to the one of its name."""
    result = dict(table)
    for name, value in changes.items():
        both = isinstance(value, dict) and isinstance(result.get(name), dict)
        result[name] = merged(result[name], value) if both else value
    return result


def check_keys(given: Table) -> ToolSettings:
    """As far as can be told without the mesh. Returns the tools' settings that these keys alone make."""
    _check_names(given, study_keys(), "")
    _converted(_WITHOUT_MESH, given, SceneRecord)
    return _converted({"other": (0, 0, 1)}, given, ToolSettings)


def with_facts(settings: Settings, given: Table) -> Settings:
    """With what these keys say about the scene."""
    record = _converted(settings_as_json(settings, []), given, SceneRecord)
    scene = record.scene(settings.scene.opened)
    if refused := set(given.get("hidden", ())) - set(scene.hidden):
        known = set(scene.model.origin.part_names)
        cause = f"there is no part {min(refused - known)!r}" if refused - known else "no part would be left"
        raise InputError(f"hidden: {cause}")
    return followed(settings, replace(settings, scene=scene))


def with_tools(settings: Settings, given: Table) -> Settings:
    """With what these keys say about the tools. The others keep their very values."""
    tools = _converted(settings_as_json(settings, []), given, ToolSettings)
    names = _nested(given).keys() & set(TOOL_SETTINGS)
    return replace(settings, **{name: getattr(tools, name) for name in names})


def keys_of(settings: Settings) -> Table:
    """All that `study_keys` names, as plain values."""
    table = settings_as_json(settings, [])
    return {name: value for name, value in (table | table["world"]).items() if name in study_keys()}


def _nested(given: Table) -> Table:
    world = {name: value for name, value in given.items() if name in _world_keys()}
    return {name: value for name, value in given.items() if name not in world} | {"world": world}


def _converted(table: Table, given: Table, record: type) -> Any:
    try:
        return msgspec.convert(merged(table, _nested(given)), record)
    except msgspec.ValidationError as error:
        raise msgspec.ValidationError(str(error).replace("`$.world.", "`$.")) from error


def _check_names(table: Table, known: Mapping[str, msgspec.inspect.Type], path: str) -> None:
    """The records pass over a key that they do not know, which in a lesson is a slip of the pen."""
    for name, value in table.items():
        if name not in known:
            raise InputError(f"there is no field `{path}{name}`")
        if isinstance(value, dict) and (inner := _fields_of(known[name])):
            _check_names(value, inner, f"{path}{name}.")
