"""The record of repairs that changed which rays pass, so that a verdict can say what it rests on."""

from collections.abc import Iterable
from typing import Literal, NamedTuple

RepairKind = Literal["cracks", "t_junctions", "slivers"]

_PHRASES = {
    "cracks": "closed cracks up to {size} wide",
    "t_junctions": "closed T-junctions up to {size} wide",
    "slivers": "removed slivers up to {size} wide",
}


class ShapeRepair(NamedTuple):
    kind: RepairKind
    items: int
    """The vertices that were moved, the vertices at which edges were split, or the triangles removed."""
    size: float
    """In the file's units: the furthest that the surface moved, or the width of the widest sliver."""
    is_rounding: bool
    """Whether the rounding of the file's numbers can explain all of it."""

    @property
    def phrase(self) -> str:
        """Such as "closed cracks up to 0.01 wide"."""
        return _PHRASES[self.kind].format(size=f"{self.size:.2g}")


def with_repair(repairs: tuple[ShapeRepair, ...], new: ShapeRepair) -> tuple[ShapeRepair, ...]:
    """One entry for each kind."""
    for old in repairs:
        if old.kind == new.kind:
            size = max(old.size, new.size)
            new = ShapeRepair(new.kind, old.items + new.items, size, old.is_rounding and new.is_rounding)
    return (*(old for old in repairs if old.kind != new.kind), new)


def repairs_phrase(repairs: Iterable[ShapeRepair]) -> str:
    """What follows "Loading" in a sentence, or nothing if there are none."""
    return " and ".join(repair.phrase for repair in repairs)
