"""Formulas as outlines, which serve any ink and size. Matplotlib sets them, apart from their matrices."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache, partial
from typing import NamedTuple

import numpy as np

from explorer.app.lessons.lesson import Lesson, naming
from explorer.app.lessons.text import formulas_in
from explorer.base import disk_cache
from explorer.base.arrays import Array
from explorer.base.errors import InputError
from explorer.base.progress import SILENT, Progress
from explorer.plots.drawing_thread import on_drawing_thread
from explorer.plots.palette import LIGHT

# Large, so that curves are cut into pieces too short to see.
_POINTS = 200.0
_LARGEST_EMS = 200
_MOST_CELLS = 8
"""Of a matrix, in a row or a column."""
_AXIS = -0.25
"""The height of a minus sign, about which a matrix is centred."""
_GAP = 0.2
_COLUMN_GAP = 0.8
_ROW_GAP = 0.25

# TeX takes the next letter or command for an argument, and mathtext insists on braces.
_BARE_ARGUMENT = re.compile(
    r"\\(math(?:bf|rm|it|cal|bb|sf|tt|frak|scr)|boldsymbol|bm|sqrt|overline)(?![A-Za-z])\s*(\\[A-Za-z]+|\w)"
)
_MATRIX = re.compile(
    r"(?:\\left\s*(?P<left>[(\[|])\s*(?=\\begin\{(?:small)?matrix\}))?"
    r"\\begin\{(?P<name>(?P<kind>[pbv]?)(?:small)?matrix)\}(?P<body>.*?)\\end\{(?P=name)\}"
    r"(?(left)\s*\\right\s*[)\]|])"
    r"(?:\s*\^\s*(?P<power>\{[^{}]*\}|\\[A-Za-z]+|\w))?"
)
_OPENING = {"p": "(", "b": "[", "v": "|", "": ""}


@dataclass(frozen=True, eq=False)
class Formula:
    rings: tuple[Array, ...]
    """Polygons, each (n, 2), in ems from the start of the baseline with y downward. Nonzero winding."""

    @property
    def box(self) -> tuple[float, float, float, float]:
        """Left, top, right and bottom of its ink."""
        points = np.vstack(self.rings or [np.zeros((1, 2))])
        left, top = points.min(axis=0).tolist()
        right, bottom = points.max(axis=0).tolist()
        return left, top, right, bottom

    @property
    def width(self) -> float:
        return self.box[2] - self.box[0]

    def placed(self, left: float, baseline: float = 0.0) -> Formula:
        shift = left - self.box[0], baseline
        return Formula(tuple(ring + shift for ring in self.rings))

    def svg_path(self) -> str:
        return "".join("M" + " ".join(f"{x:.3f},{y:.3f}" for x, y in ring) + "Z" for ring in self.rings)


class _Rings(NamedTuple):
    of_formulas: list[list[Array]]


def typeset_lesson(lesson: Lesson, progress: Progress = SILENT) -> dict[str, Formula]:
    """They are kept on disk, since loading Matplotlib and its fonts would hold up a lesson's first step."""
    places: dict[str, tuple[str, str]] = {}
    for index, step in enumerate(lesson.steps):
        for name, text in step.prose.items():
            for tex in formulas_in(text):
                places.setdefault(tex, (lesson.place(index), name))

    def typeset_all() -> _Rings:
        rings: list[list[Array]] = []
        for tex, place in places.items():
            progress(len(rings) / len(places))
            with naming(*place):
                rings.append(list(typeset_formula(tex).rings))
        return _Rings(rings)

    found = disk_cache.kept("formulas", list(places), _Rings, typeset_all) if places else _Rings([])
    return {tex: Formula(tuple(rings)) for tex, rings in zip(places, found.of_formulas, strict=True)}


@lru_cache(512)
def typeset_formula(tex: str) -> Formula:
    try:
        formula = on_drawing_thread(partial(_with_matrices, _BARE_ARGUMENT.sub(r"\\\1{\2}", tex)))
    except InputError as error:
        raise InputError(f"${tex}$ cannot be typeset: {error}") from error
    if not all(abs(edge) < _LARGEST_EMS for edge in formula.box):
        raise InputError(f"${tex}$ is too large")
    return formula


def _with_matrices(tex: str) -> Formula:
    parts = []
    start = 0
    for found in _MATRIX.finditer(tex):
        before = tex[start : found.start()]
        if tex[: found.start()].count("{") != tex[: found.start()].count("}"):
            raise InputError("a matrix cannot stand inside braces")
        matrix = _matrix(found["body"], found["left"] or _OPENING[found["kind"]])
        parts += [_mathtext(before), matrix]
        if found["power"]:
            parts.append(_mathtext(f"^{found['power']}").placed(0, matrix.box[1] + 0.7))
        start = found.end()
    return _in_line([*parts, _mathtext(tex[start:])]) if parts else _mathtext(tex)


def _mathtext(tex: str) -> Formula:
    from matplotlib.font_manager import FontProperties
    from matplotlib.textpath import TextPath

    if not tex.strip():
        return Formula(())
    if r"\begin" in tex:
        raise InputError(r"\begin takes matrix, pmatrix, bmatrix or vmatrix, and needs the same \end")
    try:
        with LIGHT.applied():
            font = FontProperties(math_fontfamily="stix")
            tex = tex.replace(r"\bm{", r"\boldsymbol{")
            rings = TextPath((0, 0), f"${tex}$", _POINTS, font, usetex=False).to_polygons()
    except (ValueError, RecursionError, IndexError) as error:
        cause = str(error).strip().splitlines()[-1].partition("Exception: ")[2].partition("(at char")[0]
        raise InputError(cause.strip() or "it is not valid") from error
    return Formula(tuple(np.asarray(ring) * (1, -1) / _POINTS for ring in rings))


def _in_line(parts: Sequence[Formula]) -> Formula:
    rings: list[Array] = []
    left = 0.0
    for part in parts:
        if part.rings:
            rings += part.placed(left).rings
            left += part.width + _GAP
    return Formula(tuple(rings))


def _matrix(body: str, opening: str) -> Formula:
    lines = body.strip().removesuffix("\\\\").split("\\\\")
    rows = [[_mathtext(cell) for cell in line.split("&")] for line in lines]
    columns = max(map(len, rows))
    if max(len(rows), columns) > _MOST_CELLS:
        raise InputError(f"a matrix may have at most {_MOST_CELLS} rows and columns")
    widths = [max(row[index].width for row in rows if index < len(row)) for index in range(columns)]
    middles = np.cumsum(widths) - np.array(widths) / 2 + _COLUMN_GAP * np.arange(columns)
    rings: list[Array] = []
    top = 0.0
    for row in rows:
        baseline = top + max(0.7, *(-cell.box[1] for cell in row))
        for cell, middle in zip(row, middles, strict=False):
            rings += cell.placed(middle - cell.width / 2, baseline).rings
        top = baseline + max(0.15, *(cell.box[3] for cell in row)) + _ROW_GAP
    height = top - _ROW_GAP
    cells = Formula(tuple(rings)).placed(0, _AXIS - height / 2)
    if not opening:
        return cells
    bracket = _bracket(opening, height / 2 + 0.1) + np.array([0, _AXIS])
    return _in_line([Formula((bracket,)), cells, Formula((bracket * (-1, 1),))])


def _bracket(opening: str, half: float) -> Array:
    """The left one, from −`half` to `half`. A stretched glyph would have fat ends."""
    if opening == "(":
        along = np.linspace(-1, 1, 25)
        outer = np.column_stack([0.26 * along**4 + 0.04 * along**2, half * along])
        inner = outer + np.column_stack([0.02 + 0.06 * (1 - along**2), 0 * along])
        return np.vstack([outer, inner[::-1]])
    stem = 0.06
    arm = 0.24 if opening == "[" else stem
    upper = np.array([(stem, 0.04 - half), (arm, 0.04 - half), (arm, -half), (0, -half)])
    return np.vstack([upper, upper[::-1] * (1, -1)])
