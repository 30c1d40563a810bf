"""Files of light directions: tables of vectors or angles, and RTI's `.lp`."""

import csv
import re
import unicodedata
from collections import Counter
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np

from explorer.base.arrays import Array, read_only, unit
from explorer.base.errors import InputError
from explorer.base.text import decode, read_bytes
from explorer.imaging.directions import from_angles

MAX_BYTES = 50_000_000
_NUMBER = re.compile(r"[-+]?((\d+[.,]?\d*|[.,]\d+)(e[-+]?\d+)?|nan|inf|infinity)", re.IGNORECASE | re.ASCII)
# A spreadsheet's #N/A or #DIV/0! is a bad value, not a comment.
_HASH = r"#(?!N/A|[A-Z/0]+[!?])"
_COMMENT = re.compile(rf"\s*({_HASH}|%|//)+")
_SUMMARIES = {"total", "sum", "mean", "average"}
_VECTOR = tuple({axis, *(prefix + axis for prefix in ("l", "u", "d", "n", "light", "dir"))} for axis in "xyz")
_ANGLES = ({"az", "azi", "azim", "azimuth"}, {"el", "elev", "elevation", "alt", "altitude"})
_YALE_NAME = re.compile(r"A([-+]\d{3})E[-+]\d{2}")


@dataclass(frozen=True, eq=False)
class LightFile:
    directions: Array
    """(N, 3) unit vectors toward the lights."""
    from_camera: bool
    """True: x is right, y up and z toward the camera. False: the mesh's coordinates."""
    names: tuple[str, ...] = ()
    """The photographs that an `.lp` file names."""


class _Row(NamedTuple):
    line: int
    cells: list[str]


def read_lights(path: str | Path) -> LightFile:
    text = decode(read_bytes(Path(path), MAX_BYTES))
    try:
        return _parse(text, Path(path).suffix.lower() == ".lp")
    except (InputError, csv.Error) as error:
        raise InputError(f"{path}: {error}") from None


def _parse(text: str, is_rti: bool) -> LightFile:
    if "\0" in text:
        raise InputError("this is not a text file of light directions")
    if is_rti:
        return _rti(text.split("\n"))
    above, rows = _table(_tidy(text).split("\n"))
    if not rows:
        raise InputError("no lights found: each row should hold x y z, or azimuth and elevation")
    lights = _by_header(above, rows) or _by_row_names(rows) or _by_shape(rows)
    _check_count(above, len(lights.directions))
    return lights


def _tidy(text: str) -> str:
    text = unicodedata.normalize("NFKC", text).replace("−", "-").replace("–", "-").replace("°", "")
    separators = ".," if ";" in text or "\t" in text else "."
    text = re.sub(
        rf"(?<!\w)\((\d+(?:[{separators}]\d+)?)\)", r"-\1", text
    )  # A spreadsheet's negative numbers.
    text = re.sub(r"[\])] *,? *[\[(]", "\n", text)  # The rows of a list that was printed on one line.
    return re.sub(r"[\u200b-\u200f]", "", text)


def _is_number(cell: str) -> bool:
    return _NUMBER.fullmatch(cell) is not None


def _table(lines: list[str]) -> tuple[list[_Row], list[_Row]]:
    """The rows above the data, comments among them, and the rows of data."""
    comments = {number for number, line in enumerate(lines, 1) if _COMMENT.match(line)}
    lines = [_bare(line) for line in lines]
    delimiter = _delimiter([line for number, line in enumerate(lines, 1) if number not in comments])
    rows = [_Row(number, _cells(line, delimiter)) for number, line in enumerate(lines, 1)]
    rows = [row for row in rows if any(row.cells) and row.cells[0].lower() not in _SUMMARIES]
    plain = [row for row in rows if row.line not in comments]
    candidates = [row for row in plain if _is_data(row.cells)]
    start = rows.index(_first_light(candidates, plain)) if candidates else len(rows)
    headings = [row.cells for row in rows[:start]]
    data = [row for row in rows[start:] if row.line not in comments and row.cells not in headings]
    return rows[:start], data


def _first_light(rows: list[_Row], every_row: list[_Row]) -> _Row:
    """Titles, sizes and headings may hold numbers too. A light with one bad value must not pass for those."""
    usual = _usual_columns(rows)
    first = next(i for i, row in enumerate(rows) if not _is_title(row.cells, usual))
    if _describes(rows[first].cells, rows[first + 1 :]):
        return rows[first + 1]
    alike = (row for row in every_row if len(row.cells) == len(rows[first].cells))
    damaged = (row for row in alike if len(set(usual) - set(_number_columns(row.cells))) <= 1)
    return min(rows[first], next(damaged, rows[first]))


def _number_columns(cells: list[str]) -> tuple[int, ...]:
    return tuple(i for i, cell in enumerate(cells) if _is_number(cell))


def _usual_columns(rows: list[_Row]) -> tuple[int, ...]:
    """Where most rows have numbers. A tie goes to the row with more of them."""
    counts = Counter(_number_columns(row.cells) for row in rows)
    return max(counts, key=lambda columns: (counts[columns], len(columns)))


def _is_title(cells: list[str], usual: tuple[int, ...]) -> bool:
    """It begins with a word, and is not a light with a name, even a mistyped one."""
    numbers = _number_columns(cells)
    if numbers == usual or 0 in numbers or not re.match(r"[^\W\d]{2}", cells[0]):
        return False
    ends_alike = numbers == tuple(range(len(cells) - len(usual), len(cells)))
    return usual[0] == 0 or (len(cells) - len(numbers) > 1 and not ends_alike)


def _describes(cells: list[str], rows: list[_Row]) -> bool:
    """Whether a row of numbers is the size of the table below, or the 0, 1, 2 that pandas puts over it."""
    if not rows:
        return False
    filled, width = [cell for cell in cells if cell], len(_usual_columns(rows))
    if width > 2 and filled == [str(len(rows)), str(width)]:
        return True
    if len(filled) < 3 or filled != list(map(str, range(len(filled)))):
        return False
    values = _grid(rows)
    return width > len(filled) or _are_unit(values) or _are_unit(values.T)


def _bare(line: str) -> str:
    """Without the marks of a comment, a comment at its end, or the brackets of a printed array."""
    line = re.split(f" {_HASH}", line[mark.end() :] if (mark := _COMMENT.match(line)) else line)[0]
    return re.sub(r"[\[\]()]", "", line)


def _is_data(cells: list[str]) -> bool:
    filled = [cell for cell in cells if cell]
    return sum(map(_is_number, filled)) >= 2 and (len(filled) <= 3 or _mostly_numbers(filled))


def _mostly_numbers(cells: list[str]) -> bool:
    return 2 * sum(map(_is_number, cells)) >= len(cells) or sum(map(_is_number, cells)) >= 3


def _delimiter(lines: list[str]) -> str:
    """The one that finds most numbers. Commas come last, since they may be decimal commas."""
    sample = [line for line in lines if line.strip()][:50]

    def score(delimiter: str) -> tuple[int, int]:
        rows = [cells for cells in (_cells(line, delimiter) for line in sample) if _is_data(cells)]
        return len(rows), -sum(not _is_number(cell) for cells in rows for cell in cells if cell)

    return max(";\t| ,", key=score)


def _cells(line: str, delimiter: str) -> list[str]:
    if delimiter == " ":
        line = " ".join(line.split())
    cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
    # "1, 2, 3" has commas between its numbers, not in them.
    return [cell.strip().strip("'").rstrip(",;") for cell in cells]


def _numbers(row: _Row, columns: list[int]) -> list[float]:
    cells = [row.cells[column] if column < len(row.cells) else "" for column in columns]
    for cell in cells:
        if not _is_number(cell):
            cause = f"{cell[:40]!r} is not a number" if cell else "a number is missing"
            raise InputError(f"row {row.line}: {cause}")
    values = [float(cell.replace(",", ".")) for cell in cells]
    if not np.isfinite(values).all():
        raise InputError(f"row {row.line}: a light must be finite numbers")
    return values


def _columns(heading: list[str], names: tuple[set[str], ...]) -> list[int]:
    """Where each quantity is, or nothing. In `x_image_right` and `y_up`, the first word decides."""
    words = [re.findall(r"[a-z]+", cell.lower()) or [""] for cell in heading]
    found = []
    for aliases in names:
        first = [i for i, cell in enumerate(words) if cell[0] in aliases]
        found += (first or [i for i, cell in enumerate(words) if aliases.intersection(cell)])[:1]
    return found if len(set(found)) == len(names) else []


def _by_header(above: list[_Row], rows: list[_Row]) -> LightFile | None:
    for _, heading in reversed(above):
        if len(heading) != len(rows[0].cells):
            heading = _aligned(heading, rows[0].cells)
        vector, angles = _columns(heading, _VECTOR), _columns(heading, _ANGLES)
        if not vector and not angles:
            continue
        _check_widths(rows, len(heading))
        places = [f"row {row.line}" for row in rows]
        values = np.array([_numbers(row, vector or angles) for row in rows])
        if vector:
            return LightFile(_vectors(values, places), bool(angles))
        in_radians = ["rad" in heading[column].lower() for column in angles]
        values = np.where(in_radians, np.degrees(values), values)
        return LightFile(_angles(_azimuth_to_the_right(values, rows), places), True)
    return None


def _aligned(heading: list[str], cells: list[str]) -> list[str]:
    """A heading of another width than its rows: spaced differently, with units, or a mere title."""
    words = [word for word in re.split(r"[\s,;]+", " ".join(heading)) if word]
    words = " ".join(words).replace(" rad", "_rad").replace(" deg", "_deg").split()
    if len(words) == len(cells) - cells.count("") and all(cells[: len(words)]):
        return words
    return heading if len(heading) > 1 and "" in (heading[-1], cells[-1]) else []


def _check_widths(rows: list[_Row], width: int) -> None:
    for row in rows:
        if any(row.cells[width:]):
            raise InputError(f"row {row.line} has {len(row.cells)} values, but the header names {width}")


def _azimuth_to_the_right(angles: Array, rows: list[_Row]) -> Array:
    """Yale B's azimuths, known by the names beside them, are positive to the image's left."""
    names = [_YALE_NAME.search(" ".join(row.cells)) for row in rows]
    is_yale = all(name and int(name[1]) == azimuth for name, azimuth in zip(names, angles[:, 0], strict=True))
    return angles * [-1, 1] if is_yale else angles


def _by_row_names(rows: list[_Row]) -> LightFile | None:
    """A table on its side, each row starting with its name."""
    if len(rows) > 3 or any(_is_number(row.cells[0]) for row in rows):
        return None
    names = [row.cells[0] for row in rows]
    order = _columns(names, _VECTOR) or _columns(names, _ANGLES)
    return _from_columns(_grid([rows[i] for i in order]).T) if order else None


def _grid(rows: list[_Row]) -> Array:
    """The numbers of a table without a header. Columns of labels, and empty ones, are passed over."""
    columns = _usual_columns(rows) or (0,)
    for row in rows:
        count = sum(map(_is_number, row.cells))
        if count > len(columns):
            raise InputError(f"row {row.line} has {count} numbers, but others have {len(columns)}")
    return np.array([_numbers(row, list(range(columns[0], columns[-1] + 1))) for row in rows])


def _by_shape(rows: list[_Row]) -> LightFile:
    values = _grid(rows)
    height, width = values.shape
    places = [f"row {row.line}" for row in rows]
    if width == 4 and height > 1 and values[0, 0] in (0, 1) and (np.diff(values[:, 0]) == 1).all():
        return LightFile(_vectors(values[:, 1:], places), False)
    if height == 3 and (width > 3 or (_are_unit(values.T) and not _are_unit(values))):
        return _from_columns(values.T)
    if width == 3:
        return LightFile(_vectors(values, places), False)
    if width == 2 and abs(values).max() < 6.3 and (values % 1).any():
        raise InputError("two columns of small numbers may not be degrees: name them, as in az_deg, el_rad")
    if width == 2:
        return LightFile(_angles(values, places), True)
    raise InputError(f"the table is {height}×{width}, not N×3 or 3×N: name its columns x, y, z in a header")


def _are_unit(vectors: Array) -> bool:
    return bool(abs(vectors).max() < 2 and np.allclose(np.linalg.norm(vectors, axis=1), 1, atol=2e-3))


def _from_columns(values: Array) -> LightFile:
    places = [f"column {number}" for number in range(1, len(values) + 1)]
    is_angles = values.shape[1] == 2
    return LightFile((_angles if is_angles else _vectors)(values, places), is_angles)


def _vectors(values: Array, places: list[str]) -> Array:
    largest = abs(values).max(axis=1, keepdims=True)
    if not largest.all():
        raise InputError(f"{places[int(largest.argmin())]} is the zero vector, which has no direction")
    return read_only(unit(values / largest))


def _angles(values: Array, places: list[str]) -> Array:
    worst = int(abs(values[:, 1]).argmax())
    if abs(values[worst, 1]) > 90.01:  # π/2 to four decimals is a little over 90°.
        raise InputError(f"{places[worst]}: the elevation {values[worst, 1]:g} is not between -90 and 90")
    return read_only(from_angles(values[:, 0], values[:, 1]))


def _check_count(above: list[_Row], found: int) -> None:
    last = [cell for cell in above[-1].cells if cell] if above else []
    if len(last) == 1 and re.fullmatch(r"[0-9]{1,9}", last[0]) and int(last[0]) != found:
        raise InputError(f"row {above[-1].line} announces {last[0]} lights, but there are {found}")


def _rti(lines: list[str]) -> LightFile:
    """A count, then a photograph's name, which may hold spaces, and x y z on each line."""
    rows = [_Row(number, line.strip().rsplit(None, 3)) for number, line in enumerate(lines, 1)]
    rows = [row for row in rows if row.cells and not row.cells[0].startswith("#")]
    above, rows = (rows[:1], rows[1:]) if rows and len(rows[0].cells) == 1 else ([], rows)
    if not rows:
        raise InputError("no lights found: each row should hold a photograph's name and x y z")
    values = np.array([_numbers(row, [1, 2, 3]) for row in rows])
    _check_count(above, len(rows))
    names = tuple(re.split(r"[\\/]", row.cells[0].strip('"'))[-1] for row in rows)
    return LightFile(_vectors(values, [f"row {row.line}" for row in rows]), True, names)
