"""What an engine lets its user set about a directional shadow map."""

from __future__ import annotations

import math
from dataclasses import dataclass, fields
from numbers import Integral, Real
from typing import Literal, get_args

from explorer.base.errors import InputError

DrawnFaces = Literal["both", "front", "back"]

MOST_TEXELS = 8192
MOST_TAPS = 9
"""Both are along one side."""
MOST_SLOPE_BIAS = 1000


@dataclass(frozen=True)
class ShadowMapOptions:
    """Lengths are in the mesh's units."""

    resolution: int = 1024
    bias: float = 0.0
    """How far a point is moved toward the light before its depth is compared."""
    slope_bias: float = 0.0
    """A face is drawn deeper by this many times its change of depth over one texel, as by glPolygonOffset."""
    normal_offset: float = 0.0
    """How far a point is moved along its face's normal before it is looked up."""
    pcf: int = 1
    """Percentage-closer filtering: the mean of this many by this many comparisons, a texel apart."""
    faces: DrawnFaces = "both"
    """Which are drawn into the map, as the light sees them."""
    width: float | None = None
    """Of the square that the map covers. With None, that of the scene's bounding sphere."""

    def __post_init__(self) -> None:
        _check_count("resolution", self.resolution, MOST_TEXELS)
        _check_count("PCF size", self.pcf, MOST_TAPS)
        _check_number("bias", self.bias)
        _check_number("slope bias", self.slope_bias)
        _check_number("normal offset", self.normal_offset)
        if abs(self.slope_bias) > MOST_SLOPE_BIAS:
            raise InputError(f"a shadow map's slope bias must be within ±{MOST_SLOPE_BIAS}")
        if self.faces not in get_args(DrawnFaces):
            raise InputError(f"a shadow map's faces must be both, front or back, not {self.faces!r}")
        if self.width is not None:
            _check_number("width", self.width)
            if self.width <= 0:
                raise InputError(f"a shadow map's width must be above 0, not {self.width:g}")

    def texel(self, radius: float) -> float:
        """The side of one, in a scene whose bounding sphere has this radius."""
        return (self.width or 2 * radius) / self.resolution


OPTION_NAMES = tuple(one.name for one in fields(ShadowMapOptions))


def _check_count(name: str, value: object, most: int) -> None:
    if not (isinstance(value, Integral) and 1 <= int(value) <= most):
        raise InputError(f"a shadow map's {name} must be a whole number from 1 to {most}, not {value!r}")


def _check_number(name: str, value: object) -> None:
    if not (isinstance(value, Real) and math.isfinite(value)):
        raise InputError(f"a shadow map's {name} must be a finite number, not {value!r}")
