"""The diffuse colours, the textures and the opacity of an OBJ file's materials."""

import re
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from explorer.base.errors import InputError
from explorer.base.srgb import luminance
from explorer.io.meshes.colours import read_beside, shown, verbatim
from explorer.io.pictures.texture import AlphaChannel
from explorer.io.text import as_utf8
from explorer.mesh.texture import REPEATED, Wraps

_NUMBER = r"[-+]?(?:\d+[.,]?\d*|[.,]\d+)(?:[eE][-+]?\d+)?(?=\s|$)"
_OPTION = re.compile(rf"-(?:([ost]|mm)((?:\s+{_NUMBER}){{1,3}})|[a-zA-Z]+\s+\S+)\s+")
# After the name, only the known options count, since a name may hold a dash too.
_LAST_OPTION = re.compile(
    rf"\s+(-(?:(?:[ost]|mm|bm|boost|texres)(?:\s+{_NUMBER}){{1,3}}"
    r"|(?:blend[uv]|cc|clamp)\s+(?:on|off)|imfchan\s+[rgbmlz]))$"
)
# Exporters write 0.5 to 1 beside a texture when they mean nothing by it.
_DARK = 0.5
_COLOURED = 0.05
_CHANNELS: dict[str, AlphaChannel] = {"r": "red", "g": "green", "b": "blue", "m": "alpha", "l": "grey"}
_RGB_FROM_XYZ = np.array([[3.2406, -1.5372, -0.4986], [-0.9689, 1.8758, 0.0415], [0.0557, -0.2040, 1.0570]])


@dataclass
class TextureMap:
    """A statement such as `map_Kd`."""

    name: str = ""
    scale: tuple[float, ...] = (1.0, 1.0)
    offset: tuple[float, ...] = (0.0, 0.0)
    wraps: Wraps = REPEATED
    is_bilinear: bool = False
    has_trailing_options: bool = False
    channel: AlphaChannel | None = None


@dataclass
class Material:
    folder: Path = Path()
    shade: float = np.nan
    colour: tuple[float, ...] = (np.nan, np.nan, np.nan)
    texture: TextureMap = field(default_factory=TextureMap)
    alpha_map: TextureMap = field(default_factory=TextureMap)
    dissolve: float | None = None
    """`d`, where 1 is opaque."""
    transparency: float = 0.0
    """`Tr`, where 0 is."""
    warnings: list[str] = field(default_factory=list)
    """They matter if a face uses it."""

    @property
    def drops_a_tint(self) -> bool:
        """Whether it has a texture, and a `Kd` that would plainly change it if the two were multiplied."""
        return bool(self.texture.name and (max(self.colour) < _DARK or np.ptp(self.colour) > _COLOURED))

    @property
    def alpha(self) -> float:
        """`d` comes before `Tr`. Exporters that mix the two up call solid things wholly clear, so 0 is 1."""
        alpha = 1 - self.transparency if self.dissolve is None else self.dissolve
        return alpha if alpha > 0 else 1.0

    @property
    def alpha_channel(self) -> AlphaChannel:
        """Blender names the colour texture for its alpha, and its colours are then no mask."""
        usual: AlphaChannel = "alpha" if self.alpha_map.name == self.texture.name else "alpha or grey"
        return self.alpha_map.channel or usual


def read_libraries(statements: list[str], mesh: Path, warnings: list[str]) -> dict[str, Material]:
    """A statement names one file, whose name may hold spaces, or several."""
    materials: dict[str, Material] = {}
    for statement in filter(None, dict.fromkeys(statements)):
        several = len(statement.split()) > 1 and all(w.lower().endswith(".mtl") for w in statement.split())
        for name in statement.split() if several else [statement]:
            try:
                text = verbatim(as_utf8(read_beside(mesh.parent, name)))
            except InputError as error:
                warnings.append(f"The material file {error}, so its faces have the default albedo.")
                continue
            materials |= _parse(text, name)
    for material in materials.values():
        material.folder = mesh.parent / material.folder
    return materials


def _parse(text: str, name: str) -> dict[str, Material]:
    within = Path(shown(name).replace("\\", "/")).parent
    materials = {}
    current = Material()
    for line in text.split("\n"):
        word, rest = [*line.strip().split(None, 1), "", ""][:2]
        word = word.lower()
        values = _numbers(rest.partition("#")[0])
        if word == "newmtl":
            current = Material(Path() if within.anchor else within)
            materials[rest] = current
        elif word == "kd":
            _set_shade(current, rest.lower(), values)
        elif word == "map_kd":
            current.texture = _texture_map(rest, current.warnings)
        elif word in ("map_d", "map_opacity"):
            current.alpha_map = _texture_map(rest, current.warnings)
        elif word == "map_tr":
            current.warnings.append("Programs disagree on what map_Tr means, so it is not used: use map_d.")
        elif word == "d" and values:
            current.dissolve = values[0]
        elif word == "tr" and values:
            current.transparency = values[0]
    return {shown(name): material for name, material in materials.items()} | materials


def _set_shade(material: Material, statement: str, values: list[float]) -> None:
    if statement.startswith("spectral") or not values:
        material.warnings.append(
            f"The colour {shown(statement)[:40]!r} cannot be read, so its faces have the default albedo."
        )
    elif len(values) < 3:
        material.shade = values[0]
        material.colour = (values[0],) * 3
    elif statement.startswith("xyz"):
        material.shade = values[1]
        material.colour = tuple(_RGB_FROM_XYZ @ values[:3])
    else:
        material.shade = float(luminance(np.array(values)))
        material.colour = tuple(values[:3])


def _numbers(text: str) -> list[float]:
    return [float(number.replace(",", ".")) for number in re.findall(_NUMBER, text)]


def _texture_map(statement: str, warnings: list[str]) -> TextureMap:
    found = TextureMap()
    trailing = ""
    while last := _LAST_OPTION.search(statement, max(len(statement) - 200, 0)):
        trailing = f"{last[1]} {trailing}"
        statement = statement[: last.start()]
    found.has_trailing_options = bool(trailing)
    statement = trailing + statement
    while option := _OPTION.match(statement):
        if option[1] == "s":
            found.scale = (*_numbers(option[2]), 1.0)[:2]
        elif option[1] == "o":
            found.offset = (*_numbers(option[2]), 0.0)[:2]
        elif option[0].lower().split() == ["-clamp", "on"]:
            found.wraps = "clamp", "clamp"
        elif option[0].lower().split() in (["-blendu", "on"], ["-blendv", "on"]):
            found.is_bilinear = True
        elif option[0].lower().startswith("-imfchan"):
            found.channel = _CHANNELS.get(option[0].lower().split()[1])
        elif option[1] == "mm" and (*_numbers(option[2]), 1.0)[:2] != (0, 1):
            warnings.append("The option -mm, which changes a texture's brightness, is not applied.")
        statement = statement[option.end() :]
    found.name = statement
    return found
