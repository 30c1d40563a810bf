"""A kept result as bytes: an .npz, whose checksums show any damage before the result is believed."""

from __future__ import annotations

import io
import json
import zipfile
import zlib
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import msgspec
import numpy as np

from explorer.app.study.stored_results import PackedResult, StoredResult, place_in
from explorer.base.arrays import Array, read_only
from explorer.base.errors import InputError
from explorer.io.npy import read_npy

if TYPE_CHECKING:
    from explorer.cones.cone import Cone


class _Meta(msgspec.Struct):
    words: str
    with_cone: bool
    record: Any
    arrays: int
    cones: list[int]
    """Places among the study's cones."""


def result_bytes(kept: StoredResult, cones: list[Cone | None]) -> bytes:
    """The cones that it holds are added to `cones`."""
    packed = kept.packed()
    stream = io.BytesIO()
    places = [place_in(cones, cone) for cone in packed.cones]
    meta = _Meta(kept.words, kept.with_cone, packed.record, len(packed.arrays), places)
    # The standard library's JSON, which keeps NaN.
    text = json.dumps(msgspec.structs.asdict(meta)).encode()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, array in [("meta", np.array(text)), *enumerate(packed.arrays)]:
            with archive.open(f"{name}.npy", "w", force_zip64=True) as member:
                np.save(member, array, allow_pickle=False)
    return stream.getvalue()


def result_from(key: str, data: bytes, cones: Sequence[Cone | None]) -> StoredResult:
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            meta = msgspec.convert(json.loads(_member(archive, "meta", "S").item()), _Meta)
            arrays = tuple(_member(archive, str(index), "buif") for index in range(meta.arrays))
        held = tuple(cone for place in meta.cones if (cone := cones[place]) is not None)
    except (
        zipfile.BadZipFile,
        zlib.error,
        EOFError,
        RuntimeError,
        ValueError,
        LookupError,
        OSError,
    ) as error:
        raise InputError(f"its result {key!r:.40} is cut off or altered") from error
    if len(held) < len(meta.cones):
        raise InputError(f"its result {key!r:.40} is of a cone that it does not hold")
    packed = PackedResult(meta.record, arrays, held)
    return StoredResult(key, meta.words, meta.with_cone, lambda: packed, [])


def _member(archive: zipfile.ZipFile, name: str, kinds: str) -> Array:
    entry = archive.getinfo(f"{name}.npy")
    with archive.open(entry) as stream:
        return read_only(read_npy(stream, entry.file_size, name, kinds))
