"""Results of a second or so, which go to the disk cache only while a lesson is open.

A lesson returns to the very same scenes on another day. Other work seldom does, and would fill the cache.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, TypeVar
from weakref import WeakSet

import msgspec
import numpy as np

from explorer.base import disk_cache
from explorer.base.arrays import Array
from explorer.mesh.digest import mesh_digest
from explorer.mesh.mesh import Mesh
from explorer.scene.scene import Scene

Record = TypeVar("Record")

_WANTED_BY: WeakSet[object] = WeakSet()


def keep_results(asker: object, wanted: bool) -> None:
    """They are kept for as long as anyone wants that."""
    _WANTED_BY.add(asker) if wanted else _WANTED_BY.discard(asker)


def exact_content(about: Scene | Mesh) -> object:
    """For a question to the disk cache. A fingerprint alone is only a checksum."""
    if isinstance(about, Mesh):
        return mesh_digest(about)
    return mesh_digest(about.mesh), repr(about.fingerprint), about.up, about.north


def kept(
    about: Scene | Mesh, kind: str, question: object, record_type: Any, compute: Callable[[], Record]
) -> Record:
    """What `compute` gives, from an earlier run if there was one.

    The record is of arrays and whatever msgspec takes. `question` holds all else that it depends on.
    """
    if not _WANTED_BY:
        return compute()
    question = exact_content(about), question
    if (stored := disk_cache.load(kind, question)) is not None:
        packed = stored["record"].tobytes()
        return msgspec.msgpack.decode(packed, type=record_type, dec_hook=lambda _, name: stored[name])
    record = compute()
    disk_cache.store(kind, question, _as_arrays(record))
    return record


def _as_arrays(record: object) -> dict[str, Array]:
    arrays: dict[str, Array] = {}

    def set_aside(value: Any) -> object:
        if isinstance(value, np.generic):
            return value.item()
        name = str(len(arrays))
        arrays[name] = value
        return name

    packed = msgspec.msgpack.encode(record, enc_hook=set_aside)
    return arrays | {"record": np.frombuffer(packed, np.uint8)}
