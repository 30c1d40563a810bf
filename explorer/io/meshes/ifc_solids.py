"""Which of an IFC model's products are matter, and which of their representations is the body."""

from collections import Counter
from typing import Any

# Identifiers of a product's own shape, the best first. Others are an axis, a box, a clearance, a footprint…
_BODIES = ("body", "facetation", "body-fallback", "mesh", "", "surface")
_NOT_BODIES = ("clearance", "lighting", "box", "reference")
_FLAT_TYPES = ("boundingbox", "curve", "point", "annotation", "geometriccurveset", "fillarea", "text")
_EMPTY_ELEMENTS = ("IfcFeatureElementSubtraction", "IfcVirtualElement")
_EMPTY_TYPES = ("PROVISIONFORVOID", "PROVISIONFORSPACE", "VOID")
_STRUCTURES = ("IfcBuilding", "IfcBuildingStorey", "IfcFacility", "IfcFacilityPart")


def solid_bodies(model: Any) -> tuple[dict[Any, list[Any]], list[str]]:
    """The representations to draw for each solid product, and notes on what is left out."""
    shaped = [product for product in model.by_type("IfcProduct") if product.Representation]
    kinds: Counter[str] = Counter()
    volumes: Counter[str] = Counter()
    bodies = {}
    for product in shaped:
        representations = product.Representation.Representations
        if not _is_solid(product):
            kinds[product.is_a()] += 1
            continue
        volumes.update(name for name in map(_identifier, representations) if name in _NOT_BODIES[:2])
        if body := _body(representations):
            bodies[product] = body
        else:
            kinds[f"{product.is_a()} with no body"] += 1
    listed = [f"{count:,} {kind}" for kind, count in sorted(kinds.items())]
    listed += [f"{count:,} {name} volume{'s' * (count > 1)}" for name, count in sorted(volumes.items())]
    return bodies, [f"Left out what is not a physical solid: {', '.join(listed)}."] if listed else []


def _is_solid(product: Any) -> bool:
    """Named by what is matter, since each version of IFC adds kinds that are not."""
    from ifcopenshell.util.element import get_decomposition, get_predefined_type

    if any(map(product.is_a, _STRUCTURES)):
        # A building's own shape is its gross volume, which stands for it only if it has no elements.
        return not any(part.is_a("IfcElement") and part.Representation for part in get_decomposition(product))
    if product.is_a("IfcSite"):
        return True
    if not (product.is_a("IfcElement") or product.is_a("IfcProxy")) or any(
        map(product.is_a, _EMPTY_ELEMENTS)
    ):
        return False
    return (get_predefined_type(product) or "").upper() not in _EMPTY_TYPES


def _identifier(representation: Any) -> str:
    """Some exporters call every shape a body, and say what it is only in its context."""
    context = (getattr(representation.ContextOfItems, "ContextIdentifier", None) or "").lower()
    return context if context in _NOT_BODIES else (representation.RepresentationIdentifier or "").lower()


def _body(representations: tuple[Any, ...]) -> list[Any]:
    """Those of the best kind in one context. Those of other contexts show the same body again."""
    candidates = [
        each
        for each in representations
        if _identifier(each) in _BODIES
        and each.ContextOfItems
        and not (each.RepresentationType or "").lower().startswith(_FLAT_TYPES)
    ]
    best = min(map(_rank, candidates), default=None)
    return [each for each in candidates if _rank(each) == best]


def _rank(representation: Any) -> tuple[bool, int, int]:
    context = representation.ContextOfItems
    is_drawing = getattr(context, "TargetView", "MODEL_VIEW") != "MODEL_VIEW" or context.ContextType == "Plan"
    return is_drawing, _BODIES.index(_identifier(representation)), context.id()
