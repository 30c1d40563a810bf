"""The keys of a step that sets up a study as it is now. Only what differs from the defaults is said."""

from __future__ import annotations

from typing import Any

import msgspec
import numpy as np

from explorer.app.lessons.lesson import setup_from
from explorer.app.lessons.step_results import RESULT_OF_RUN
from explorer.app.lessons.step_setup import StepSetup, is_panel
from explorer.app.lessons.study_settings import Table, keys_of
from explorer.app.study.cone_options import ConeOptions
from explorer.app.study.lighting_record import BookmarkRecord
from explorer.app.study.settings import Settings
from explorer.app.study.settings_record import plain_number
from explorer.app.study.study import StudyContents
from explorer.base.errors import InputError
from explorer.scene.environment import Environment
from explorer.scene.lighting import WHITE, Lamp, Lighting
from explorer.scene.source import MeshSource

_RUN_OF_PAGE = {"bounds/sweep": "sweep", "bounds/count": "count", "cones/compare": "compare"}
_FIRST_PAGES = {"bounds": "bounds/pair", "cones": "cones/build"}


def captured(contents: StudyContents) -> Table:
    """Files are named by their absolute paths."""
    settings = contents.settings
    step = _of_mesh(settings.scene.source) | _of_lighting(settings) | _of_run(contents)
    if settings.path == "bookmarks":
        step["bookmarks"] = _of_bookmarks(contents)
    wanted = keys_of(settings) | {"panel": _panel(settings)}
    if settings.lighting.lamps:
        del wanted["unlit"]
    # One key can change the default of another, as `up` does the camera's, so this takes a few rounds.
    for _ in range(3):
        step |= _differing(wanted, keys_of(_rebuilt(step, contents).settings), step)
    if cones := _differing(_plain(settings.cone_options), _plain(ConeOptions()), {}):
        step["cones"] = cones
    step |= _of_probe(step, contents)
    rebuilt = _rebuilt(step, contents)
    if not np.allclose(rebuilt.settings.other, settings.other, rtol=0, atol=1e-12):
        step["other"] = settings.other
    if rebuilt.settings.picker_map != settings.picker_map:
        step["map"] = settings.picker_map
    if contents.view == _rebuilt(step | {"zoom": 1}, contents).view:
        step["zoom"] = 1
    elif contents.view != rebuilt.view:
        step["viewport"] = contents.view
    return _plain(step)


def _rebuilt(step: Table, contents: StudyContents) -> StudyContents:
    try:
        return setup_from(_plain(step), StepSetup).contents(contents.opened)
    except msgspec.ValidationError as error:
        raise InputError(f"A step cannot hold this view: {error}") from error


def _plain(value: object) -> Any:
    """As TOML can hold it, which has no word for nothing."""
    return _without_none(msgspec.to_builtins(value, enc_hook=plain_number))


def _without_none(value: Any) -> Any:
    if isinstance(value, dict):
        return {name: _without_none(inner) for name, inner in value.items() if inner is not None}
    return list(map(_without_none, value)) if isinstance(value, list | tuple) else value


def _differing(wanted: Table, present: Table, said: Table) -> Table:
    """Of a table within, only the entries that differ, beside those that have been `said` already."""
    found = {}
    for name, value in wanted.items():
        if isinstance(value, dict) and isinstance(present.get(name), dict):
            if inner := _differing(value, present[name], said.get(name, {})):
                found[name] = said.get(name, {}) | inner
        elif value != present.get(name):
            found[name] = value
    return found


def _of_mesh(source: MeshSource) -> Table:
    if source.argument is None:
        raise InputError("This mesh has no file for a step to name. Export it, and open that file.")
    step = {"mesh": source.argument, "orientation": source.orientation, "repairs": source.repairs}
    return _differing(step, {"orientation": "auto", "repairs": True}, {})


def _of_lighting(settings: Settings) -> Table:
    lighting = settings.lighting
    step: Table = {"ambient": lighting.ambient}
    if settings.has_one_plain_lamp:
        step["light"] = settings.light
    elif lighting.lamps or lighting.environment is None:
        step["lamps"] = [_of_lamp(lamp) for lamp in lighting.lamps or (settings.lamp,)]
    if lighting.environment is not None:
        step |= _of_environment(lighting.environment)
    given = {
        "selected": settings.selected + 1,
        "harmonics": lighting.harmonics,
        "unshadowed": lighting.unshadowed,
    }
    return step | _differing(given, {"selected": 1, "unshadowed": False}, {})


def _of_lamp(lamp: Lamp) -> Table:
    given = {"light": lamp.direction, "strength": lamp.strength, "size": lamp.size, "colour": lamp.colour}
    return _differing(given, {"strength": 1, "size": 0, "colour": WHITE}, {})


def _of_environment(environment: Environment) -> Table:
    if (name := environment.map.source.argument) is None:
        raise InputError("This map has no file for a step to name. Save it, and open that file.")
    given = {
        "environment": name,
        "turn": environment.turn if abs(environment.turn) <= 360 else environment.turn % 360,
        "environment_strength": environment.strength,
        "light_count": environment.light_count,
    }
    return _differing(given, msgspec.structs.asdict(StepSetup()), {})


def _of_bookmarks(contents: StudyContents) -> list[BookmarkRecord]:
    lighting: Lighting = contents.settings.lighting
    own = [lighting.environment.map] if lighting.environment else []
    maps = list(own)
    records = [BookmarkRecord.of(bookmark, maps) for bookmark in contents.bookmarks]
    if maps != own:
        raise InputError("A step has one map, and a bookmark on this path has another.")
    return records


def _of_run(contents: StudyContents) -> Table:
    """The job whose result is on show."""
    settings = contents.settings
    if (run := _RUN_OF_PAGE.get(settings.panel)) is not None:
        return {"run": run} if RESULT_OF_RUN[run] in contents.results else {}
    if settings.tab != "cones" or contents.cone is None:
        return {}
    return {"run": "build" if contents.cone.factors is None else "reduce"}


def _panel(settings: Settings) -> str:
    return settings.panel if is_panel(settings.panel) else _FIRST_PAGES.get(settings.tab, "inspect")


def _of_probe(step: Table, contents: StudyContents) -> Table:
    """By its position, which a reader can understand, unless that would give another face."""
    probe = contents.settings.probe
    if probe is None:
        return {}
    by_position = {"probe": probe.position(contents.settings.scene.shape)}
    found = _rebuilt(step | by_position, contents).settings.probe
    return by_position if found and found.face == probe.face else {"probe": probe._asdict()}
