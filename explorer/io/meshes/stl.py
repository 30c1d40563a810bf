"""STL, in text or binary. Its normals are not read: the order of the corners says which side is the front."""

from pathlib import Path

import numpy as np

from explorer.base.errors import InputError
from explorer.io.meshes.lines import Lines
from explorer.io.text import as_utf8
from explorer.mesh.soup import PolygonSoup, check_counts

_HEADER = 84
_FACET = np.dtype([("normal", "<f4", 3), ("corners", "<f4", (3, 3)), ("attributes", "<u2")])


def is_binary_stl(data: bytes) -> bool:
    """By its length, since a binary file may begin with any words, even "solid"."""
    return len(data) == _HEADER + _declared(data) * _FACET.itemsize


def read_stl(data: bytes, path: Path) -> PolygonSoup:
    start = as_utf8(data[:2000])
    is_text = b"\0" not in start and (b"solid" in start.lower() or b"facet" in start.lower())
    return _text(Lines(as_utf8(data))) if is_text and not is_binary_stl(data) else _binary(data)


def _declared(data: bytes) -> int:
    return int.from_bytes(data[_HEADER - 4 : _HEADER], "little")


def _binary(data: bytes) -> PolygonSoup:
    if len(data) < _HEADER or (b"\0" not in data and data.isascii()):
        raise InputError("this is not an STL file, or it is cut off")
    count = _declared(data)
    held, spare = divmod(len(data) - _HEADER, _FACET.itemsize)
    if count == 0 and spare == 0:  # Programs that write to a stream cannot go back to fill in the count.
        count = held
    check_counts(triangles=count)
    if held < count:
        raise InputError(
            f"it is cut off: it holds {held:,} of the {count:,} triangles that its header declares"
        )
    corners = np.frombuffer(data, _FACET, count, _HEADER)["corners"]
    soup = PolygonSoup(corners.reshape(-1, 3), np.full(count, 3), np.arange(3 * count))
    if held > count:
        soup.warnings.append("Ignored the data after the last triangle that the header declares.")
    return soup


def _text(lines: Lines) -> PolygonSoup:
    facets = lines.starting_with(b"facet")
    ends = np.r_[lines.starting_with(b"endsolid"), lines.starting_with(b"end")]
    check_counts(triangles=len(facets))
    points = lines.after(b"vertex", "vertex", 3)
    if ends.max(initial=-1) < np.r_[facets, points.lines].max(initial=0):
        raise InputError("it is cut off: there is no endsolid after its last facet")
    sizes = np.diff(np.searchsorted(points.lines, np.r_[facets, len(lines)]))
    if sizes.sum() != len(points.lines):
        raise InputError(f"line {points.lines[0] + 1}: this vertex belongs to no facet")
    if (sizes < 3).any():
        raise InputError(f"line {facets[sizes.argmin()] + 1}: this facet has fewer than three vertices")
    soup = PolygonSoup(points.columns(0, 3), sizes, np.arange(len(points.lines)))
    solids = lines.starting_with(b"solid")
    soup.part_names = ["", *(line[len("solid") :] for line in lines.decoded(solids))]
    soup.part_of = np.searchsorted(solids, facets)
    return soup
