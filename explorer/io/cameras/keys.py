"""The keys of one camera, under their many spellings, with an account of those that were not used."""

from __future__ import annotations

import re
from collections.abc import Mapping
from typing import Any

import numpy as np

from explorer.base.arrays import Array
from explorer.base.errors import InputError
from explorer.io.pictures.photos import few
from explorer.scene.calibration import checked_numbers

_HARMLESS = re.compile(
    r"(obj|im|image|scene|camera|colmapim)?id|(camera|image|file)?(name|path)|.*(path|time|date|error|errors)"
    r"|comments?|description|notes?|author|version|depthscale|elev|mode|viewlevel|objbb|sharpness|aabbscale"
    r"|(nr?of|n)frames|board.*|squaresize|flags?|flagvalue|rms|(fix)?aspectratio|(image|grid)points|near|far"
)
_OF_THE_PROJECTION = re.compile(
    r"[kps]\d|[dkprt]|[fc][xy]|xi|tau[xy]|roi|q|q?vec|.*(dist(?!ance)|coef|fisheye|radial|tangential|skew|crop"
    r"|flip|mirror|shift|offset|scale|zoom|binning|focal|fov|principal|intrinsic|extrinsic|matrix|rectif"
    r"|projection|rotat|translat|transform|quat|pose|convention|axes|lens|kappa|shutter|c2w|w2c|toworld).*"
    r"|(im|img|image)?(width|height|size|resolution)"
)


class CameraKeys:
    """Case, spaces, hyphens and underscores do not tell keys apart, unless both spellings are there."""

    def __init__(self, fields: Mapping[Any, Any]) -> None:
        self._unused = {str(key): _unwrapped(value) for key, value in fields.items()}
        self.doubts: list[str] = []

    def add(self, fields: Mapping[str, Any]) -> None:
        self._unused |= fields

    def find(self, *names: str) -> str | None:
        """The first of these that is there and not yet taken, as the file spells it."""
        exact = (name for name in names if self._unused.get(name) is not None)
        alike = (
            key
            for name in names
            for key, value in self._unused.items()
            if plain(key) == plain(name) and value is not None
        )
        return next(exact, None) or next(alike, None)

    def peek(self, *names: str) -> Any:
        return self._unused.get(self.find(*names) or "")

    def take(self, *names: str) -> Any:
        """The value under the first of these names, or None. Another name may only repeat it."""
        if (key := self.find(*names)) is None:
            return None
        value = self._unused.pop(key)
        while (other := self.find(*names)) is not None:
            if not _are_equal(value, self._unused.pop(other)):
                self.doubts.append(f"the camera file's {key} and {other} differ, and {key} was used")
        return value

    def count(self, *names: str) -> int:
        """How many numbers the value holds: none, if it holds anything else."""
        numbers = flat(self.peek(*names))
        return 0 if numbers is None else len(numbers)

    def flag(self, *names: str) -> bool:
        """A value that is neither true nor false is left for another use."""
        if plain(self.peek(*names)) not in ("true", "1", "1.0", "false", "0", "0.0"):
            return False
        return plain(self.take(*names)) in ("true", "1", "1.0")

    def number(self, *names: str) -> float | None:
        key = self.find(*names)
        return None if key is None else float(self.numbers((1,), *names)[0])

    def numbers(self, shape: tuple[int, ...], *names: str) -> Array:
        return checked_numbers(self.find(*names) or names[0], self.take(*names), shape)

    def remarks(self) -> tuple[tuple[str, ...], tuple[str, ...]]:
        """A note on the keys that are left over, and all doubts, such as that those change the projection."""
        left = [key for key, value in self._unused.items() if not _says_nothing(value)]
        left = [key for key in left if not _HARMLESS.fullmatch(plain(key))]
        suspect = [key for key in left if _is_of_the_projection(key, self._unused[key])]
        others = [key for key in left if key not in suspect]
        notes = [f"the camera file's {few(others)}: not used"] * bool(others)
        doubt = f"the camera file's {few(suspect)} may change the projection, but cannot be used"
        return tuple(notes), (*self.doubts, *[doubt] * bool(suspect))


def plain(name: object) -> str:
    return re.sub(r"[\s_-]", "", str(name).lower())


def flat(value: Any) -> Array | None:
    """All the numbers of a value that holds nothing else."""
    try:
        array = np.array(value)
    except ValueError:
        return None
    return array.astype(float).ravel() if array.dtype.kind in "iuf" else None


def _unwrapped(value: Any) -> Any:
    """OpenCV and ROS write a matrix as its rows, its columns and its data. A number may be in quotes."""
    if isinstance(value, str) and re.fullmatch(r"\s*[-+]?\d+\.?\d*\s*", value):
        return float(value)
    if not (isinstance(value, Mapping) and "data" in value):
        return value
    data = flat(value["data"])
    rows = flat(value.get("rows"))
    if data is None or rows is None or rows.size != 1 or not 1 < rows[0] < data.size:
        return value["data"]
    if data.size % rows[0] or rows[0] % 1:
        raise InputError(f"a matrix of {rows[0]:g} rows cannot have {data.size} numbers")
    return data.reshape(int(rows[0]), -1)


def _are_equal(one: Any, other: Any) -> bool:
    ours = flat(one)
    theirs = flat(other)
    if ours is None or theirs is None:
        return plain(one) == plain(other)
    return ours.shape == theirs.shape and bool(np.allclose(ours, theirs))


def _says_nothing(value: Any) -> bool:
    """Empty, false, zero or the identity."""
    if isinstance(value, Mapping):
        return all(map(_says_nothing, value.values()))
    if (numbers := flat(value)) is None:
        return not isinstance(value, np.ndarray) and not value
    identities = np.eye(3), np.eye(3, 4), np.eye(4)
    return not numbers.any() or any(np.array_equal(numbers, one.ravel()) for one in identities)


def _is_of_the_projection(key: str, value: Any) -> bool:
    if isinstance(value, Mapping) and any(_is_of_the_projection(*item) for item in value.items()):
        return True
    return _OF_THE_PROJECTION.fullmatch(plain(key)) is not None
