"""The JSON text in a cone file: everything about the cone but its arrays."""

import json
from collections.abc import Callable
from pathlib import Path
from typing import Any

from explorer.base.errors import InputError
from explorer.cones.cone import Cone
from explorer.cones.mesh_record import MeshRecord
from explorer.scene.camera import Camera

FORMAT = "gnomon-cone"
VERSION = 1


def _within(largest: float) -> Callable[[Any], bool]:
    return lambda value: type(value) in (int, float) and 0 <= value <= largest


def _list_of(valid: Callable[[Any], bool]) -> Callable[[Any], bool]:
    return lambda value: isinstance(value, list) and all(map(valid, value))


def _is_text(value: Any) -> bool:
    return isinstance(value, str)


def _is_shape(value: Any) -> bool:
    return _list_of(lambda side: type(side) is int and 0 < side < 2**31)(value) and len(value) == 2


# For each field of `Cone`: its value where the file gives none, and the test of one that it gives.
_FIELDS: dict[str, tuple[Any, Callable[[Any], bool]]] = {
    "name": (None, _is_text),
    "shape": (None, _is_shape),
    "source": ("mesh", lambda value: value in ("mesh", "photographs")),
    "ambient": (0.0, _within(1e300)),
    "bounces": (0, lambda value: value == "all" or (type(value) is int and value >= 0)),
    "epsilon": (None, _within(1)),
    "gamma": (None, _within(2)),
    "srgb": (None, lambda value: isinstance(value, bool)),
    "labels": ((), _list_of(_is_text)),
    "fingerprint": (None, _is_text),
    "certified": (None, _within(1)),
    "excess": (0.0, _within(1)),
    "leave_one_out": ((), _list_of(_within(90))),
}


def describe(cone: Cone, folder: Path | None = None) -> dict[str, Any]:
    """For a file in this folder."""
    meta = {"format": FORMAT, "version": VERSION} | {name: getattr(cone, name) for name in _FIELDS}
    meta["mesh"] = cone.record and cone.record.described(folder)
    return meta | {
        "shape": [int(side) for side in cone.shape],
        "camera": cone.camera and _camera_fields(cone.camera),
    }


def read_meta(text: str | bytes, default_name: str, folder: Path | None = None) -> dict[str, Any]:
    """Checked arguments for `Cone`. Keys that this version does not know are ignored."""
    try:
        meta = json.loads(text)
    except (ValueError, RecursionError):
        meta = None
    if not isinstance(meta, dict) or meta.get("format") != FORMAT:
        raise InputError("this is not a cone file: its meta is some other program's")
    if meta.get("version") != VERSION:
        raise InputError(
            f"its format version is {meta.get('version')!r:.20}, and this Gnomon reads {VERSION}"
        )
    fields = {name: _field(meta, name) for name in _FIELDS}
    if fields["shape"] is None:
        raise InputError("its meta gives no shape")
    name = fields["name"] or default_name
    return fields | {
        "name": name,
        "record": MeshRecord.read(meta.get("mesh"), name, folder) if fields["fingerprint"] else None,
        "camera": _camera(meta.get("camera"), fields["shape"]),
    }


def _field(meta: dict[str, Any], name: str) -> Any:
    default, valid = _FIELDS[name]
    value = meta.get(name)
    if value is None:
        return default
    if not valid(value):
        raise InputError(f"its meta has an impossible {name}: {value!r:.40}")
    return tuple(value) if isinstance(value, list) else value


def _camera_fields(camera: Camera) -> dict[str, Any]:
    """Without a lens, since images are rendered only with a centred one."""
    return {name: value for name, value in camera.given_fields.items() if name != "lens"}


def _camera(settings: Any, shape: tuple[int, int]) -> Camera | None:
    if settings is None:
        return None
    try:
        pose = {name: settings[name] for name in ("eye", "target", "up", "fov")}
        return Camera(**pose, width=shape[1], height=shape[0])
    except (TypeError, ValueError, KeyError, OverflowError) as error:
        raise InputError("its meta has an impossible camera") from error
