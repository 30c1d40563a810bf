"""A photograph that is open in the window, with the mesh that is tried on it."""

from __future__ import annotations

import hashlib
import math
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from explorer.app.study.photo_options import PhotoOptions
from explorer.base.arrays import Array
from explorer.base.srgb import srgb_from_linear
from explorer.io.meshes.load import load
from explorer.io.pictures.photos import is_stack
from explorer.io.pictures.picture import read_levels
from explorer.io.pictures.resample import resample
from explorer.mesh.mesh import Mesh
from explorer.scene.scene import Scene
from explorer.verification.impostors import impostor_scene
from explorer.verification.photographs.photograph import Photograph, read_photograph
from explorer.verification.photographs.point_camera import KnownLens, exif_lens

NO_PHOTOGRAPH = "Choose a photograph first, or drop one on the window."
_LARGEST_SIDE = 3000
"""Of the copy for the screen."""
_BLACK = 0.005
"""Of the brightest pixel."""


@dataclass(frozen=True, eq=False)
class OpenPhotograph:
    photograph: Photograph
    pixels: Array
    """uint8, grey or in colour, and perhaps smaller."""
    masked: Array | None
    """bool, of the same size: what a mask file leaves out."""
    lens: KnownLens | None
    """From its EXIF tags."""
    digest: str
    scene: Scene
    """With the mesh that is tried. Its camera is the study's, and not the photograph's."""

    @property
    def mesh(self) -> Mesh:
        return self.scene.mesh

    @property
    def is_on_black(self) -> bool:
        grey = self.photograph.grey
        border = np.concatenate([grey[0], grey[-1], grey[:, 0], grey[:, -1]])
        return bool(np.mean(border <= _BLACK * grey.max()) > 0.85)


def open_photograph(options: PhotoOptions, scene: Scene, folder: Path | None = None) -> OpenPhotograph:
    """Files that are no longer where they were are looked for in `folder`, which is the study's."""
    path = Path(_found(options.file, folder))
    photograph = read_photograph(path, options.srgb).with_mask(_found(options.mask, folder) or None)
    digest = hashlib.sha256(np.ascontiguousarray(photograph.grey).data)
    if photograph.masked is not None:
        digest.update(np.packbits(photograph.masked).data)
    if options.impostor:
        scene = impostor_scene(load(_found(options.impostor, folder)), scene)
    pixels = _for_the_screen(path, photograph)
    masked = None if photograph.masked is None else resample(photograph.masked, pixels.shape[:2]) > 0.5
    return OpenPhotograph(photograph, pixels, masked, exif_lens(photograph), digest.hexdigest()[:16], scene)


def _found(name: str, folder: Path | None) -> str:
    if not name or folder is None or Path(name).exists():
        return name
    beside = folder / name.replace("\\", "/").rpartition("/")[2]
    return str(beside) if beside.is_file() else name


def _for_the_screen(path: Path, photograph: Photograph) -> Array:
    """(H, W, 1 or 3). A picture of 8 bits is shown as any viewer shows it."""
    from PIL import Image

    levels = None if is_stack(path) else read_levels(path)
    if levels is None or levels.dtype != np.uint8:
        levels = np.rint(255 * srgb_from_linear(photograph.grey / (photograph.grey.max() or 1))).astype(
            np.uint8
        )
    step = math.ceil(max(levels.shape[:2]) / _LARGEST_SIDE)
    return np.atleast_3d(np.asarray(Image.fromarray(levels).reduce(step)))
