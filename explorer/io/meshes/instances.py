"""Instances of instances can make billions of triangles from a few lines. They are counted, not made."""

from collections import Counter
from collections.abc import Callable, Hashable, Iterable
from graphlib import CycleError, TopologicalSorter
from typing import TypeVar

from explorer.base.errors import InputError
from explorer.mesh.soup import check_counts

Node = TypeVar("Node", bound=Hashable)

MAX_NODES = 1_000_000
"""Each copy of a node takes time and memory, even if it holds no triangle."""
ASSIMP_DEPTH = 1000
"""That library walks a scene by recursion."""
_COUNTLESS = 10**18


def check_instances(
    roots: Iterable[Node],
    children_of: Callable[[Node], Iterable[Node]],
    triangles_of: Callable[[Node], int] = lambda node: 0,
    deepest: int | None = None,
) -> Counter[Node]:
    """Refuse a scene graph that has a loop, or expands past the limits. Returns each node's copies.

    The copies of a node are the paths that lead to it, which are summed in topological order.
    """
    copies = Counter(roots)
    children = _reachable(copies, children_of)
    try:
        leaves_first = list(TopologicalSorter(children).static_order())
    except CycleError:
        raise InputError("its nodes form a loop: one of them contains itself") from None
    depths = dict.fromkeys(children, 1)
    for node in reversed(leaves_first):
        for child in children[node]:
            copies[child] = min(copies[child] + copies[node], _COUNTLESS)
            depths[child] = max(depths[child], depths[node] + 1)
    triangles = sum(count * max(triangles_of(node), 0) for node, count in copies.items())
    check_counts(triangles=min(triangles, _COUNTLESS))
    if (nodes := min(copies.total(), _COUNTLESS)) > MAX_NODES:
        raise InputError(f"its instances expand to {nodes:,} nodes, and the limit is {MAX_NODES:,}")
    if deepest and (depth := max(depths.values(), default=0)) > deepest:
        raise InputError(f"its nodes are nested {depth:,} deep, and the limit is {deepest:,}")
    return copies


def _reachable(
    roots: Iterable[Node], children_of: Callable[[Node], Iterable[Node]]
) -> dict[Node, list[Node]]:
    children: dict[Node, list[Node]] = {}
    pending = list(roots)
    while pending:
        node = pending.pop()
        if node not in children:
            children[node] = list(children_of(node))
            pending += children[node]
    return children
