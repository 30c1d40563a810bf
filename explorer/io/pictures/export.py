"""Images as files: exact for programs, or exposed for the eye."""

from pathlib import Path

import numpy as np

from explorer.base.arrays import Array
from explorer.base.srgb import srgb_from_linear
from explorer.base.writing import check_output, replacing
from explorer.scene.camera import Camera

IMAGE_SUFFIXES = (".npy", ".png")


def for_the_eye(image: Array, camera: Camera, exposure: float = 1.0) -> Array:
    """uint8 sRGB, (H, W) or (H, W, 3). The exposure does not follow the image, so a dim light looks dim."""
    return np.rint(255 * srgb_from_linear(exposure * _shaped(image, camera) / camera.white)).astype(np.uint8)


def save_image(path: str | Path, image: Array, camera: Camera, exposure: float = 1.0) -> None:
    """An .npy holds the model's units, and a .png is for the eye, with the `exposure`."""
    with replacing(check_output(path, IMAGE_SUFFIXES)) as draft:
        if draft.suffix == ".npy":
            np.save(draft, _shaped(image, camera))
        else:
            from PIL import Image

            Image.fromarray(for_the_eye(image, camera, exposure)).save(draft)


def _shaped(image: Array, camera: Camera) -> Array:
    return image if image.shape == (*camera.shape, 3) else image.reshape(camera.shape)
