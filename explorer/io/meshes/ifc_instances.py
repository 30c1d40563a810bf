"""IFC's mapped items are instances, which may nest. They are counted before the library expands them."""

from collections import Counter
from graphlib import CycleError, TopologicalSorter
from typing import Any

from explorer.base.errors import InputError
from explorer.mesh.soup import MAX_TRIANGLES

_MANY_COPIES = 16
"""An item with fewer is counted as one triangle a copy, which spares cutting it into triangles twice."""


def check_instances(bodies: dict[Any, list[Any]]) -> None:
    """Refuse products that would expand, with their openings, to more than the limit on triangles."""
    roots = [body for representations in bodies.values() for body in representations]
    for product in bodies:
        for relation in getattr(product, "HasOpenings", ()):
            shape = relation.RelatedOpeningElement.Representation
            roots += shape.Representations if shape else ()
    triangles = 0
    for leaf, count in _copies_of_leaves(roots).most_common():
        triangles += count * (_triangles(leaf) if count >= _MANY_COPIES else 1)
        if triangles > MAX_TRIANGLES:
            raise InputError(
                f"its mapped items expand to at least {min(triangles, 10**18):,} triangles, "
                f"and the limit is {MAX_TRIANGLES:,}"
            )


def _copies_of_leaves(roots: list[Any]) -> Counter[Any]:
    """The number of paths to each leaf of a directed acyclic graph, summed in topological order."""
    children: dict[Any, list[Any]] = {}
    pending = list(roots)
    while pending:
        node = pending.pop()
        if node not in children:
            children[node] = _children(node)
            pending += children[node]
    try:
        leaves_first = list(TopologicalSorter(children).static_order())
    except CycleError:
        raise InputError("its mapped items form a loop: one of them contains itself") from None
    copies = Counter(roots)
    for node in reversed(leaves_first):
        for child in children[node]:
            copies[child] += copies[node]
    return Counter({node: count for node, count in copies.items() if not children[node]})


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
