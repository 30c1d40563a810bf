"""Colours and textures in linear light, and the files that a mesh refers to."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Mapping
from pathlib import Path, PurePosixPath
from typing import NamedTuple

import numpy as np

from explorer.base.arrays import Array
from explorer.base.errors import InputError
from explorer.base.srgb import linear_from_srgb
from explorer.io.code_pages import CODE_PAGES
from explorer.io.meshes.companions import Companion, note_companions
from explorer.io.pictures.texture import AlphaChannel, read_alpha, read_texture
from explorer.io.text import decode, read_bytes
from explorer.mesh.soup import MAX_BYTES, PolygonSoup
from explorer.mesh.texture import REPEATED, Texture, Wraps

UNMAPPED = "Some faces have a texture but no texture coordinates, so it is not used on them."
ChosenFiles = Mapping[str, Path]
"""Pictures that the user has chosen, by the names of the textures that they stand in for."""
NONE_CHOSEN: ChosenFiles = {}


def linear_colours(colours: Array, full: float | None = None) -> Array:
    """(N, 3) from sRGB (N, 3 or 4). Unless given, `full` brightness is 1, 255 or 65535, as needed."""
    colours = colours[:, :3].astype(np.float64)
    if full is None:
        largest = colours.max(initial=0, where=np.isfinite(colours))
        full = 1 if largest < 2 else 255 if largest < 256 else 65535
    return linear_from_srgb(np.clip(colours / full, 0, 1))


def full_scale(kind: np.dtype) -> float | None:
    return 255 if kind.itemsize == 1 else None


def verbatim(text: bytes) -> str:
    """A name in an unknown encoding, with its bytes kept, so that it can be matched and looked for."""
    return text.decode(errors="surrogateescape")


def shown(name: str) -> str:
    return decode(name.encode(errors="surrogateescape"))


def spellings(name: str) -> list[str]:
    """What a `verbatim` name may be."""
    raw = name.encode(errors="surrogateescape")  # Even if it passes for UTF-8, a short name may not be.
    return list(dict.fromkeys([name, *(raw.decode(page, "replace") for page in CODE_PAGES)]))


def read_beside(folder: Path, name: str) -> bytes:
    """A file named by a mesh, which may have been written on another system or moved since."""
    for spelling in spellings(name):
        path = PurePosixPath(spelling.strip().strip('"').replace("\\", "/"))
        is_remote = str(path).startswith(
            "//"
        )  # On Windows, even looking for it would reach another computer.
        places = [] if is_remote else [folder / path]
        for place in [*places, folder / path.name, folder / "textures" / path.name]:
            if found := _in_any_case(place):
                is_absolute = Path(path).is_absolute()
                note_companions(Companion(found, folder / found.name if is_absolute else found))
                return read_bytes(found, MAX_BYTES)
    raise InputError(f"{shown(name)!r} was not found")


def _in_any_case(path: Path) -> Path | None:
    try:
        if path.is_file():
            return path
        return next(
            (other for other in path.parent.iterdir() if other.name.lower() == path.name.lower()), None
        )
    except (OSError, ValueError):
        return None


class TextureFile(NamedTuple):
    """A picture that a material names."""

    key: Hashable
    """The same for every use of one picture."""
    name: str
    fetch: Callable[[], bytes]
    heed_curve: bool = True

    @staticmethod
    def beside(folder: Path, name: str) -> TextureFile:
        return TextureFile((folder, name), shown(name), lambda: read_beside(folder, name))


def file_name(name: str) -> str:
    """The last part of a path from any system, in one case."""
    return PurePosixPath(name.strip().strip('"').replace("\\", "/")).name.casefold()


class Textures:
    """Decodes each image once, and keeps a warning for each that fails."""

    def __init__(self, warnings: list[str], chosen: ChosenFiles = NONE_CHOSEN) -> None:
        self.images: list[Texture] = []
        self.warnings = warnings
        self._chosen = chosen
        self._chosen_by_file = {name.casefold(): path for name, path in chosen.items()}
        self._names: dict[Hashable, str] = {}
        self._failed: dict[Hashable, None] = {}
        self._decoded: dict[Hashable, Texture | None] = {}
        self._places: dict[Hashable, int] = {}

    def add(
        self, key: Hashable, make: Callable[[], Texture], wraps: Wraps = REPEATED, bilinear: bool = False
    ) -> int:
        """The place in `images`, or −1."""
        if (texture := self.decode(key, None, make)) is None:
            return -1
        use = key, wraps, bilinear
        if use not in self._places:
            self._places[use] = len(self.images)
            # Filtering changes nothing in a texture of one colour, so older cones of it still hold.
            self.images.append(texture._replace(wraps=wraps, is_bilinear=bilinear and not texture.is_uniform))
        return self._places[use]

    def add_file(self, file: TextureFile, wraps: Wraps = REPEATED, bilinear: bool = False) -> int:
        def read() -> Texture:
            return read_texture(*self._contents(file), file.heed_curve)

        return self.add(file.key, read, wraps, bilinear)

    def alpha(self, file: TextureFile, channel: AlphaChannel, wraps: Wraps, bilinear: bool) -> Texture | None:
        """None if the picture cannot be read, or has no such `channel`."""
        texture = self.decode(file.key, channel, lambda: read_alpha(*self._contents(file), channel))
        return texture and texture._replace(wraps=wraps, is_bilinear=bilinear)

    def list_in(self, soup: PolygonSoup) -> None:
        """Tell the soup which pictures were named, and which are missing."""
        soup.texture_names = list(dict.fromkeys(self._names.values()))
        missing = (self._names[key] for key in self._failed if key in self._names)
        soup.missing_textures = list(dict.fromkeys(missing))

    def _contents(self, file: TextureFile) -> tuple[bytes, str]:
        """And the name for messages."""
        self._names[file.key] = file.name
        path = self._chosen.get(file.name) or self._chosen_by_file.get(file_name(file.name))
        return (read_bytes(path, MAX_BYTES), path.name) if path else (file.fetch(), file.name)

    def decode(
        self, key: Hashable, channel: str | None, make: Callable[[], Texture | None]
    ) -> Texture | None:
        """A picture's colours, or with a `channel` its alpha."""
        if key not in self._failed and (key, channel) not in self._decoded:
            try:
                self._decoded[key, channel] = make()
            except InputError as error:
                self._failed[key] = None
                outcome = "are not cut out" if channel else "have the default albedo"
                remedy = " --texture FILE chooses another." * (key in self._names)
                self.warnings.append(f"A texture could not be read, so its faces {outcome}: {error}.{remedy}")
        return self._decoded.get((key, channel))


def apply_textures(soup: PolygonSoup, images: list[Texture], texture_of: Array, uv: Array) -> None:
    """Let textures replace the colours of the polygons that have one, and `uv` at every corner."""
    unmapped = soup.corner_polygons()[~np.isfinite(uv).all(axis=1)]
    if (texture_of[unmapped] >= 0).any():
        soup.warnings.append(UNMAPPED)
        texture_of[unmapped] = -1
    if (texture_of >= 0).any():
        soup.whiten(np.repeat(texture_of >= 0, soup.sizes))
        soup.textures = images
        soup.texture_of = texture_of
        soup.uv = uv
