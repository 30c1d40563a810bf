"""Where an IFC model stands on the earth, and which way it faces."""

import math
from typing import Any

_SAME_DIRECTION = 0.5
"""Degrees."""


def true_north(model: Any) -> tuple[float | None, list[str]]:
    """Degrees clockwise from +y, seen from above, and notes on what is in doubt.

    The standard puts a map conversion before the context's TrueNorth.
    """
    contexts = model.by_type("IfcGeometricRepresentationContext", include_subtypes=False)
    contexts = sorted(contexts, key=lambda context: (context.ContextType or "").lower() != "model")
    directions = (context.TrueNorth.DirectionRatios for context in contexts if context.TrueNorth)
    stated = next((_bearing(*direction[:2]) for direction in directions), None)
    mapped = _map_north(model)
    turn = _world_turn(contexts[0]) if contexts else 0.0
    notes = []
    if abs(turn) > _SAME_DIRECTION:
        notes.append(
            f"The file's world coordinate system is turned by {turn:.4g}°, which programs read in different "
            "ways: check where north is."
        )
    if mapped is None:
        return stated, notes
    # As in IfcOpenShell, the conversion starts from the axes of the world coordinate system.
    mapped = math.remainder(mapped - turn, 360)
    if stated and abs(math.remainder(stated - mapped, 360)) > _SAME_DIRECTION:
        notes.append(
            f"North is that of the file's map conversion, {mapped:.4g}°, "
            f"though its TrueNorth says {stated:.4g}°."
        )
    return mapped, notes


def site_place(model: Any) -> tuple[float, float] | None:
    """Latitude and longitude in degrees. Exporters write 0, 0 for a site that has none."""
    for site in model.by_type("IfcSite"):
        if site.RefLatitude and site.RefLongitude:
            latitude = _degrees(site.RefLatitude)
            longitude = _degrees(site.RefLongitude)
            if (latitude or longitude) and abs(latitude) <= 90 and abs(longitude) <= 360:
                return latitude, math.remainder(longitude, 360)
    return None


def _degrees(parts: tuple[int, ...]) -> float:
    """From degrees, minutes, seconds and millionths of a second. Some files sign only the first."""
    size = sum(abs(part) / unit for part, unit in zip(parts, (1, 60, 3600, 3.6e9), strict=False))
    return -size if min(parts) < 0 else size


def _bearing(x: float, y: float) -> float | None:
    return math.degrees(math.atan2(x, y)) if x or y else None


def _map_north(model: Any) -> float | None:
    """The map's north is as far clockwise from +y as +x is anticlockwise from the map's east."""
    from ifcopenshell.util.element import get_psets

    if model.schema == "IFC2X3":  # It has no such entity, and by convention a property set stands in.
        owners = (*model.by_type("IfcProject"), *model.by_type("IfcSite"))
        sets = (each for owner in owners for each in get_psets(owner).items())
        conversions = [values for name, values in sets if name.lower() == "epset_mapconversion"]
    else:
        conversions = [conversion.get_info() for conversion in model.by_type("IfcMapConversion")]
    if not conversions:
        return None
    return _bearing(conversions[0].get("XAxisOrdinate") or 0, conversions[0].get("XAxisAbscissa") or 0)


def _world_turn(context: Any) -> float:
    """Degrees anticlockwise from +x to the x axis of the world coordinate system."""
    axis = getattr(context.WorldCoordinateSystem, "RefDirection", None)
    return (_bearing(*axis.DirectionRatios[1::-1]) or 0.0) if axis else 0.0
