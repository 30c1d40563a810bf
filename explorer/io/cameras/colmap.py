"""COLMAP's text model: cameras.txt has the lenses, and images.txt the poses.

Poses are from the world to the camera, with OpenCV's axes, and the first pixel's centre is at 0.5, 0.5.
"""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from explorer.base.arrays import Array, lengths
from explorer.base.errors import InputError
from explorer.io.cameras.documents import LARGEST_CAMERA_FILE
from explorer.io.cameras.entry import CameraEntry, EntryQuery, Pose, find_entry
from explorer.io.cameras.lens_keys import unknown_model
from explorer.io.text import read_text
from explorer.scene.calibration import ROTATION_TOLERANCE, Shape, checked_intrinsics
from explorer.scene.distortion import Distortion

Line = tuple[str, list[str]]
"""Where it is, for a message, and its words."""

_FILES = ("cameras", "images", "points3D")
# The numbers of focal lengths and of coefficients. The coefficients are in OpenCV's order.
_MODELS = {
    "SIMPLE_PINHOLE": (1, 0),
    "PINHOLE": (2, 0),
    "SIMPLE_RADIAL": (1, 1),
    "RADIAL": (1, 2),
    "OPENCV": (2, 4),
    "FULL_OPENCV": (2, 8),
    "SIMPLE_RADIAL_FISHEYE": (1, 1),
    "RADIAL_FISHEYE": (1, 2),
    "OPENCV_FISHEYE": (2, 4),
}
_IMAGE_WORDS = 10


def is_colmap(path: Path) -> bool:
    return path.is_dir() or (path.stem in _FILES and path.suffix in (".txt", ".bin"))


def colmap_entry(path: Path, query: EntryQuery) -> CameraEntry:
    """`path` is one of the model's files, its folder, or a project with the model in sparse/0."""
    folder = _model_folder(path)
    images = list(_images(folder / "images.txt"))
    place, doubts = find_entry([words[-1] for _, words in images], query)
    where, words = images[place]
    lenses = (line for line in _lines(folder / "cameras.txt", -1) if line[1][0] == words[8])
    if (lens := next(lenses, None)) is None:
        raise InputError(f"{where}: cameras.txt has no camera {words[8]}")
    intrinsics, distortion, shape = _lens(lens)
    pose = _pose(where, _numbers(where, words[1:8]))
    return CameraEntry(
        intrinsics, pose, distortion, shape, names_direction=True, ignores_exif=True, doubts=doubts
    )


def _model_folder(path: Path) -> Path:
    folders = [path, path / "sparse", path / "sparse" / "0", path / "0"] if path.is_dir() else [path.parent]
    for folder in folders:
        if (folder / "images.txt").is_file() and (folder / "cameras.txt").is_file():
            return folder
    if any((folder / "images.bin").is_file() for folder in folders):
        raise InputError("COLMAP's binary model is not read; run `colmap model_converter --output_type TXT`")
    raise InputError("a COLMAP model needs both cameras.txt and images.txt, in one folder")


def _lines(path: Path, splits: int) -> Iterator[Line]:
    for number, line in enumerate(read_text(path, 10 * LARGEST_CAMERA_FILE).split("\n"), 1):
        if line.strip() and not line.lstrip().startswith("#"):
            yield f"{path.name}, line {number}", line.strip().split(None, splits)


def _images(path: Path) -> Iterator[Line]:
    """Each is followed by a line of its features, which may be empty or, in a file made by hand, missing."""
    for where, words in _lines(path, _IMAGE_WORDS - 1):
        rest = words[-1].split(None, 3)
        if len(words) == _IMAGE_WORDS and not (len(rest) >= 3 and all(map(_is_number, rest[:3]))):
            yield where, words
        elif len(words) < _IMAGE_WORDS and (len(words) % 3 or not all(map(_is_number, words))):
            raise InputError(f"{where}: an image needs IMAGE_ID, QW, QX, QY, QZ, TX, TY, TZ, CAMERA_ID, NAME")


def _lens(line: Line) -> tuple[Array, Distortion | None, Shape]:
    where, words = line
    model = "".join(words[1:2]).upper()
    if model not in _MODELS:
        raise InputError(f"{where}: {unknown_model(model)}")
    focals, coefficients = _MODELS[model]
    if len(words) != 6 + focals + coefficients:
        raise InputError(f"{where}: {model} needs a width, a height and {focals + 2 + coefficients} numbers")
    width, height, *values = _numbers(where, words[2:])
    if min(width, height) < 1:
        raise InputError(f"{where}: the picture's size must be positive, not {width:g}x{height:g}")
    column, row, *rest = values[focals:]
    intrinsics = [[values[0], 0, column - 0.5], [0, values[focals - 1], row - 0.5], [0, 0, 1]]
    fisheye = "FISHEYE" in model
    distortion = Distortion(tuple(rest), fisheye) if fisheye or any(rest) else None
    return checked_intrinsics(intrinsics), distortion, (round(height), round(width))


def _pose(where: str, numbers: Array) -> Pose:
    from scipy.spatial.transform import Rotation

    if abs(lengths(numbers[:4]) - 1) > ROTATION_TOLERANCE:
        raise InputError(f"{where}: QW, QX, QY, QZ must be a unit quaternion")
    return Rotation.from_quat(numbers[:4], scalar_first=True).as_matrix(), numbers[4:]


def _numbers(where: str, words: list[str]) -> Array:
    if bad := [word for word in words if not _is_number(word)]:
        raise InputError(f"{where}: {bad[0][:40]!r} is not a number")
    return np.array(words, float)


def _is_number(word: str) -> bool:
    try:
        return abs(float(word)) < 1e30
    except ValueError:
        return False
