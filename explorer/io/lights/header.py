"""What the lines above a table of lights say about it. A header is understood whole, or it is refused."""

from __future__ import annotations

import re
from collections.abc import Iterable
from typing import NamedTuple, NoReturn

from explorer.base.errors import InputError
from explorer.io.lights import words as known
from explorer.io.lights.table import LightRow, LightTable, are_unit, grid, is_number, usual_columns
from explorer.io.lights.words import Column, column_of, words_of

_UNITS = known.DEGREES | known.RADIANS | known.OTHER_UNITS
_DIRECTION_WORDS = known.QUANTITIES.keys() | known.UNCLEAR_ANGLES
_COLUMN_WORDS = _DIRECTION_WORDS | known.OTHER_COLUMNS
_ADVICE = "name them x, y, z, or azimuth with elevation or zenith, as seen from the camera"
_IN_CAMERA_FRAME = re.compile(r"camera (frame|coord|space)|towards? (the )?(camera|viewer)")


class TableHeader(NamedTuple):
    columns: list[int]
    """Of x, y and z; or of the azimuth and the other angle."""
    width: int
    from_camera: bool = True
    from_zenith: bool = False
    in_radians: tuple[bool, ...] = ()


def header_of(table: LightTable) -> TableHeader | None:
    """None if nothing above the table names its columns."""
    for place, row in reversed(list(enumerate(table.above))):
        if any(map(is_number, row.cells)) and not _DIRECTION_WORDS & set(_words([row])):
            continue
        cells = _over_columns(row, table)
        for heading in filter(None, (cells, _listed_in(row, table))):
            if header := _understood(heading, table, row.line, table.above[place + 1 :]):
                return header
        if _names_columns(row, cells, table):
            _refuse(row.line, "columns", row.cells, "" if row.is_comment else ". Start a title with #")
    return None


def side_header_of(table: LightTable) -> TableHeader | None:
    """For rows that each start with their quantity's name. Its `columns` are then rows."""
    names = [row.cells[0] for row in table.rows]
    if len(names) > 4 or any(map(is_number, names)):
        return None
    if header := _understood(names, table, table.rows[0].line, []):
        return header
    if all(_COLUMN_WORDS & set(words_of(name)) for name in names) and _has_two_directions(names):
        _refuse(table.rows[0].line, "rows", names)
    return None


def says_camera(table: LightTable) -> bool:
    return _IN_CAMERA_FRAME.search(" ".join(_words(table.above))) is not None


def says_radians(table: LightTable) -> bool | None:
    """By its titles, or by a column of units. None if they do not say."""
    return _is_radians({*_words(table.above), *(cell.lower() for cell in table.rows[0].cells)})


def _is_radians(words: Iterable[str]) -> bool | None:
    units = _UNITS.intersection(words)
    if units - known.DEGREES and units - known.RADIANS:
        said = " and ".join(sorted(units))
        raise InputError(f"it speaks of {said}: give each angle's unit in its name, as in az_deg, el_rad")
    return units <= known.RADIANS if units else None


def _words(rows: Iterable[LightRow]) -> list[str]:
    return [word for row in rows for cell in row.cells for word in words_of(cell)]


def _has_two_directions(cells: list[str]) -> bool:
    return len(_DIRECTION_WORDS & set(words_of(" ".join(cells)))) > 1


def _refuse(line: int, kind: str, cells: list[str], more: str = "") -> NoReturn:
    names = ", ".join(filter(None, cells))[:120]
    raise InputError(f"row {line}: the {kind} {names!r} are not understood; {_ADVICE}{more}")


def _understood(
    heading: list[str], table: LightTable, line: int, below: list[LightRow]
) -> TableHeader | None:
    columns = [column_of(cell) for cell in heading]
    vector = _places(columns, "xyz", line)
    if vector and not any(columns[place].words & _UNITS for place in vector):
        has_angles = {"azimuth", "elevation"} <= {column.quantity for column in columns}
        seen = any(columns[place].words & known.CAMERA for place in vector)
        return TableHeader(vector, len(heading), has_angles or seen)
    for second in ("elevation", "zenith"):
        if angles := _places(columns, ("azimuth", second), line):
            units = tuple(_unit_of(place, columns, table, below) for place in angles)
            return TableHeader(angles, len(heading), True, second == "zenith", units)
    return None


def _places(columns: list[Column], quantities: Iterable[str], line: int) -> list[int]:
    places = {
        name: [
            place for place, column in enumerate(columns) if column.quantity == name and column.is_understood
        ]
        for name in quantities
    }
    if not all(places.values()):
        return []
    for name, found in places.items():
        if len(found) > 1:
            raise InputError(
                f"row {line}: columns {found[0] + 1} and {found[1] + 1} could each be {name}; rename one"
            )
    return [found[0] for found in places.values()]


def _unit_of(place: int, columns: list[Column], table: LightTable, below: list[LightRow]) -> bool:
    """By the column's name, else by a row of units under the header, else by all that the file says."""
    under = [word for row in below if len(row.cells) == len(columns) for word in words_of(row.cells[place])]
    for words in (columns[place].words, under):
        if (in_radians := _is_radians(words)) is not None:
            return in_radians
    return bool(says_radians(table))


def _over_columns(row: LightRow, table: LightTable) -> list[str]:
    """The row's cells, if there is one above each column."""
    cells = row.cells
    data = table.rows[0].cells
    if len(cells) == len(data) and (table.delimiter != " " or not _UNITS.intersection(cells[1:])):
        return cells
    if table.delimiter != " " and len(cells) == len(data) - 1 and _is_counted(table):
        return ["", *cells]  # R leaves out the name of its row numbers.
    text = re.sub(rf"\s+(?=({'|'.join(_UNITS)})\b)", "_", " ".join(cells), flags=re.IGNORECASE)
    words = [word for word in re.split(r"[\s,;]+", text) if word]
    if len(words) == len(data) - data.count("") and all(data[: len(words)]) and _has_two_directions(words):
        return words
    return cells if (len(cells) > 1 and "" in (cells[-1], data[-1])) or len(cells) == len(data) else []


def _is_counted(table: LightTable) -> bool:
    firsts = [row.cells[0] for row in table.rows]
    return any(firsts == [str(k + start) for k in range(len(firsts))] for start in (0, 1))


def _listed_in(row: LightRow, table: LightTable) -> list[str]:
    """A heading from names that follow one another in a sentence, as in `columns: el, az (radians)`."""
    words = [word for word in _words([row]) if word not in known.PLAIN]
    named = [k for k, word in enumerate(words) if word in _COLUMN_WORDS]
    run = words[named[0] : named[-1] + 1] if named else []
    negated = re.search(r"(^|[\s,;])-[^\W\d]", " ".join(row.cells))
    if not set(run) <= _COLUMN_WORDS | _UNITS or known.CONTRARY.intersection(words) or negated:
        return []
    names = [" ".join([words[k], *_UNITS.intersection(words[k + 1 : k + 2])]) for k in named]
    width = len(table.rows[0].cells)
    places = usual_columns(table.rows)
    if len(names) == width:
        return names
    places = places[1:] if len(places) == len(names) + 1 and _is_counted(table) else places
    by_place = dict(zip(places, names, strict=False))
    return [by_place.get(place, "") for place in range(width)] if len(places) == len(names) else []


def _names_columns(row: LightRow, cells: list[str], table: LightTable) -> bool:
    """Whether a row that is not understood is a header all the same, and no mere title."""
    places = usual_columns(table.rows)
    words = set(_words([row]))
    over = [cells[place] for place in places if place < len(cells)]
    if words <= _UNITS | known.PLAIN or _are_placeholders(over):
        return False
    if len(over) < len(places) or not all(over) or any(map(is_number, over)):
        return _speaks_of_columns(row, table)
    if words & _DIRECTION_WORDS and table.delimiter != " ":
        return True
    is_prose = bool(words & known.TITLES) or max(len(cell.split()) for cell in over) > 2
    is_remark = row.is_comment and table.delimiter == " " and len(places) > 2 and not words <= _COLUMN_WORDS
    return _has_two_directions(over) or not (is_prose or is_remark) or _speaks_of_columns(row, table)


def _are_placeholders(cells: list[str]) -> bool:
    """What a program calls columns that have no names, and the other letters for a vector's three parts."""
    stems = {re.sub(r"\d+$", "", cell) for cell in cells}
    ends = [int(found[0]) for cell in cells if (found := re.search(r"\d{1,9}$", cell))]
    is_series = (
        len(stems) == 1 and len(ends) == len(cells) and ends == list(range(ends[0], ends[0] + len(ends)))
    )
    return is_series or "".join(cells).lower() in ("uvw", "ijk", "lmn")


def _speaks_of_columns(row: LightRow, table: LightTable) -> bool:
    """Whether a title says something against reading the columns by their position."""
    words = _words([row])
    said = [known.QUANTITIES.get(word, word) for word in words if word in _DIRECTION_WORDS]
    angles = [word for word in said if word not in ("x", "y", "z")]
    harmless = (
        set() if angles else {"north", "east"}
    )  # Vectors are in the mesh's own axes, wherever those point.
    if said and known.CONTRARY.intersection(words) - harmless:
        return True
    if len(usual_columns(table.rows)) == 2:
        return said not in ([], ["azimuth"], ["elevation"], ["azimuth", "elevation"])
    return len(angles) > 1 and not are_unit(grid(table.rows)) and not are_unit(grid(table.rows).T)
