"""Files of light directions: tables of vectors or angles, and RTI's `.lp`."""

import csv
import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from explorer.base.arrays import Array, read_only, unit
from explorer.base.errors import InputError
from explorer.io.lights.header import TableHeader, header_of, says_camera, says_radians, side_header_of
from explorer.io.lights.table import LightRow, LightTable, are_unit, grid, is_number, numbers, read_table
from explorer.io.text import read_bytes, readings
from explorer.scene.directions import from_angles

MAX_BYTES = 50_000_000
_YALE_NAME = re.compile(r"A([-+]\d{3})E[-+]\d{2}")


@dataclass(frozen=True, eq=False)
class LightFile:
    directions: Array
    """(N, 3) unit vectors toward the lights."""
    from_camera: bool
    """True: x is right, y up and z toward the camera. False: the mesh's coordinates."""
    names: tuple[str, ...] = ()
    """The photographs that an `.lp` file names, or a table's column of names."""


def read_lights(path: str | Path) -> LightFile:
    return next(each_reading(Path(path)))


def each_reading(path: Path) -> Iterator[LightFile]:
    """The file in its likeliest encoding, and then in others, which can only change its names."""
    for text in readings(read_bytes(path, MAX_BYTES)):
        try:
            yield _parse(text, path.suffix.lower() == ".lp")
        except (InputError, csv.Error) as error:
            raise InputError(f"{path}: {error}") from None


def _parse(text: str, is_rti: bool) -> LightFile:
    if "\0" in text:
        raise InputError("this is not a text file of light directions")
    if is_rti:
        return _rti(text.split("\n"))
    table = read_table(text)
    if not table.rows:
        raise InputError("no lights found: each row should hold x y z, or azimuth and elevation")
    lights = _by_row_names(table) or _by_header(table) or _by_shape(table)
    _check_count(table.above, len(lights.directions))
    names = _names(table.rows) if len(table.rows) == len(lights.directions) else ()
    return replace(lights, names=names, from_camera=lights.from_camera or says_camera(table))


def _by_header(table: LightTable) -> LightFile | None:
    if (header := header_of(table)) is None:
        return None
    for row in table.rows:
        if any(row.cells[header.width :]):
            raise InputError(
                f"row {row.line} has {len(row.cells)} values, but the header names {header.width}"
            )
    values = np.array([numbers(row, header.columns) for row in table.rows])
    if len(header.columns) == 2:
        values = _azimuth_to_the_right(values, table.rows)
    return _as_named(header, values, [f"row {row.line}" for row in table.rows])


def _by_row_names(table: LightTable) -> LightFile | None:
    """A table on its side, each row starting with its name."""
    if (header := side_header_of(table)) is None:
        return None
    values = grid([table.rows[index] for index in header.columns]).T
    return _as_named(header, values, _column_places(values))


def _as_named(header: TableHeader, values: Array, places: list[str]) -> LightFile:
    if len(header.columns) == 3:
        return LightFile(_vectors(values, places), header.from_camera)
    values = np.where(header.in_radians, np.degrees(values), values)
    return LightFile(_angles(values, places, header.from_zenith), True)


def _azimuth_to_the_right(angles: Array, rows: list[LightRow]) -> Array:
    """Yale B's azimuths, known by the names beside them, are positive to the image's left."""
    names = [_YALE_NAME.search(" ".join(row.cells)) for row in rows]
    is_yale = all(name and int(name[1]) == azimuth for name, azimuth in zip(names, angles[:, 0], strict=True))
    return angles * [-1, 1] if is_yale else angles


def _by_shape(table: LightTable) -> LightFile:
    values = grid(table.rows)
    places = [f"row {row.line}" for row in table.rows]
    height, width = values.shape
    if width == 4 and height > 1 and values[0, 0] in (0, 1) and (np.diff(values[:, 0]) == 1).all():
        return LightFile(_vectors(values[:, 1:], places), False)
    if height == 3 and (width > 3 or (are_unit(values.T) and not are_unit(values))):
        return LightFile(_vectors(values.T, _column_places(values.T)), False)
    if width == 3:
        return LightFile(_vectors(values, places), False)
    if width != 2:
        raise InputError(
            f"the table is {height}×{width}, not N×3 or 3×N: name its columns x, y, z in a header"
        )
    in_radians = says_radians(table)
    if in_radians is None and abs(values).max() < 6.3 and (values % 1).any():
        raise InputError("two columns of small numbers may not be degrees: name them, as in az_deg, el_rad")
    return LightFile(_angles(np.degrees(values) if in_radians else values, places), True)


def _column_places(values: Array) -> list[str]:
    return [f"column {number}" for number in range(1, len(values) + 1)]


def _names(rows: list[LightRow]) -> tuple[str, ...]:
    """The column of words that tells the rows apart. One of file names is preferred."""
    columns = [column for column in zip(*(row.cells for row in rows), strict=False) if all(column)]
    named = [
        column for column in columns if len(set(column)) == len(rows) and not all(map(is_number, column))
    ]
    return max(named, key=lambda column: "." in column[0], default=())


def _vectors(values: Array, places: list[str]) -> Array:
    largest = abs(values).max(axis=1, keepdims=True)
    if not largest.all():
        raise InputError(f"{places[int(largest.argmin())]} is the zero vector, which has no direction")
    return read_only(unit(values / largest))


def _angles(values: Array, places: list[str], from_zenith: bool = False) -> Array:
    elevations = 90 - values[:, 1] if from_zenith else values[:, 1]
    worst = int(abs(elevations).argmax())
    if abs(elevations[worst]) > 90.01:  # π/2 to four decimals is a little over 90°.
        name, limits = ("zenith angle", "0 and 180") if from_zenith else ("elevation", "-90 and 90")
        raise InputError(f"{places[worst]}: the {name} {values[worst, 1]:g} is not between {limits}")
    return read_only(from_angles(values[:, 0], elevations))


def _check_count(above: list[LightRow], found: int) -> None:
    last = [cell for cell in above[-1].cells if cell] if above else []
    if len(last) == 1 and re.fullmatch(r"[0-9]{1,9}", last[0]) and int(last[0]) != found:
        raise InputError(f"row {above[-1].line} announces {last[0]} lights, but there are {found}")


def _rti(lines: list[str]) -> LightFile:
    """A count, then a photograph's name, which may hold spaces, and x y z on each line."""
    rows = [LightRow(number, line.strip().rsplit(None, 3)) for number, line in enumerate(lines, 1)]
    rows = [row for row in rows if row.cells and not row.cells[0].startswith("#")]
    above, rows = (rows[:1], rows[1:]) if rows and len(rows[0].cells) == 1 else ([], rows)
    if not rows:
        raise InputError("no lights found: each row should hold a photograph's name and x y z")
    values = np.array([numbers(row, [1, 2, 3]) for row in rows])
    _check_count(above, len(rows))
    names = tuple(re.split(r"[\\/]", row.cells[0].strip('"'))[-1] for row in rows)
    return LightFile(_vectors(values, [f"row {row.line}" for row in rows]), True, names)
