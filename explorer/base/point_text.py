"""A position as options take it."""

from collections.abc import Iterable


def point_text(position: Iterable[float]) -> str:
    """Without the digits that rounding leaves in a coordinate that is 0."""
    values = list(position)
    noise = 1e-12 * max(map(abs, values))
    return ",".join(f"{value if abs(value) > noise else 0:.9g}" for value in values)
