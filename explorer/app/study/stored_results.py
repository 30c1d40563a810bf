"""Results that took time. The study holds them, undoes them and saves them without knowing what they are."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Generic, TypeVar

import msgspec
import msgspec.inspect
import numpy as np

from explorer.base.arrays import Array

if TYPE_CHECKING:
    from explorer.cones.cone import Cone

Value = TypeVar("Value")


class ConeReference:
    """A cone in a record. However many records hold it, a file has it once."""

    def __init__(self, cone: Cone) -> None:
        self.cone = cone


@dataclass(frozen=True, eq=False)
class PackedResult:
    record: Any
    """As JSON can hold it, with each array and each cone replaced by its place below."""
    arrays: tuple[Array, ...]
    cones: tuple[Cone, ...]


@dataclass(frozen=True)
class ResultSerialiser(Generic[Value]):
    """One kind of result. Declaring it is all that it takes."""

    key: str
    """In the file. A record that can no longer read the old ones needs a new key."""
    words: str
    """As in "Save the ROC curves?". Empty for what is not worth asking about."""
    record: type
    """A Struct or a dataclass of numbers, text, tuples, `Array`s, `ConeReference`s and more of its like."""
    pack: Callable[[Value], Any] = lambda value: value
    unpack: Callable[[Any], Value] = lambda record: record
    """From the value to the record and back, unless the value is its own record."""
    with_cone: bool = False
    """Whether it is about the cone in use, so that it goes with that cone and comes back by undo."""

    def of(self, value: Value) -> StoredResult:
        return StoredResult(self.key, self.words, self.with_cone, lambda: _packed(self.pack(value)), [value])


@dataclass(frozen=True, eq=False)
class StoredResult:
    """One from a file stays packed until it is asked for, so an unknown kind is saved again whole."""

    key: str
    words: str
    with_cone: bool
    packed: Callable[[], PackedResult]
    values: list[Any]
    """The value, once there is one."""

    def value(self, serialiser: ResultSerialiser[Value]) -> Value | None:
        """None for a record that a later release wrote in another way."""
        if not self.values:
            try:
                self.values.append(serialiser.unpack(_unpacked(self.packed(), serialiser.record)))
            except msgspec.ValidationError:
                self.values.append(None)
        return self.values[0]


Results = Mapping[str, StoredResult]


@dataclass(frozen=True, eq=False)
class StampedResult(Generic[Value]):
    """A result that stays when the scene changes, and so must tell which one it is of."""

    value: Value
    stamp: str
    whose: str = ""


def record_of(value: object, record: Any) -> Any:
    """A Struct of this type, filled from the attributes of the same names, which may be NumPy's numbers."""
    return _copied(value, msgspec.inspect.type_info(record))


def _copied(value: Any, kind: msgspec.inspect.Type) -> Any:
    if isinstance(kind, msgspec.inspect.UnionType) and value is not None:
        return _copied(value, kind.types[0])
    if isinstance(kind, msgspec.inspect.StructType):
        return kind.cls(*(_copied(getattr(value, one.name), one.type) for one in kind.fields))
    if isinstance(kind, msgspec.inspect.VarTupleType):
        return tuple(_copied(item, kind.item_type) for item in value)
    return value


def place_in(things: list[Any], thing: object) -> int:
    """It is added, unless the very same object is there."""
    if not any(thing is other for other in things):
        things.append(thing)
    return next(index for index, other in enumerate(things) if thing is other)


def _packed(record: Any) -> PackedResult:
    arrays = list[Array]()
    cones = list[Any]()

    def replaced(value: Any) -> Any:
        if isinstance(value, np.ndarray):
            return place_in(arrays, value)
        return place_in(cones, value.cone) if isinstance(value, ConeReference) else value.item()

    plain = msgspec.to_builtins(record, enc_hook=replaced)
    return PackedResult(plain, tuple(arrays), tuple(cones))


def _unpacked(packed: PackedResult, record: type) -> Any:
    def restored(kind: type, place: int) -> Any:
        return ConeReference(packed.cones[place]) if kind is ConeReference else packed.arrays[place]

    return msgspec.convert(packed.record, record, dec_hook=restored)
