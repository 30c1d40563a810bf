"""Point pairs as CSV: a place in the photograph, and the point of the mesh that is seen there."""

from __future__ import annotations

import re
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from explorer.base.arrays import Array
from explorer.base.errors import InputError
from explorer.base.writing import replacing
from explorer.io.lights.table import LightRow, grid, is_number, numbers, read_table
from explorer.io.text import read_text

POINTS_SUFFIXES = (".csv", ".tsv", ".txt")
HEADER = ("column", "row", "x", "y", "z")
_ALIASES = {"col": "column", "u": "column", "v": "row"}
_LARGEST = 10**6


def read_points(path: str | Path) -> Array:
    """(N, 5) in the order of `HEADER`, which is also that of a file without one."""
    text = read_text(Path(path), _LARGEST)
    try:
        table = read_table(text)
        if not table.rows:
            raise InputError(f"it holds no pairs; they go under the header {','.join(HEADER)}")
        for row in table.rows:
            if any(is_number(cell) and not np.isfinite(float(cell.replace(",", "."))) for cell in row.cells):
                raise InputError(f"row {row.line}: a point must be finite numbers")
        columns = _columns(table.above, table.rows)
        pairs = grid(table.rows) if columns is None else [numbers(row, columns) for row in table.rows]
        return checked_pairs(pairs)
    except InputError as error:
        raise InputError(f"{path}: {error}") from error


def save_points(pairs: Array, path: str | Path) -> None:
    rows = [HEADER, *np.asarray(pairs, float).tolist()]
    with replacing(path) as draft:
        draft.write_text("".join(",".join(map(str, row)) + "\n" for row in rows), encoding="utf-8")


def checked_pairs(values: ArrayLike) -> Array:
    try:
        pairs = np.array(values, float)
    except (TypeError, ValueError):
        pairs = np.zeros(0)
    if pairs.ndim != 2 or pairs.shape[1] != len(HEADER) or not (abs(pairs) < 1e30).all():
        raise InputError(f"each pair must be five finite numbers: {', '.join(HEADER)}")
    return pairs


def _columns(above: list[LightRow], rows: list[LightRow]) -> list[int] | None:
    """Where the header has each of its names. None if there is no header."""
    for heading in above[::-1]:
        names = [_name(cell) for cell in heading.cells]
        if all(names.count(name) == 1 for name in HEADER):
            if longer := next((row for row in rows if any(row.cells[len(names) :])), None):
                raise InputError(f"row {longer.line} has more cells than the header")
            return [names.index(name) for name in HEADER]
    for heading in above[::-1]:
        is_as_wide = len(heading.cells) == len(rows[0].cells) and sum(map(bool, heading.cells)) >= len(HEADER)
        if is_as_wide and not heading.is_comment:
            found = ", ".join(heading.cells)[:80]
            raise InputError(f"the header must name {', '.join(HEADER)}, and is {found}")
    return None


def _name(cell: str) -> str:
    """Without a unit after it."""
    word = re.split(r"[\s_]", cell.lower())[0]
    return _ALIASES.get(word, word)
