"""The cells of a table of numbers, however it was typed, printed or exported."""

import csv
import re
import unicodedata
from collections import Counter
from typing import NamedTuple

import numpy as np

from explorer.base.arrays import Array
from explorer.base.errors import InputError

_NUMBER = re.compile(r"[-+]?((\d+[.,]?\d*|[.,]\d+)(e[-+]?\d+)?|nan|inf|infinity)", re.IGNORECASE | re.ASCII)
# A spreadsheet's #N/A or #DIV/0! is a bad value, not a comment.
_HASH = r"#(?!N/A|[A-Z/0]+[!?])"
_COMMENT = re.compile(rf"\s*({_HASH}|%|//)+")
_SUMMARIES = {"total", "sum", "mean", "average"}


class LightRow(NamedTuple):
    line: int
    cells: list[str]
    is_comment: bool = False


class LightTable(NamedTuple):
    above: list[LightRow]
    """Titles, comments and headers."""
    rows: list[LightRow]
    delimiter: str


def _tidy(text: str) -> str:
    text = unicodedata.normalize("NFKC", text.replace("º", "°")).replace("−", "-").replace("–", "-")
    text = re.sub(r"(?<=[\d.]) ?°", "", text).replace("°", " deg")
    separators = ".," if ";" in text or "\t" in text else "."
    text = re.sub(
        rf"(?<!\w)\((\d+(?:[{separators}]\d+)?)\)", r"-\1", text
    )  # A spreadsheet's negative numbers.
    text = re.sub(r"[\])] *,? *[\[(]", "\n", text)  # The rows of a list that was printed on one line.
    return re.sub(r"(?m)[\u200b-\u200f]|^```\w*$", "", text)  # Unseen marks, and the fence of pasted code.


def is_number(cell: str) -> bool:
    return _NUMBER.fullmatch(cell) is not None


def read_table(text: str) -> LightTable:
    lines = _tidy(text).split("\n")
    comments = {number for number, line in enumerate(lines, 1) if _COMMENT.match(line)}
    lines = [_bare(line) for line in lines]
    delimiter = _delimiter([line for number, line in enumerate(lines, 1) if number not in comments])
    rows = [
        LightRow(number, _cells(line, delimiter), number in comments) for number, line in enumerate(lines, 1)
    ]
    rows = [row for row in rows if any(row.cells) and row.cells[0].lower() not in _SUMMARIES]
    plain = [row for row in rows if row.line not in comments]
    candidates = [row for row in plain if _is_data(row.cells)]
    start = rows.index(_first_light(candidates, plain)) if candidates else len(rows)
    headings = [row.cells for row in rows[:start]]
    data = [row for row in rows[start:] if row.line not in comments and row.cells not in headings]
    return LightTable(rows[:start], data, delimiter)


def _first_light(rows: list[LightRow], every_row: list[LightRow]) -> LightRow:
    """Titles, sizes and headings may hold numbers too. A light with one bad value must not pass for those."""
    usual = usual_columns(rows)
    first = next(i for i, row in enumerate(rows) if not _is_title(row.cells, usual))
    if _describes(rows[first].cells, rows[first + 1 :]):
        return rows[first + 1]
    alike = (row for row in every_row if len(row.cells) == len(rows[first].cells))
    damaged = (row for row in alike if len(set(usual) - set(_number_columns(row.cells))) <= 1)
    return min(rows[first], next(damaged, rows[first]))


def _number_columns(cells: list[str]) -> tuple[int, ...]:
    return tuple(i for i, cell in enumerate(cells) if is_number(cell))


def usual_columns(rows: list[LightRow]) -> tuple[int, ...]:
    """Where most rows have numbers. A tie goes to the row with more of them."""
    counts = Counter(_number_columns(row.cells) for row in rows)
    return max(counts, key=lambda columns: (counts[columns], len(columns)))


def _is_title(cells: list[str], usual: tuple[int, ...]) -> bool:
    """It begins with a word, and is not a light with a name, even a mistyped one."""
    found = _number_columns(cells)
    if found == usual or 0 in found or not re.match(r"[^\W\d]{2}", cells[0]):
        return False
    ends_alike = found == tuple(range(len(cells) - len(usual), len(cells)))
    return usual[0] == 0 or (len(cells) - len(found) > 1 and not ends_alike)


def _describes(cells: list[str], rows: list[LightRow]) -> bool:
    """Whether a row of numbers is the size of the table below, or the 0, 1, 2 that pandas puts over it."""
    if not rows:
        return False
    filled = [cell for cell in cells if cell]
    width = len(usual_columns(rows))
    if width > 2 and filled == [str(len(rows)), str(width)]:
        return True
    if len(filled) < 3 or filled != list(map(str, range(len(filled)))):
        return False
    values = grid(rows)
    return width > len(filled) or are_unit(values) or are_unit(values.T)


def _bare(line: str) -> str:
    """Without the marks of a comment, a comment at its end, or the brackets of a printed array."""
    line = re.split(f" {_HASH}", line[mark.end() :] if (mark := _COMMENT.match(line)) else line)[0]
    return re.sub(r"[\[\]()]", "", re.sub(r"(?<=[^\W\d])[\[(](?=[^\W\d])", "_", line))


def _is_data(cells: list[str]) -> bool:
    filled = [cell for cell in cells if cell]
    return sum(map(is_number, filled)) >= 2 and (len(filled) <= 3 or _mostly_numbers(filled))


def _mostly_numbers(cells: list[str]) -> bool:
    return 2 * sum(map(is_number, cells)) >= len(cells) or sum(map(is_number, cells)) >= 3


def _delimiter(lines: list[str]) -> str:
    """The one that finds most numbers. Commas come last, since they may be decimal commas."""
    sample = [line for line in lines if line.strip()][:50]

    def score(delimiter: str) -> tuple[int, int]:
        rows = [cells for cells in (_cells(line, delimiter) for line in sample) if _is_data(cells)]
        return len(rows), -sum(not is_number(cell) for cells in rows for cell in cells if cell)

    return max(";\t| ,", key=score)


def _cells(line: str, delimiter: str) -> list[str]:
    if delimiter == " ":
        line = " ".join(line.split())
    cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
    # "1, 2, 3" has commas between its numbers, not in them.
    return [cell.strip().strip("'").rstrip(",;") for cell in cells]


def numbers(row: LightRow, columns: list[int]) -> list[float]:
    cells = [row.cells[column] if column < len(row.cells) else "" for column in columns]
    for cell in cells:
        if not is_number(cell):
            cause = f"{cell[:40]!r} is not a number" if cell else "a number is missing"
            raise InputError(f"row {row.line}: {cause}")
    values = [float(cell.replace(",", ".")) for cell in cells]
    if not np.isfinite(values).all():
        raise InputError(f"row {row.line}: a light must be finite numbers")
    return values


def grid(rows: list[LightRow]) -> Array:
    """The numbers of a table without a header. Columns of labels, and empty ones, are passed over."""
    columns = usual_columns(rows) or (0,)
    for row in rows:
        count = sum(map(is_number, row.cells))
        if count > len(columns):
            raise InputError(f"row {row.line} has {count} numbers, but others have {len(columns)}")
    return np.array([numbers(row, list(range(columns[0], columns[-1] + 1))) for row in rows])


def are_unit(vectors: Array) -> bool:
    return bool(abs(vectors).max() < 2 and np.allclose(np.linalg.norm(vectors, axis=1), 1, atol=2e-3))
