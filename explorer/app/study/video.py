"""Frames as a file that slide programs play: an MP4 (H.264, yuv420p), or a GIF."""

from __future__ import annotations

from collections.abc import Iterable
from fractions import Fraction
from importlib.util import find_spec
from pathlib import Path

import numpy as np
from PIL import Image

from explorer.base.arrays import Array
from explorer.base.errors import InputError
from explorer.base.writing import check_output, replacing

ANIMATION_SUFFIXES = (".mp4", ".gif")
EDGE_YELLOW = (255, 210, 31)
"""A GIF's palette keeps this colour exactly."""

_MOST_GIF_PIXELS = 500_000_000
_MOST_VIDEO_SIDE = 8192
_SHADES = 255
_BT709 = 1
_FRAMES_A_SECOND = 25
_GIF_FRAMES = 72


def is_video(path: str | Path) -> bool:
    return Path(path).suffix.lower() == ".mp4"


def can_write_video() -> bool:
    return find_spec("av") is not None


def usual_frames(path: str | Path, seconds: float) -> int:
    return max(round(_FRAMES_A_SECOND * seconds), 2) if is_video(path) else _GIF_FRAMES


def check_animation_output(path: str | Path) -> None:
    check_output(path, ANIMATION_SUFFIXES)
    if is_video(path) and not can_write_video():
        raise InputError(
            f'{path}: a video needs an encoder: pip install "gnomon-explorer[video]". A .gif needs none'
        )


def check_animation_size(path: str | Path, size: tuple[int, int], frames: int) -> None:
    width, height = size
    if is_video(path) and max(size) > _MOST_VIDEO_SIDE:
        raise InputError(f"a video's sides may have at most {_MOST_VIDEO_SIDE} pixels, not {width}x{height}")
    if not is_video(path) and frames * width * height > _MOST_GIF_PIXELS:
        raise InputError(
            f"{frames} frames of {width}x{height} are over the limit of {_MOST_GIF_PIXELS:,} pixels"
        )


def save_frames(path: str | Path, frames: Iterable[Array], seconds_each: float) -> None:
    """The frames are uint8 sRGB, (H, W, 3)."""
    with replacing(path) as draft:
        write = _write_video if is_video(path) else _write_gif
        write(draft, frames, seconds_each)


def _write_video(path: Path, frames: Iterable[Array], seconds_each: float) -> None:
    import av

    rate = Fraction(min(1 / seconds_each, 1000)).limit_denominator(1001)
    # With its index first, a player can start before the whole file has arrived.
    with av.open(str(path), "w", "mp4", options={"movflags": "+faststart"}) as container:
        stream = container.add_stream("libx264", rate, options={"crf": "18"})
        stream.pix_fmt = "yuv420p"
        # Left unsaid, players guess the colours' matrix from the picture's height.
        stream.codec_context.colorspace = _BT709
        stream.codec_context.color_primaries = _BT709
        stream.codec_context.color_trc = _BT709
        for index, pixels in enumerate(map(_with_even_sides, frames)):
            if index == 0:
                stream.height, stream.width = pixels.shape[:2]
            frame = av.VideoFrame.from_ndarray(pixels, "rgb24")
            container.mux(stream.encode(frame.reformat(format="yuv420p", dst_colorspace="ITU709")))
        container.mux(stream.encode())


def _with_even_sides(pixels: Array) -> Array:
    """yuv420p stores colour for squares of four pixels, so an odd side repeats its last row or column."""
    height, width = pixels.shape[:2]
    return np.pad(pixels, ((0, height % 2), (0, width % 2), (0, 0)), "edge")


def _write_gif(path: Path, frames: Iterable[Array], seconds_each: float) -> None:
    first, *rest = map(_with_palette, frames)
    # A GIF counts in hundredths of a second, and viewers slow down anything under two.
    duration = 10 * max(round(100 * seconds_each), 2)
    first.save(path, save_all=True, append_images=rest, duration=duration, loop=0)


def _with_palette(pixels: Array) -> Image.Image:
    """Greys or its own colours, and then the yellow."""
    is_edge = (pixels == EDGE_YELLOW).all(axis=2)
    if (is_edge | (pixels.min(axis=2) == pixels.max(axis=2))).all():
        indices = np.minimum(pixels[..., 0], _SHADES - 1)
        shades = np.append(np.arange(_SHADES - 1), 255).repeat(3)
    else:
        quantised = Image.fromarray(pixels).quantize(_SHADES)
        indices = np.array(quantised)
        shades = np.resize(quantised.getpalette() or 0, 3 * _SHADES)
    picture = Image.fromarray(np.where(is_edge, _SHADES, indices).astype(np.uint8))
    picture.putpalette([*shades.tolist(), *EDGE_YELLOW])
    return picture
