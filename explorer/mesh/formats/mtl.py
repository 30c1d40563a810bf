"""The diffuse colours and textures of an OBJ file's materials."""

import re
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from explorer.base.errors import InputError
from explorer.base.srgb import luminance
from explorer.base.text import decode
from explorer.mesh.formats.colours import read_beside

_NUMBER = r"[-+]?(?:\d+[.,]?\d*|[.,]\d+)(?:[eE][-+]?\d+)?(?=\s|$)"
_OPTION = re.compile(rf"-(?:([ost]|mm)((?:\s+{_NUMBER}){{1,3}})|[a-zA-Z]+\s+\S+)\s+")


@dataclass
class Material:
    folder: Path = Path()
    shade: float = np.nan
    texture: str = ""
    scale: tuple[float, ...] = (1.0, 1.0)
    offset: tuple[float, ...] = (0.0, 0.0)


def read_libraries(statements: list[str], mesh: Path, warnings: list[str]) -> dict[str, Material]:
    """A statement names one file, whose name may hold spaces, or several."""
    materials: dict[str, Material] = {}
    for statement in filter(None, dict.fromkeys(statements)):
        several = len(statement.split()) > 1 and all(w.lower().endswith(".mtl") for w in statement.split())
        for name in statement.split() if several else [statement]:
            try:
                text = decode(read_beside(mesh.parent, name))
            except InputError as error:
                warnings.append(f"The material file {error}, so its faces have the default albedo.")
                continue
            materials |= _parse(text, name)
    for material in materials.values():
        material.folder = mesh.parent / material.folder
    return materials


def _parse(text: str, name: str) -> dict[str, Material]:
    within = Path(name.replace("\\", "/")).parent
    materials, current = {}, Material()
    for line in text.split("\n"):
        word, rest = [*line.strip().split(None, 1), "", ""][:2]
        if word.lower() == "newmtl":
            current = materials[rest] = Material(Path() if within.anchor else within)
        elif word.lower() == "kd":
            with suppress(IndexError):  # A spectral file, which is not read.
                values = _numbers(rest.partition("#")[0])
                current.shade = float(luminance(np.array(values if len(values) > 2 else [values[0]] * 3)))
        elif word.lower() == "map_kd":
            _set_texture(current, rest)
    return materials


def _numbers(text: str) -> list[float]:
    return [float(number.replace(",", ".")) for number in re.findall(_NUMBER, text)]


def _set_texture(material: Material, statement: str) -> None:
    while option := _OPTION.match(statement):
        if option[1] == "s":
            material.scale = (*_numbers(option[2]), 1.0)[:2]
        elif option[1] == "o":
            material.offset = (*_numbers(option[2]), 0.0)[:2]
        statement = statement[option.end() :]
    material.texture = statement
