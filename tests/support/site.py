"""A small building site of named boxes, whose shadows can be worked out by hand."""

import numpy as np
import pytest

from tests.support import exchange_files

_SIDES = ((1, 4, 3, 2), (5, 6, 7, 8), (1, 2, 6, 5), (2, 3, 7, 6), (3, 4, 8, 7), (4, 1, 5, 8))
# The annex reaches 2 into the house, and is lower and narrower.
BUILDINGS = {
    "tower": ((-20, -5, 0), (-10, 5, 30)),
    "house": ((5, -10, 0), (25, 10, 8)),
    "annex": ((23, -3, 0), (33, 3, 5)),
}


def write_site(path, buildings=BUILDINGS, half=50):
    """An OBJ file with z up. With `half`, a square "ground" comes first."""
    lines = []
    if half:
        lines += [f"v {x * half} {y * half} 0" for x, y in ((-1, -1), (1, -1), (1, 1), (-1, 1))]
        lines += ["o ground", "f -4 -3 -2 -1"]
    for name, (low, high) in buildings.items():
        corners = [(x, y, z) for z in (0, 1) for x, y in ((0, 0), (1, 0), (1, 1), (0, 1))]
        lines += ["v {} {} {}".format(*np.where(corner, high, low)) for corner in corners]
        lines += [f"o {name}", *("f " + " ".join(str(k - 9) for k in side) for side in _SIDES)]
    path.write_text("\n".join(lines) + "\n", encoding="utf-8")
    return path


def write_turned_wall(path, monkeypatch):
    """An IFC file of a wall along x, 4 by 3 metres, at 50°N 15°E. North is 60° clockwise from +y."""
    ifcopenshell = pytest.importorskip("ifcopenshell")
    monkeypatch.setattr("explorer.io.meshes.ifc.in_child", lambda kind, read, data: read(data))
    text = exchange_files.ifc([("IFCWALL", "Wall", (0, 0, 0), (4000, 200, 3000))], "IFC4")
    model = ifcopenshell.file.from_string(text.decode())
    north = model.create_entity("IfcDirection", [3**0.5 / 2, 0.5])
    model.by_type("IfcGeometricRepresentationContext")[0].TrueNorth = north
    site = model.by_type("IfcSite")[0]
    site.RefLatitude = (50, 0, 0)
    site.RefLongitude = (15, 0, 0)
    model.write(str(path))
    return path
