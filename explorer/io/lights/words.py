"""The words in which a light file names its columns."""

import re
import unicodedata
from typing import NamedTuple


def _set(text: str) -> frozenset[str]:
    return frozenset(text.split())


QUANTITIES = {
    **{
        prefix + axis: axis
        for axis in "xyz"
        for prefix in ["", *_set("l u d n p s v light dir direction pos vec")]
    },
    **dict.fromkeys(_set("az azi azim azimuth azimuthal azimut acimut"), "azimuth"),
    **dict.fromkeys(_set("el ele elev elevation elevacion elevazione elevacao alt altitude"), "elevation"),
    **dict.fromkeys(_set("zen zenith zenit cenit"), "zenith"),
}
ANGLES = _set("azimuth elevation zenith")
DEGREES = _set("deg degs degree degrees degre degres grad grados gradi graus")
RADIANS = _set("rad rads radian radians radiant radianes radianti")
OTHER_UNITS = _set("gon gons gradians mrad arcmin arcsec turns")
CAMERA = _set("camera cam image viewer")
PLAIN = _set(
    "light lights lamp led flash source sun solar dir direction directions vec vector unit normal normalized "
    "normalised pos position coord coordinate component axis value angle world mesh object model "
    "mm cm m in of the to toward towards and"
)
"""These change nothing."""
UNCLEAR_ANGLES = _set(
    "theta phi θ φ slant tilt pan yaw pitch lat latitude lon long longitude polar inclination"
)
"""Each means different things in different fields."""
OTHER_COLUMNS = _set("id index name file filename r g b red green blue radius distance intensity weight")
CONTRARY = _set(
    "down downward downwards left away forward north south east west ccw counterclockwise anticlockwise"
)
TITLES = _set(
    "light lights lighting lamps direction directions vectors positions dome rig calibration data table"
)

# What may be said of each quantity, being what is assumed anyway.
_AGREEING = {
    "x": "right",
    "y": "up",
    "z": "up",
    "azimuth": "from right",
    "elevation": "from above up horizon",
}


class Column(NamedTuple):
    quantity: str | None
    words: frozenset[str]
    """All but the one that names the quantity."""

    @property
    def is_understood(self) -> bool:
        known = PLAIN | DEGREES | RADIANS | CAMERA | _set(_AGREEING.get(self.quantity or "", ""))
        return self.quantity is not None and self.words <= known


def words_of(text: str) -> list[str]:
    """In lower case and without accents. `lightX` is two words."""
    text = unicodedata.normalize("NFKD", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text))
    return re.findall(r"[^\W\d_]+", "".join(c for c in text if not unicodedata.combining(c)).lower())


def column_of(cell: str) -> Column:
    words = words_of(cell) + ["-"] * cell.startswith("-")
    name = next((word for word in words if word in QUANTITIES), "")
    return Column(QUANTITIES.get(name), frozenset(words) - {name})
