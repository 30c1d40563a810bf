"""STEP and IGES, whose exact surfaces OpenCASCADE cuts into triangles. Lengths come out in metres."""

import re
from importlib.util import find_spec
from pathlib import Path

from explorer.base.errors import InputError
from explorer.io.meshes.assemblies import check_iges_subfigures, check_step_assemblies
from explorer.io.meshes.child import DAMAGED, in_child
from explorer.io.meshes.gltf import scene_of
from explorer.io.meshes.gltf_document import Document
from explorer.io.text import as_utf8
from explorer.mesh.soup import PolygonSoup, Rounding

# A triangle strays from its surface by at most this part of its edge's size, and turns by this many radians.
_SAG = 0.01
_TURN = 0.15
# What the library calls an instance that the file leaves nameless. Its product's name serves better.
_NAMELESS = re.compile(r"=>.*|(NAUO)?\d*")


def whole_exchange_file(data: bytes, kind: str) -> bytes:
    """The libraries read a file that is cut off as far as it goes, and say nothing."""
    data = re.sub(rb";[ \t]+\n", b";\n", as_utf8(data).lstrip())
    if b"ISO-10303-21" not in data[:5000]:
        raise InputError(f"this is not a file in {kind}: it does not begin with ISO-10303-21")
    if b"END-ISO-10303-21" not in data:
        raise InputError("it is cut off: there is no END-ISO-10303-21")
    return data


def read_step(data: bytes, path: Path) -> PolygonSoup:
    data = whole_exchange_file(data, "STEP")
    check_step_assemblies(data)
    return _through_extra(data, "STEP")


def read_iges(data: bytes, path: Path) -> PolygonSoup:
    data = as_utf8(data)
    if not re.search(rb"T[ 0]*1\s*\Z", data[-200:]):
        raise InputError("it is cut off, or is not IGES: it lacks the line that ends such a file")
    check_iges_subfigures(data)
    return _through_extra(data, "IGES")


def _through_extra(data: bytes, kind: str) -> PolygonSoup:
    if not find_spec("cascadio"):
        raise InputError(
            f"{kind} needs Gnomon's extra `step`: run `pip install cascadio`, or export it as 3MF or STL"
        )
    return in_child(kind, _read, data, kind)


def _read(data: bytes, kind: str) -> PolygonSoup:
    import cascadio

    packed = cascadio.load(
        data, "step" if kind == "STEP" else "iges", _SAG, _TURN, tol_relative=True, use_parallel=False
    )
    if not packed:
        raise InputError(
            f"{DAMAGED}, or it holds no surfaces, like an assembly whose parts are in other files"
        )
    document = Document(packed, Path())
    for node in document.root.get("nodes", []):
        if _NAMELESS.fullmatch(node.get("name", "")):
            node["name"] = ""
    soup = scene_of(document, is_converted=True)
    if kind == "IGES":  # The library gives STEP in metres, but this in millimetres.
        soup.vertices = soup.vertices / 1000
        soup.rounding = Rounding(soup.rounding.step / 1000)
    # Both come from the library's glTF, and not from the file.
    soup.up = None
    soup.two_sided = None
    soup.notes.append(
        "Lengths are in metres, and figures are those of the triangles that surfaces were cut into."
    )
    return soup
