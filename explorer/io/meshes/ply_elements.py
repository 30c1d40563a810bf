"""The header and the tables of a PLY file, whatever they mean."""

import itertools
import re
import struct
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from explorer.base.arrays import Array
from explorer.base.errors import InputError
from explorer.io.meshes.lines import Lines, NumberTable
from explorer.io.text import as_utf8, decode
from explorer.mesh.runs import run_indices
from explorer.mesh.soup import check_counts

_TYPES = {
    "char": "int8",
    "uchar": "uint8",
    "short": "int16",
    "ushort": "uint16",
    "int": "int32",
    "uint": "uint32",
    "float": "float32",
    "double": "float64",
    "int64": "int64",
    "uint64": "uint64",
}
_ORDERS = {"ascii": "=", "binary_little_endian": "<", "binary_big_endian": ">"}
_END = re.compile(rb"[\r\n][ \t]*end_header[ \t]*(?:\r\n|\n|\r|$)")
_SPARE = "Ignored the data after the last element that the header declares."


class Property(NamedTuple):
    declared: np.dtype
    stored: np.dtype
    size: np.dtype | None
    """The type of a list's length."""


@dataclass(eq=False)
class Element:
    name: str
    count: int
    properties: dict[str, Property] = field(default_factory=dict)
    values: dict[str, Array] = field(default_factory=dict)
    """Lists are stored end to end."""
    sizes: dict[str, Array] = field(default_factory=dict)
    """For lists alone."""


class Ply(NamedTuple):
    elements: dict[str, Element]
    comments: list[str]
    warnings: list[str]


def read_elements(data: bytes) -> Ply:
    if not _END.search(data):
        data = as_utf8(data)
    end = _END.search(data)
    header = decode(data[: end.start() if end else 100]).strip().split("\n")
    if header[0].strip().lower() != "ply":
        raise InputError('this is not a PLY file: it does not begin with "ply"')
    if not end:
        raise InputError("it is cut off: there is no end_header")
    order, elements, comments = _header(header)
    if order == "=":
        warnings = _read_text(data, end.end(), elements)
    else:
        warnings = [_SPARE] * (len(data) - _read_all(memoryview(data), end.end(), elements) > 2)
    return Ply({element.name: element for element in elements}, comments, warnings)


def _header(lines: list[str]) -> tuple[str, list[Element], list[str]]:
    order = ""
    comments = []
    elements: list[Element] = []
    for line in lines:
        word, *rest = line.lower().split() or [""]
        try:
            if word == "format":
                order = _ORDERS[rest[0]]
            elif word == "element":
                elements.append(_element(rest[0], int(rest[1])))
            elif word == "property":
                elements[-1].properties[rest[-1]] = _property(rest[:-1], order)
            elif word == "comment":
                comments.append(line.strip()[len(word) :].strip())
        except InputError:
            raise
        except (LookupError, ValueError):
            raise InputError(f"its header has a line that cannot be read: {line[:60]!r}") from None
    if not order:
        raise InputError("its header does not state a format")
    return order, elements, comments


def _element(name: str, count: int) -> Element:
    if count < 0:
        raise ValueError(count)
    check_counts(count * (name == "vertex"), count * (name == "face"))
    return Element(name, count)


def _property(types: list[str], order: str) -> Property:
    """Text is first turned into doubles, and is then read like any binary file."""
    known = _TYPES | {name: name for name in _TYPES.values()}
    declared = [np.dtype(known[name]) for name in (types[1:3] if types[0] == "list" else types[:1])]
    stored = [np.dtype(float) if order == "=" else np.dtype(order + kind.str[1:]) for kind in declared]
    return Property(declared[-1], stored[-1], stored[-2] if types[0] == "list" else None)


def _read_text(data: bytes, start: int, elements: list[Element]) -> list[str]:
    """The warnings."""
    header = as_utf8(data[:start]).count(b"\n")
    table = Lines(b"\n" * header + as_utf8(data[start:])).from_line(header)
    if (widths := _declared_widths(table, elements)) is not None and (widths < table.widths).any():
        _read_all(table.values[run_indices(table.starts, widths)].view(np.uint8).data, 0, elements)
        line = table.lines[(widths < table.widths).argmax()] + 1
        return [
            f"Ignored the values that the header does not declare, at the end of rows such as line {line}."
        ]
    used = _read_all(table.values.view(np.uint8).data, 0, elements) // 8
    rows = sum(element.count for element in elements if element.properties)
    if used < len(table.values) and used != table.widths[:rows].sum():
        raise InputError("its rows hold more values than its header declares")
    return [_SPARE] * (used < len(table.values))


def _declared_widths(table: NumberTable, elements: list[Element]) -> Array | None:
    """The values that each row needs, if every line is one whole row."""
    counts = [element.count * bool(element.properties) for element in elements]
    if sum(counts) != len(table.widths):
        return None
    starts = table.starts
    widths = np.zeros(len(table.widths))
    for element, stop, count in zip(elements, itertools.accumulate(counts), counts, strict=True):
        rows = slice(stop - count, stop)
        for kind in element.properties.values():
            if kind.size is not None:
                sizes = table.values.take(starts[rows] + widths[rows].astype(np.int64), mode="clip")
                widths[rows] += np.where((sizes >= 0) & (sizes % 1 == 0), sizes, len(table.values))
            widths[rows] += 1
        if (widths[rows] > table.widths[rows]).any():
            return None
    return widths.astype(np.int64)


def _read_all(data: memoryview, offset: int, elements: list[Element]) -> int:
    for element in elements:
        if element.properties:
            least = sum(
                (p.stored if p.size is None else p.size).itemsize for p in element.properties.values()
            )
            if offset + least * element.count > len(data):
                raise _cut_off(element)
            offset = _read_alike(data, offset, element) or _read_varied(data, offset, element)
    return offset


def _cut_off(element: Element) -> InputError:
    return InputError(
        f"it is cut off or damaged: it lacks some of its {element.count:,} {element.name!r} rows"
    )


def _walk(data: memoryview, offset: int, element: Element, count: int) -> tuple[Array, int]:
    """The size of each property in the first `count` records, and where those end."""
    steps = [
        (None if p.size is None else _unpacker(p.size), p.stored.itemsize)
        for p in element.properties.values()
    ]
    sizes = []
    try:
        for _ in range(count):
            for length, width in steps:
                size = 1
                if length:
                    (stated,) = length.unpack_from(data, offset)
                    size = int(stated)
                    offset = offset + length.size
                    if size != stated or size < 0:
                        raise ValueError(stated)
                sizes.append(size)
                offset += size * width
    except (struct.error, ValueError, OverflowError):
        raise _cut_off(element) from None
    if offset > len(data):
        raise _cut_off(element)
    return np.array(sizes, np.int64).reshape(count, len(steps)), offset


def _unpacker(kind: np.dtype) -> struct.Struct:
    code = {"i4": "i", "u4": "I", "i8": "q", "u8": "Q"}.get(kind.str[1:], kind.char)
    return struct.Struct(kind.str[0].replace("|", "<") + code)


def _read_alike(data: memoryview, offset: int, element: Element) -> int | None:
    """Read without copying, if every record has the shape of the first."""
    first, end = _walk(data, offset, element, min(element.count, 1))
    stride = end - offset
    count = element.count
    if not count or offset + stride * count > len(data):
        return None
    at = offset
    for (name, kind), size in zip(element.properties.items(), first[0].tolist(), strict=True):
        if kind.size is not None:
            if (np.ndarray(count, kind.size, data, at, (stride,)) != size).any():
                return None
            element.sizes[name] = np.full(count, size)
            at = at + kind.size.itemsize
        width = kind.stored.itemsize
        element.values[name] = np.ndarray((count, size), kind.stored, data, at, (stride, width)).reshape(-1)
        at += size * width
    return offset + stride * count


def _read_varied(data: memoryview, offset: int, element: Element) -> int:
    sizes, end = _walk(data, offset, element, element.count)
    kinds = element.properties.values()
    lengths = sizes * [kind.stored.itemsize for kind in kinds]
    heads = [0 if kind.size is None else kind.size.itemsize for kind in kinds]
    starts = offset + np.cumsum(lengths + heads, dtype=np.int64).reshape(sizes.shape) - lengths
    for column, (name, kind) in enumerate(element.properties.items()):
        width = kind.stored.itemsize
        at_any_byte = np.ndarray(max(len(data) - width + 1, 0), kind.stored, data, 0, (1,))
        element.values[name] = at_any_byte[run_indices(starts[:, column], sizes[:, column], width)]
        if kind.size is not None:
            element.sizes[name] = sizes[:, column]
    return end
