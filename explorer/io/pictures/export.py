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


def cut_out(image: Array, camera: Camera, exposure: float, coverage: Array) -> Array:
    """uint8 sRGB with alpha, (H, W, 4). `coverage` is the share of each pixel that the object fills.

    A pixel on the outline gets the colour of its covered part, or the object would have a dark fringe.
    """
    channels = _shaped(image, camera).reshape(*camera.shape, -1)
    covered = np.broadcast_to(channels / np.maximum(coverage, 1e-6)[..., None], (*camera.shape, 3))
    alpha = np.rint(255 * coverage).astype(np.uint8)
    return np.dstack([for_the_eye(covered, camera, exposure), alpha])


def on_white(pixels: Array) -> Array:
    """uint8 (H, W, 3), from (H, W, 4)."""
    from PIL import Image

    picture = Image.fromarray(pixels)
    page = Image.new("RGB", picture.size, "white")
    page.paste(picture, mask=picture)
    return np.array(page)


def save_pixels(path: str | Path, pixels: Array) -> None:
    from PIL import Image

    with replacing(check_output(path, (".png",))) as draft:
        Image.fromarray(pixels).save(draft)


def save_image(path: str | Path, image: Array, camera: Camera, exposure: float = 1.0) -> None:
    """An .npy holds the model's units, and a .png is for the eye, with the `exposure`."""
    if check_output(path, IMAGE_SUFFIXES).suffix.lower() == ".png":
        save_pixels(path, for_the_eye(image, camera, exposure))
        return
    with replacing(path) as draft:
        np.save(draft, _shaped(image, camera))


def _shaped(image: Array, camera: Camera) -> Array:
    return image if image.shape == (*camera.shape, 3) else image.reshape(camera.shape)
