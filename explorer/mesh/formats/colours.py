"""Colours and textures as linear luminance, and the files that a mesh refers to."""

import io
import warnings
from collections.abc import Callable, Hashable
from pathlib import Path, PurePosixPath
from typing import Any

import numpy as np

from explorer.base.arrays import Array
from explorer.base.errors import InputError
from explorer.base.srgb import linear_from_srgb, luminance
from explorer.base.text import read_bytes
from explorer.mesh.formats.soup import MAX_BYTES, Soup

UNMAPPED = "Some faces have a texture but no texture coordinates, so it is not used on them."
LARGEST_TEXTURE = 4096
"""Texels along a side. Larger textures are averaged down."""


def shades_from_srgb(colours: Array, full: float | None = None) -> Array:
    """(N,) from (N, 3 or 4). Unless given, `full` brightness is 1, 255 or 65535, as the values need."""
    colours = colours[:, :3].astype(np.float64)
    if full is None:
        largest = colours.max(initial=0, where=np.isfinite(colours))
        full = 1 if largest < 2 else 255 if largest < 256 else 65535
    return luminance(linear_from_srgb(np.clip(colours / full, 0, 1)))


def full_scale(kind: np.dtype) -> float | None:
    return 255 if kind.itemsize == 1 else None


def read_beside(folder: Path, name: str) -> bytes:
    """A file named by a mesh, which may have been written on another system or moved since."""
    path = PurePosixPath(name.strip().strip('"').replace("\\", "/"))
    is_remote = str(path).startswith("//")  # On Windows, even looking for it would reach another computer.
    places = [] if is_remote else [folder / path]
    for place in [*places, folder / path.name, folder / "textures" / path.name]:
        if found := _in_any_case(place):
            return read_bytes(found, MAX_BYTES)
    raise InputError(f"{name!r} was not found")


def _in_any_case(path: Path) -> Path | None:
    try:
        if path.is_file():
            return path
        return next(
            (other for other in path.parent.iterdir() if other.name.lower() == path.name.lower()), None
        )
    except (OSError, ValueError):
        return None


class Textures:
    """Decodes each image once, and keeps a warning for each that fails."""

    def __init__(self, said: list[str]) -> None:
        self.images: list[Array] = []
        self.warnings = said
        self._known: dict[Hashable, int] = {}

    def add(self, key: Hashable, make: Callable[[], Array]) -> int:
        """The place in `images`, or −1."""
        if key not in self._known:
            try:
                self.images.append(make())
                self._known[key] = len(self.images) - 1
            except InputError as error:
                self.warnings.append(f"The texture {error}, so its faces have the default albedo.")
                self._known[key] = -1
        return self._known[key]

    def add_file(self, folder: Path, name: str) -> int:
        return self.add(name, lambda: decode_texture(read_beside(folder, name), name))


def apply_textures(soup: Soup, images: list[Array], texture_of: Array, uv: Array) -> None:
    """Let textures replace the colours of the polygons that have one, and `uv` at every corner."""
    unmapped = np.repeat(np.arange(len(soup.sizes)), soup.sizes)[~np.isfinite(uv).all(axis=1)]
    if (texture_of[unmapped] >= 0).any():
        soup.warnings.append(UNMAPPED)
        texture_of[unmapped] = -1
    if (texture_of >= 0).any():
        others = np.nan if soup.shades is None else soup.shades
        soup.shades = np.where(np.repeat(texture_of >= 0, soup.sizes), 1.0, others)
        soup.textures, soup.texture_of, soup.uv = images, texture_of, uv


def decode_texture(data: bytes, name: str) -> Array:
    from PIL import Image

    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            formats = ("PNG", "JPEG", "BMP", "TIFF", "WEBP", "GIF", "PPM", "DDS", "TGA")
            Image.init()
            with Image.open(
                io.BytesIO(data), formats=[kind for kind in formats if kind in Image.OPEN]
            ) as image:
                return texture_from_image(image)
    except (OSError, ValueError, SyntaxError, EOFError, Image.DecompressionBombError) as error:
        raise InputError(f"{name!r} could not be decoded") from error


def texture_from_image(image: Any) -> Array:
    """(H, W) float32 from a Pillow image."""
    from PIL import Image

    if image.mode.startswith("I"):
        shades = linear_from_srgb(np.clip(np.asarray(image, np.float32) / 65535, 0, 1))
    else:
        linear = linear_from_srgb(np.arange(256) / 255).astype(np.float32)
        bands = zip(luminance(np.eye(3, dtype=np.float32)), image.convert("RGB").split(), strict=True)
        red, green, blue = ((weight * linear)[np.asarray(band)] for weight, band in bands)
        shades = red + green + blue
    factor = -(-max(shades.shape) // LARGEST_TEXTURE)
    return np.asarray(Image.fromarray(shades).reduce(factor)) if factor > 1 else shades
