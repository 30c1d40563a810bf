"""The focal length that a camera wrote into its picture."""

from __future__ import annotations

import math
import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from explorer.scene.calibration import Shape

FULL_FRAME_DIAGONAL = math.hypot(36, 24)
"""Millimetres. A 35 mm equivalent is the focal length with the same angle of view across this diagonal."""
_MILLIMETRES = {2: 25.4, 3: 10.0, 4: 1.0}
"""By FocalPlaneResolutionUnit."""


def exif_focal(path: Path | None, shape: Shape) -> float | None:
    """In pixels of the picture (H, W). None if it has no such tags, or if they are for another crop."""
    from PIL.ExifTags import Base

    tags = _tags(path) if path else {}
    sides = sorted(_positive(tags.get(tag)) for tag in (Base.ExifImageWidth, Base.ExifImageHeight))
    if all(sides) and not math.isclose(sides[1] / sides[0], max(shape) / min(shape), rel_tol=0.02):
        return None
    if equivalent := _positive(tags.get(Base.FocalLengthIn35mmFilm)):
        return equivalent * math.hypot(*shape) / FULL_FRAME_DIAGONAL
    unit = _MILLIMETRES.get(int(_positive(tags.get(Base.FocalPlaneResolutionUnit, 2))), math.inf)
    focal = _positive(tags.get(Base.FocalLength)) * _positive(tags.get(Base.FocalPlaneXResolution)) / unit
    return focal * max(shape) / (sides[1] or max(shape)) or None


def _tags(path: Path) -> Mapping[int, Any]:
    from PIL import ExifTags, Image

    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            if path.suffix.lower() in (".heic", ".heif", ".hif"):
                import pi_heif

                exif = Image.Exif()
                exif.load(pi_heif.open_heif(path).info.get("exif") or b"")
                return exif.get_ifd(ExifTags.IFD.Exif)
            with Image.open(path) as image:
                exif = image.getexif()
                return {**exif, **exif.get_ifd(ExifTags.IFD.Exif)}
    except Exception:  # Pillow raises errors of every type on damaged tags, and the pixels do not need them.
        return {}


def _positive(value: Any) -> float:
    """0 for what is not a positive number."""
    try:
        return float(value) if 0 < float(value) < math.inf else 0.0
    except (TypeError, ValueError, ZeroDivisionError):
        return 0.0
