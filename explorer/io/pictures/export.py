"""Images as files: exact for programs, or exposed for the eye."""

from pathlib import Path

import numpy as np

from explorer.base.arrays import Array
from explorer.base.srgb import srgb_from_linear
from explorer.base.writing import check_output, replacing
from explorer.scene.camera import Camera

IMAGE_SUFFIXES = (".npy", ".png")


def for_the_eye(image: Array, camera: Camera) -> Array:
    """(H, W) uint8 sRGB. The exposure is fixed, so that a dim light looks dim."""
    return np.rint(255 * srgb_from_linear(image.reshape(camera.shape) / camera.white)).astype(np.uint8)


def save_image(path: str | Path, image: Array, camera: Camera) -> None:
    """An .npy holds the model's units, and a .png is for the eye."""
    with replacing(check_output(path, IMAGE_SUFFIXES)) as draft:
        if draft.suffix == ".npy":
            np.save(draft, image.reshape(camera.shape))
        else:
            from PIL import Image

            Image.fromarray(for_the_eye(image, camera)).save(draft)
