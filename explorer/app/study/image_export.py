"""The camera's image as a file, on black as it is recorded, or with the object cut out."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Literal

import numpy as np

from explorer.base.arrays import Array
from explorer.base.errors import InputError
from explorer.base.writing import check_output
from explorer.io.pictures.export import (
    IMAGE_SUFFIXES,
    cut_out,
    for_the_eye,
    on_white,
    save_image,
    save_pixels,
)

if TYPE_CHECKING:
    from explorer.rendering.renderer import Renderer

ImageBackground = Literal["black", "white", "transparent"]


def check_image_output(path: str | Path, background: ImageBackground) -> None:
    if check_output(path, IMAGE_SUFFIXES).suffix.lower() == ".npy" and background != "black":
        raise InputError(f"{path}: an .npy holds what the camera records, so only a .png can be {background}")


def export_image(
    path: str | Path, image: Array, renderer: Renderer, exposure: float, background: ImageBackground
) -> None:
    check_image_output(path, background)
    if background == "black":
        save_image(path, image, renderer.camera, exposure)
    else:
        save_pixels(path, image_pixels(image, renderer, exposure, background))


def image_pixels(image: Array, renderer: Renderer, exposure: float, background: ImageBackground) -> Array:
    """uint8 sRGB: (H, W, 4) if it is transparent, and otherwise (H, W) or (H, W, 3)."""
    if background == "black":
        return for_the_eye(image, renderer.camera, exposure)
    coverage = renderer.cache.get("coverage", lambda: _coverage(renderer))
    pixels = cut_out(image, renderer.camera, exposure, coverage)
    return on_white(pixels) if background == "white" else pixels


def _coverage(renderer: Renderer) -> Array:
    """(H, W): the share of each pixel's rays that meet a front face."""
    sensor = renderer.sensor
    shares = np.count_nonzero(sensor.ray_faces >= 0, axis=1) / sensor.ray_faces.shape[1]
    return sensor.expose(shares / sensor.per_pixel**2).reshape(renderer.camera.shape)
