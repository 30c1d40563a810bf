"""The named parts of a mesh: a file's objects, groups, solids or nodes."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from explorer.base.arrays import Array
from explorer.mesh.groups import renumbered

UNNAMED = "(unnamed)"
_MOST_NAMES = 3


def listed(names: Sequence[str]) -> str:
    """For a sentence: the first few, and how many more there are."""
    first = ", ".join(map(repr, names[:_MOST_NAMES]))
    return f"{first} and {len(names) - _MOST_NAMES:,} more" if len(names) > _MOST_NAMES else first


def names_of(names: Sequence[str], parts: Array) -> list[str]:
    """Those of `names` whose places occur in `parts` (N,), in their own order."""
    return [names[part] for part in np.unique(parts)]


def settled_parts(names: Sequence[str], parts: Array, whole: str) -> tuple[tuple[str, ...], Array]:
    """The parts that have faces, under distinct names. Those without a name become one."""
    names = [" ".join(name.replace("\0", " ").split()) for name in names]
    if "" in names:
        parts = np.where([not name for name in names], names.index(""), np.arange(len(names)))[parts]
    used, parts = renumbered(parts, len(names))
    filler = whole if len(used) == 1 else UNNAMED
    return _distinct([names[place] or filler for place in used]), parts


def _distinct(names: list[str]) -> tuple[str, ...]:
    """The second "bolt" becomes "bolt (2)", unless the file uses that name too."""
    taken = set(names)
    copies = Counter[str]()
    found = []
    for name in names:
        copies[name] += 1
        while copies[name] > 1 and f"{name} ({copies[name]})" in taken:
            copies[name] += 1
        found.append(name if copies[name] == 1 else f"{name} ({copies[name]})")
    return tuple(found)
