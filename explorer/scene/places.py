"""Places on the earth, read as people type them: 51.5,-0.1 or 51.5N 0.1W or 51°30'N 0°07'W."""

from __future__ import annotations

import re
from collections.abc import Sequence
from contextlib import suppress
from typing import Literal, NamedTuple

import numpy as np

from explorer.base.errors import InputError

Place = tuple[float, float]
"""Degrees north and east."""
Coordinate = Literal["latitude", "longitude"]

_LIMITS = {"latitude": 90, "longitude": 180}
_LETTERS = {"latitude": "NS", "longitude": "EW"}
_EXAMPLES = {"latitude": "51.5, 51.5N or 51°30'N", "longitude": "-0.1, 0.1W or 0°07'W"}
_LONGEST_TEXT = 100
_MARKS = str.maketrans("−–º˚′’‘´″”“", "--°°''''\"\"\"")
_NUMBER = r"(\d+(?:\.\d*)?|\.\d+)"
_ANGLE = re.compile(
    rf"""([NSEW]?) ?([+-]?) ?{_NUMBER}"""
    rf"""(?:(?: ?[°D:] ?| ){_NUMBER}(?:(?: ?['M:] ?| ){_NUMBER} ?"?| ?['M])?| ?[°D])? ?([NSEW]?)"""
)
_SEPARATOR = re.compile(r" ?[,;/] ?| |(?<=[NSEW])(?=[\d.])|(?<=[\d°'\"])(?=[NSEW])")


class _Angle(NamedTuple):
    degrees: float
    letter: str
    """The hemisphere's, if one was given."""


def place_of(place: str | Sequence[float | str]) -> Place:
    """From one text, or from a latitude and a longitude that are each a number or a text."""
    if isinstance(place, str):
        place = _read_place(place)
    if np.ndim(np.asarray(place, object)) != 1 or len(place) != 2:
        raise InputError(f"a place is a latitude and a longitude, not {place!r}")
    return coordinate_of(place[0], "latitude"), coordinate_of(place[1], "longitude")


def coordinate_of(value: float | str, name: Coordinate) -> float:
    """Degrees north for a latitude, or east for a longitude."""
    if isinstance(value, str):
        angle = _angle(_plain(value))
        if angle is None or angle.letter not in _LETTERS[name]:
            raise InputError(f"{value!r} is not a {name} like {_EXAMPLES[name]}")
        value = angle.degrees
    limit = _LIMITS[name]
    if not isinstance(value, int | float | np.number) or not abs(value) <= limit:
        raise InputError(f"the {name} must be from -{limit} to {limit} degrees, not {value}")
    return float(value)


def place_text(place: Place) -> str:
    latitude, longitude = place
    north = f"{round(abs(latitude), 4):.8g}°{'S' if latitude < 0 else 'N'}"
    return f"{north} {round(abs(longitude), 4):.8g}°{'W' if longitude < 0 else 'E'}"


def _plain(text: str) -> str:
    return " ".join(text.translate(_MARKS).replace("''", '"').upper().split()).strip("()[] ")


def _read_place(text: str) -> Place:
    """The text is cut in two in every possible way, and must have just one reading."""
    plain = _plain(text)
    cuts = _SEPARATOR.finditer(plain) if len(plain) <= _LONGEST_TEXT else ()
    readings = {_reading(plain[: cut.start()], cut[0], plain[cut.end() :]) for cut in cuts}
    places = [place for place in readings if place is not None]
    if len(places) != 1:
        raise InputError(f"{text!r} is not LAT,LON, like 51.5,-0.1 or 51.5N 0.1W or 51°30'N 0°07'W")
    return places[0]


def _reading(left: str, separator: str, right: str) -> Place | None:
    if separator == "," and "," in left + right:
        return None
    first = _angle(left)
    second = _angle(right)
    if first is None or second is None:
        return None
    is_lettered = bool(first.letter and second.letter)
    # Where spaces also part degrees from minutes, only the letters show where the latitude ends.
    if not separator.strip() and not is_lettered and re.search(r"\d \d", f"{left};{right}"):
        return None
    if not separator and not is_lettered:
        return None
    if is_lettered and first.letter in _LETTERS["longitude"]:
        first, second = second, first
    if first.letter not in _LETTERS["latitude"] or second.letter not in _LETTERS["longitude"]:
        return None
    return first.degrees, second.degrees


def _angle(text: str) -> _Angle | None:
    """A comma counts as a decimal point. A minus sign with a letter is ambiguous, and is refused."""
    text = text.replace(",", ".")
    found = _ANGLE.fullmatch(text)
    if found is None:
        with suppress(ValueError):
            return _Angle(float(text), "")
        return None
    before, sign, *numbers, after = found.groups()
    numbers = [number for number in numbers if number]
    letter = before + after
    if len(letter) > 1 or (letter and sign == "-"):
        return None
    if any("." in number for number in numbers[:-1]) or any(float(number) >= 60 for number in numbers[1:]):
        return None
    size = sum(float(number) / 60**place for place, number in enumerate(numbers))
    return _Angle(-size + 0.0 if sign == "-" or letter in ("S", "W") else size, letter)
