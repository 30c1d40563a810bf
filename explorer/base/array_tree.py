"""Nested records of arrays, taken apart into named arrays and put together again.

A record is a `NamedTuple` whose fields are arrays, numbers, other records, or lists of these. Its type's
annotations say how to rebuild it, so the arrays carry no code and no names of classes.
"""

import hashlib
from collections.abc import Iterator, Mapping
from dataclasses import fields, is_dataclass
from typing import Any, get_args, get_origin, get_type_hints

import numpy as np

from explorer.base.arrays import Array


def flattened(value: Any, name: str = "record") -> Iterator[tuple[str, Array]]:
    if hasattr(value, "_fields"):
        for field, part in zip(value._fields, value, strict=True):
            yield from flattened(part, f"{name}.{field}")
    elif isinstance(value, list):
        yield name, np.array(len(value))
        for index, part in enumerate(value):
            yield from flattened(part, f"{name}.{index}")
    else:
        yield name, np.asarray(value)


def rebuilt(kind: Any, arrays: Mapping[str, Array], name: str = "record") -> Any:
    """The record of type `kind` that was `flattened` into these arrays."""
    if hasattr(kind, "_fields"):
        hints = get_type_hints(kind)
        return kind(*(rebuilt(hints[field], arrays, f"{name}.{field}") for field in kind._fields))
    if get_origin(kind) is list:
        (inner,) = get_args(kind)
        return [rebuilt(inner, arrays, f"{name}.{index}") for index in range(int(arrays[name]))]
    return kind(arrays[name]) if kind in (bool, int, float, str) else arrays[name]


def digest_of(*parts: object) -> str:
    """A SHA-256 hash of the exact content of arrays, numbers, text, and containers or dataclasses of them."""
    digest = hashlib.sha256()
    for piece in _pieces(parts):
        digest.update(piece)
    return digest.hexdigest()


def _pieces(value: Any) -> Iterator[Any]:
    if isinstance(value, np.ndarray) and not value.dtype.hasobject:
        yield f"array {value.dtype.str} {value.shape};".encode()
        yield np.ascontiguousarray(value).reshape(-1).view(np.uint8)
    elif isinstance(value, np.generic):
        yield from _pieces(value.item())
    elif isinstance(value, bytes):
        yield f"bytes {len(value)};".encode()
        yield value
    elif value is None or isinstance(value, bool | int | float | str):
        yield f"{value!a};".encode()
    elif isinstance(value, tuple | list):
        yield f"sequence {len(value)};".encode()
        for part in value:
            yield from _pieces(part)
    elif isinstance(value, Mapping):
        yield from _pieces(sorted(value.items(), key=lambda item: ascii(item[0])))
    elif is_dataclass(value):
        given = [getattr(value, field.name) for field in fields(value) if field.init]
        yield from _pieces([type(value).__name__, *given])
    else:
        # Its `repr` might leave something out, and then two different questions would share an answer.
        raise TypeError(f"the content of a {type(value).__name__} is not known")
