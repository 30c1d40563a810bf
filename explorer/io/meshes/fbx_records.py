"""The records of an FBX file, in text or binary, for what assimp does not hand over."""

import re
import struct
import zlib
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np

BINARY = b"Kaydara FBX Binary"
_NUMBERS = {b"Y": "<h", b"C": "<?", b"I": "<i", b"F": "<f", b"D": "<d", b"L": "<q"}
# A comment, an array, a key, a brace, a string, or any other value.
_TOKEN = re.compile(rb';[^\n]*|\*\d+\s*\{([^}]*)\}|(\w+):|([{}])|"([^"]*)"|([^\s,{}";]+)')
_INDICES = b"PolygonVertexIndex"


@dataclass
class Record:
    name: bytes
    values: list[Any] = field(default_factory=list)
    """Numbers and bytes. The array of a mesh's polygons becomes its number of triangles, and others None."""
    children: list["Record"] = field(default_factory=list)

    def named(self, *path: bytes) -> Iterator["Record"]:
        for child in self.children:
            if child.name == path[0]:
                yield from child.named(*path[1:]) if path[1:] else [child]


def read_records(data: bytes) -> Record:
    """The root, whose children are the file's sections."""
    return _binary(data) if data.startswith(BINARY) else _text(data)


def _text(data: bytes) -> Record:
    open_records = [Record(b"")]
    last = open_records[0]
    for token in _TOKEN.finditer(data):
        array, key, brace, string, word = token.groups()
        if key:
            last = Record(key)
            open_records[-1].children.append(last)
        elif brace == b"{":
            open_records.append(last)
        elif brace and len(open_records) > 1:
            open_records.pop()
        elif array is not None:
            # A polygon's last index is negative.
            last.values.append(
                array.count(b",") + 1 - 2 * array.count(b"-") if last.name == _INDICES else None
            )
        elif string is not None or word:
            last.values.append(_number(word) if word else string)
    return open_records[0]


def _number(word: bytes) -> int | float | bytes:
    try:
        return int(word) if word.lstrip(b"-").isdigit() else float(word)
    except ValueError:
        return word


def _binary(data: bytes) -> Record:
    version = int.from_bytes(data[23:27], "little")
    header = struct.Struct("<QQQB" if version >= 7500 else "<IIIB")

    def records(at: int, stop: int) -> Iterator[Record]:
        while at + header.size <= stop:
            end, count, length, letters = header.unpack_from(data, at)
            if not at < end <= stop:  # A list ends with a record of zeros.
                return
            at += header.size + letters
            name = data[at - letters : at]
            yield Record(name, list(_values(data, at, count, name)), list(records(at + length, end)))
            at = end

    return Record(b"", children=list(records(27, len(data))))


def _values(data: bytes, at: int, count: int, name: bytes) -> Iterator[Any]:
    for _ in range(count):
        kind = data[at : at + 1]
        at += 1
        if kind in _NUMBERS:
            yield struct.unpack_from(_NUMBERS[kind], data, at)[0]
            at += struct.calcsize(_NUMBERS[kind])
        elif kind in (b"S", b"R"):
            (length,) = struct.unpack_from("<I", data, at)
            yield data[at + 4 : at + 4 + length] if kind == b"S" else None
            at += 4 + length
        else:
            _, is_packed, length = struct.unpack_from("<III", data, at)
            yield _triangles(data[at + 12 : at + 12 + length], is_packed) if name == _INDICES else None
            at += 12 + length


def _triangles(array: bytes, is_packed: bool) -> int:
    indices = np.frombuffer(zlib.decompress(array) if is_packed else array, "<i4")
    return len(indices) - 2 * int((indices < 0).sum())
