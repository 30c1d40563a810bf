"""Geomview's OFF, with its variants that add colours, normals and texture coordinates."""

import re
from pathlib import Path

from explorer.base.errors import InputError
from explorer.io.meshes.colours import linear_colours
from explorer.io.meshes.lines import Lines, NumberTable
from explorer.io.text import as_utf8
from explorer.mesh.runs import run_indices
from explorer.mesh.soup import PolygonSoup, check_counts, whole_numbers

_KEYWORD = re.compile(rb"^[ \t]*(?:ST)?[CN]{0,2}4?n?OFF(?:[ \t]+BINARY)?", re.MULTILINE | re.IGNORECASE)


def read_off(data: bytes, path: Path) -> PolygonSoup:
    text = as_utf8(data)
    keyword = b""
    if found := _KEYWORD.search(text, 0, 100_000):
        keyword = found[0].strip()
        text = b"\n" * text.count(b"\n", 0, found.start()) + text[found.end() :]
    if re.search(rb"BINARY|4|nOFF", keyword):
        raise InputError(f"only three-dimensional OFF in text can be read, not {keyword.decode()}")
    points, faces, spare = _sections(Lines(text).from_line(0))
    points.require(3, "vertex")
    sizes = whole_numbers(faces.values[faces.starts], "number of corners")
    if (sizes < 0).any():
        raise InputError(f"line {faces.lines[sizes.argmin()] + 1}: the number of corners is negative")
    faces.require(sizes + 1, "face")
    soup = PolygonSoup(points.columns(0, 3), sizes, faces.values[run_indices(faces.starts + 1, sizes)])
    _paint(soup, points, faces, 6 if b"N" in keyword.upper() else 3)
    if spare:
        soup.warnings.append("Ignored the lines after the last face that the header declares.")
    return soup


def _sections(table: NumberTable) -> tuple[NumberTable, NumberTable, int]:
    """The vertices, the faces, and the number of rows left over."""
    if not len(table.widths) or table.widths[0] < 2 or (table.values[:2] < 0).any():
        raise InputError("the numbers of vertices and faces are missing from its header")
    vertices, faces = whole_numbers(table.values[:2], "count").tolist()
    check_counts(vertices, faces)
    spare = len(table.widths) - 1 - vertices - faces
    if spare < 0:
        raise InputError(f"it is cut off: its header declares {vertices:,} vertices and {faces:,} faces")
    return table.rows(1, vertices), table.rows(1 + vertices, faces), spare


def _paint(soup: PolygonSoup, points: NumberTable, faces: NumberTable, colour_column: int) -> None:
    """A face's colour comes before those of its vertices."""
    if (points.widths >= colour_column + 3).any():
        soup.paint(linear_colours(points.columns(colour_column, 3)), soup.indices)
    if (faces.widths >= soup.sizes + 4).any():
        soup.paint(linear_colours(faces.columns(soup.sizes + 1, 3)), soup.corner_polygons())
