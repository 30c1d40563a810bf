"""VTP and legacy VTK, by VTK's readers, in a child process because a damaged file can crash them."""

import io
import re
import subprocess
import sys
from collections.abc import Mapping
from pathlib import Path

import numpy as np

from explorer.base.arrays import Array
from explorer.base.errors import InputError
from explorer.base.text import as_utf8, decode
from explorer.mesh.formats.colours import full_scale, shades_from_srgb
from explorer.mesh.formats.soup import STRAYS_IGNORED, Soup, check_counts, strip_corners

_POINTS = re.compile(rb'(?:NumberOfPoints\s*=\s*["\']|\nPOINTS)\s*(\d{1,30})')
_CELLS = re.compile(
    rb'(?:NumberOf(?:Polys|Strips|Cells)\s*=\s*["\']|\n(?:POLYGONS|TRIANGLE_STRIPS|CELLS))\s*(\d{1,30})'
)
_DAMAGED = "it is cut off or damaged, or is not a VTK file"


def read_vtk(data: bytes, path: Path) -> Soup:
    start = as_utf8(data[:2000])
    if re.search(rb"^\s*ASCII\s*$", start, re.MULTILINE) and not start.lstrip().startswith(b"<"):
        data = decode(data).encode()
    elif b"AppendedData" not in data and start.lstrip().startswith(b"<"):
        data = re.sub(rb"^\s*<\?xml[^>]*>", b"", decode(data).encode())
    check_counts(*(sum(map(int, pattern.findall(data))) for pattern in (_POINTS, _CELLS)))
    command = [sys.executable, str(Path(__file__).with_name("vtk_arrays.py"))]
    child = subprocess.run(command, input=data.lstrip(), capture_output=True, check=False)
    if b"ImportError" in child.stderr or b"ModuleNotFoundError" in child.stderr:
        raise InputError(f"VTK could not be started: {decode(child.stderr).strip().splitlines()[-1]}")
    if child.returncode:
        raise InputError(_DAMAGED)
    with np.load(io.BytesIO(child.stdout)) as arrays:
        return soup_from_vtk(dict(arrays))


def soup_from_vtk(arrays: Mapping[str, Array]) -> Soup:
    for kind in ("polygon", "strip"):
        if (arrays[f"{kind}_sizes"] < 0).any() or arrays[f"{kind}_sizes"].sum() != len(
            arrays[f"{kind}_indices"]
        ):
            raise InputError(_DAMAGED)
    polygons = len(arrays["polygon_sizes"])
    corners, strips = strip_corners(arrays["strip_sizes"])
    soup = Soup(
        arrays["points"],
        np.r_[arrays["polygon_sizes"], np.full(len(strips), 3)],
        np.r_[arrays["polygon_indices"], arrays["strip_indices"][corners].ravel()],
        numbers=np.r_[np.arange(polygons), polygons + strips],
        notes=[STRAYS_IGNORED] if arrays["strays"] else [],
    )
    cells = np.repeat(arrays["strays"] + np.r_[np.arange(polygons), polygons + strips], soup.sizes)
    for name, places in (("cell_colours", cells), ("point_colours", soup.indices)):
        if name in arrays and places.max(initial=-1) < len(arrays[name]):
            soup.shades = shades_from_srgb(arrays[name], full_scale(arrays[name].dtype))[places]
    return soup
