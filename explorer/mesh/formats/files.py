"""Which reader a file needs, and what it is if it is no mesh at all."""

import re
from collections.abc import Callable
from pathlib import Path

from explorer.base.errors import InputError
from explorer.base.text import as_utf8
from explorer.mesh.formats.gltf import read_gltf
from explorer.mesh.formats.obj import read_obj
from explorer.mesh.formats.off import read_off
from explorer.mesh.formats.ply import read_ply
from explorer.mesh.formats.soup import Soup
from explorer.mesh.formats.stl import is_binary_stl, read_stl
from explorer.mesh.formats.vtk_file import read_vtk
from explorer.mesh.precision import written_digits

READERS: dict[str, Callable[[bytes, Path], Soup]] = {
    ".obj": read_obj, ".ply": read_ply, ".stl": read_stl, ".off": read_off,
    ".gltf": read_gltf, ".glb": read_gltf, ".vtp": read_vtk, ".vtk": read_vtk,
}  # fmt: skip
_SIGNATURES = {
    rb"ply\s+(format|comment)": ".ply",
    rb"glTF[\x01\x02]": ".glb",
    rb"(ST)?[CN]{0,2}OFF\s*\d": ".off",
    rb"# vtk DataFile|(<\?xml[^>]*>\s*)?<VTKFile": ".vtk",
    rb"solid[^\n]*\s+facet\s": ".stl",
}
_IMPOSTORS = {
    rb"(?is)(<\?xml[^>]*>\s*|<!--.*?-->\s*)?<(!doctype html|html|head|body|meta|script)": (
        "a web page, not a mesh: download the raw file"
    ),
    rb"version https://git-lfs": "a Git LFS pointer, not a mesh: fetch the file with git lfs pull",
    rb"/annex/objects/": "a git-annex pointer, not a mesh: fetch the file with git annex get",
    rb"PK\x03\x04|\x1f\x8b|Rar!|7z\xbc\xaf": "a compressed archive, not a mesh: unpack it first",
    rb"\x89PNG|\xff\xd8\xff": "a picture, not a mesh",
}


def read_file(data: bytes, path: Path) -> Soup:
    """What the contents say they are comes before the file's name."""
    if is_binary_stl(data) and len(data) > 84:
        return read_stl(data, path)
    start = as_utf8(data[:4096]).lstrip()
    if not start and not as_utf8(data).strip():
        raise InputError("the file is empty")
    for pattern, kind in _IMPOSTORS.items():
        if re.match(pattern, start):
            raise InputError(f"this is {kind}")
    signed = (suffix for pattern, suffix in _SIGNATURES.items() if re.match(pattern, start))
    suffix = next(signed, path.suffix.lower())
    if suffix not in READERS:
        raise InputError(f"this kind of file cannot be opened as a mesh; these can: {', '.join(READERS)}")
    soup = READERS[suffix](data, path)
    soup.digits = written_digits(as_utf8(data[:200_000]))
    return soup
