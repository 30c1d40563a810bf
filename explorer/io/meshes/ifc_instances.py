"""IFC's mapped items are instances, which may nest. They are counted before the library expands them."""

from collections import Counter
from graphlib import CycleError, TopologicalSorter
from typing import Any

from explorer.base.errors import InputError
from explorer.mesh.soup import MAX_TRIANGLES

_MANY_COPIES = 16
"""An item with fewer is counted as one triangle a copy, which spares cutting it into triangles twice."""
MOST_COPIES = 100_000
"""In one element. The library makes each anew, in about a millisecond, and would be stopped for its time."""


def check_instances(bodies: dict[Any, list[Any]]) -> None:
    """Refuse products that would expand, with their openings, to more than the limit on triangles."""
    roots = [body for representations in bodies.values() for body in representations]
    for product in bodies:
        for relation in getattr(product, "HasOpenings", ()):
            shape = relation.RelatedOpeningElement.Representation
            roots += shape.Representations if shape else ()
    graph = _graph(roots)
    triangles = 0
    for leaf, count in _copies_of_leaves(graph, roots).most_common():
        triangles += count * (_triangles(leaf) if count >= _MANY_COPIES else 1)
        if triangles > MAX_TRIANGLES:
            raise InputError(
                f"its mapped items expand to at least {min(triangles, 10**18):,} triangles, "
                f"and the limit is {MAX_TRIANGLES:,}"
            )
    leaves: dict[Any, int] = {}
    for node, children in graph.items():
        leaves[node] = sum(leaves[child] for child in children) or 1
    most = max(leaves[root] for root in roots)
    if most > max(MOST_COPIES, len(graph)):
        raise InputError(
            f"an element's nested mapped items expand to {most:,} copies, and the limit is {MOST_COPIES:,}"
        )


def _graph(roots: list[Any]) -> dict[Any, list[Any]]:
    """The children of each node, in topological order with the leaves first."""
    children: dict[Any, list[Any]] = {}
    pending = list(roots)
    while pending:
        node = pending.pop()
        if node not in children:
            children[node] = _children(node)
            pending += children[node]
    try:
        return {node: children[node] for node in TopologicalSorter(children).static_order()}
    except CycleError:
        raise InputError("its mapped items form a loop: one of them contains itself") from None


def _copies_of_leaves(graph: dict[Any, list[Any]], roots: list[Any]) -> Counter[Any]:
    """The number of paths from the roots to each leaf."""
    copies = Counter(roots)
    for node, children in reversed(graph.items()):
        for child in children:
            copies[child] += copies[node]
    return Counter({node: count for node, count in copies.items() if not graph[node]})


def _children(node: Any) -> list[Any]:
    if node.is_a("IfcMappedItem"):
        return [node.MappingSource.MappedRepresentation]
    return list(node.Items or ()) if node.is_a("IfcRepresentation") else []


def _triangles(item: Any) -> int:
    """At least 1, since copies of nothing take time too."""
    import ifcopenshell.geom

    try:
        return max(len(ifcopenshell.geom.create_shape(ifcopenshell.geom.settings(), item).faces) // 3, 1)
    except RuntimeError:
        return 1
