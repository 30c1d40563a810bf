"""Which reader a file needs."""

import re
from collections.abc import Callable
from importlib import import_module
from pathlib import Path

from explorer.base.errors import InputError
from explorer.io.meshes.colours import NONE_CHOSEN, ChosenFiles
from explorer.io.meshes.foreign import identified, members
from explorer.io.meshes.stl import is_binary_stl
from explorer.io.text import as_utf8
from explorer.mesh.corrections import IFC_READER
from explorer.mesh.repair.precision import written_digits
from explorer.mesh.soup import PolygonSoup

# Each reader is imported when it is needed.
READERS = {
    ".obj": "obj.read_obj",
    ".ply": "ply.read_ply",
    ".stl": "stl.read_stl",
    ".off": "off.read_off",
    ".gltf": "gltf.read_gltf",
    ".glb": "gltf.read_gltf",
    ".dae": "collada.read_collada",
    ".fbx": "fbx.read_fbx",
    ".3mf": "three_mf.read_3mf",
    ".ifc": "ifc.read_ifc",
    ".step": "step.read_step",
    ".stp": "step.read_step",
    ".iges": "step.read_iges",
    ".igs": "step.read_iges",
    **dict.fromkeys((".vtp", ".vtk", ".vtu", ".vts", ".vtr", ".vti"), "vtk_file.read_vtk"),
}
_NAMING_TEXTURES = ("obj", "ply", "gltf", "collada", "fbx")
_XML = rb"(?s)(<\?xml[^>]*>\s*)?(<!--.*?-->\s*)?"
_SIGNATURES = {
    rb"ply\s+(format|comment)": ".ply",
    rb"glTF[\x01\x02]": ".glb",
    rb"(ST)?[CN]{0,2}OFF\s*\d": ".off",
    rb"# vtk DataFile": ".vtk",
    _XML + rb"<VTKFile": ".vtk",
    rb"solid[^\n]*\s+facet\s": ".stl",
    _XML + rb"<COLLADA": ".dae",
    rb"Kaydara FBX Binary|; FBX \d": ".fbx",
    rb"(?s)ISO-10303-21.*FILE_SCHEMA[\s(]*'IFC": ".ifc",
    rb"(?s)ISO-10303-21.*FILE_SCHEMA[\s(]*'\w{3}": ".step",
}


def read_file(data: bytes, path: Path, chosen: ChosenFiles = NONE_CHOSEN) -> PolygonSoup:
    module, function = READERS[_suffix(data, path.suffix.lower())].split(".")
    read: Callable[..., PolygonSoup] = getattr(import_module(f"{__package__}.{module}"), function)
    soup = read(data, path, chosen) if module in _NAMING_TEXTURES else read(data, path)
    soup.digits = written_digits(as_utf8(data[:200_000])) if module in ("obj", "ply", "stl", "off") else None
    soup.corrections += [IFC_READER] * (module == "ifc")
    return soup


def _suffix(data: bytes, suffix: str) -> str:
    """What the contents say they are comes before the file's name."""
    if is_binary_stl(data) and len(data) > 84:
        return ".stl"
    start = as_utf8(data[:4096]).lstrip()
    names = members(data)
    if not start and not as_utf8(data).strip():
        raise InputError("the file is empty")
    if any(name.lower().endswith(".model") for name in names) or (
        suffix == ".3mf" and start.startswith(b"PK") and not names
    ):
        return ".3mf"
    signed = next((known for pattern, known in _SIGNATURES.items() if re.match(pattern, start)), None)
    if signed is None and (kind := identified(start, names, suffix, tuple(READERS))):
        raise InputError(f"this is {kind}")
    if (signed or suffix) not in READERS:
        raise InputError(
            f"this kind of file cannot be opened as a mesh; export it as one of {', '.join(READERS)}"
        )
    return signed or suffix
