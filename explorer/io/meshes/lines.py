"""Numbers from lines of text, a block of lines at a time, whatever the locale."""

import re
import warnings
from typing import NamedTuple

import numpy as np

from explorer.base.arrays import Array
from explorer.base.errors import InputError
from explorer.io.text import decode
from explorer.mesh.runs import run_starts

_BLOCK = 50_000
_SPACE, _NEWLINE, _SLASH = b" \n/"
_INDENT = re.compile(rb"[ \t]*")
# The 1.#QNAN of old C libraries is a bad number, not 1 and a comment.
_COMMENT = re.compile(rb"#(?<!1[.,]#)[^\n]*")


class NumberTable(NamedTuple):
    """Rows of any width, empty ones left out."""

    values: Array
    widths: Array
    lines: Array
    """Each row's line, from 0."""
    slashes: Array
    """For each value, the slashes just before it: `4/5` gives 0, 1 and `4//6` gives 0, 2."""

    @property
    def starts(self) -> Array:
        return run_starts(self.widths)

    def rows(self, first: int, count: int) -> "NumberTable":
        rows = slice(first, first + count)
        start = self.widths[:first].sum()
        values = slice(start, start + self.widths[rows].sum())
        return NumberTable(self.values[values], self.widths[rows], self.lines[rows], self.slashes[values])

    def columns(self, first: int | Array, count: int) -> Array:
        """(rows, count) from the column `first` on; NaN in the rows that are too short."""
        present = self.widths >= first + count
        found = np.full((len(present), count), np.nan)
        starts: Array = self.starts + first
        found[present] = self.values[starts[present, None] + np.arange(count)]
        return found

    def require(self, width: int | Array, what: str) -> None:
        short = np.flatnonzero(self.widths < width)
        if len(short):
            raise InputError(f"line {self.lines[short[0]] + 1}: the {what} is incomplete or cut off")


class Lines:
    def __init__(self, text: bytes) -> None:
        self.text = text if text.endswith(b"\n") else text + b"\n"
        self._bytes = np.frombuffer(self.text, np.uint8)
        self._ends = np.flatnonzero(self._bytes == _NEWLINE)
        self._starts = np.r_[0, self._ends[:-1] + 1]
        self._skip_indents()

    def __len__(self) -> int:
        return len(self._ends)

    def __getitem__(self, line: int) -> bytes:
        return self.text[self._starts[line] : self._ends[line]]

    def decoded(self, lines: Array) -> list[str]:
        """All at once, since a legacy encoding cannot be told from one short name."""
        text = decode(b"".join(b"\n" + self[line] for line in lines.tolist()))
        return text.split("\n")[1:]

    def _skip_indents(self) -> None:
        indented = np.arange(len(self))
        while len(indented) > 100:
            first = self._bytes[self._starts[indented]]
            indented = indented[(first == _SPACE) | (first == ord("\t"))]
            self._starts[indented] += 1
        for line in indented:
            if indent := _INDENT.match(self.text, self._starts[line]):
                self._starts[line] = indent.end()

    def starting_with(self, word: bytes) -> Array:
        """The lines whose first word is the lower-case `word`, in either case."""
        lines = np.flatnonzero(self._bytes[self._starts] | 32 == word[0])
        for place in range(1, len(word)):
            lines = lines[self._bytes[self._starts[lines] + place] | 32 == word[place]]
        return lines[self._bytes[self._starts[lines] + len(word)] <= _SPACE]

    def after(self, word: bytes, what: str, width: int, slashed: bool = False) -> NumberTable:
        """The numbers after `word` on its lines, at least `width` on each."""
        lines = self.starting_with(word)
        table = self._table(lines, len(word), slashed)
        table.require(width, what)
        return table

    def from_line(self, first: int) -> NumberTable:
        table = self._table(np.arange(first, len(self)), 0, False)
        filled = table.widths > 0
        return table._replace(widths=table.widths[filled], lines=table.lines[filled])

    def _table(self, lines: Array, skip: int, slashed: bool) -> NumberTable:
        blocks = np.split(lines, np.arange(_BLOCK, len(lines), _BLOCK))
        tables = [_parse(self._joined(block, skip), block, slashed) for block in blocks]
        return NumberTable(*map(np.concatenate, zip(*tables, strict=True)))

    def _joined(self, lines: Array, skip: int) -> bytes:
        if not len(lines):
            return b""
        starts = self._starts[lines] + skip
        stops = self._ends[lines] + 1
        spans = np.diff(np.stack([starts, stops], axis=1).ravel())
        wanted = np.repeat(np.arange(len(spans)) % 2 == 0, spans)
        return self._bytes[starts[0] : stops[-1]][wanted].tobytes()


def _tidy(text: bytes) -> bytes:
    """Without comments, and with decimal points. A comma with no space after it is a decimal comma."""
    if b"#" in text:
        text = _COMMENT.sub(b"", text)
    if not text.isascii():
        text = text.replace("\u00a0".encode(), b" ").replace("−".encode(), b"-")
    if b"," in text:
        text = text.replace(b", ", b" ").replace(b",", b".")
    return text


def _parse(text: bytes, lines: Array, slashed: bool) -> NumberTable:
    text = b"  " + _tidy(text)
    spaced = text.replace(b"/", b" ") if slashed else text
    letters = np.frombuffer(spaced, np.uint8)
    filled = letters > _SPACE
    starts = np.flatnonzero(filled[1:] > filled[:-1]) + 1
    widths = np.diff(np.searchsorted(starts, np.flatnonzero(letters == _NEWLINE)), prepend=0)
    values = _numbers(spaced, len(starts))
    if values is None:
        raise InputError(_complaint(spaced, lines))
    slashes = np.zeros(len(starts), np.int8)
    if slashed:
        one, two = (np.frombuffer(text, np.uint8)[starts - back] == _SLASH for back in (1, 2))
        slashes = slashes + one + (one & two)
    return NumberTable(values, widths, lines, slashes)


def _numbers(text: bytes, count: int) -> Array | None:
    if not count:
        return np.empty(0)
    with warnings.catch_warnings():
        warnings.simplefilter("error", DeprecationWarning)  # Before NumPy 2.3, bad text only warns.
        try:
            values = np.fromstring(text, sep=" ")
        except (ValueError, DeprecationWarning):
            return None
    return values if len(values) == count else None


def _complaint(text: bytes, lines: Array) -> str:
    for line, row in zip(lines, text.split(b"\n"), strict=False):
        if _numbers(row, len(row.split())) is None:
            word = next((word for word in row.split() if _numbers(word, 1) is None), row)
            return f"line {line + 1}: {word[:30].decode(errors='replace')!r} is not a number"
    return "it holds text where numbers should be"
