"""What a camera file says about one picture, and how that picture's entry is found."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from explorer.base.arrays import Array
from explorer.base.errors import InputError
from explorer.io.pictures.formats import PICTURE_SUFFIXES
from explorer.io.pictures.photos import few
from explorer.scene.calibration import Shape
from explorer.scene.camera import Camera
from explorer.scene.distortion import Distortion

Pose = tuple[Array, Array]
"""R (3, 3) and t (3,)."""
_OPENCV_FROM_OPENGL = np.diag([1.0, -1.0, -1.0])


@dataclass(frozen=True, eq=False)
class CameraEntry:
    """In OpenCV's convention, and not yet checked against the picture."""

    K: Array
    pose: Pose | None
    """None for the calibration of a lens alone."""
    distortion: Distortion | None = None
    shape: Shape | None = None
    """Of the picture that K is for, if the file says."""
    names_direction: bool = False
    """Whether the format or the keys say that the pose is from the world to the camera."""
    ignores_exif: bool = False
    """Whether the program that writes such files takes pixels as they are stored."""
    notes: tuple[str, ...] = ()
    doubts: tuple[str, ...] = ()
    """Clauses on why this may not be the picture's camera."""

    def camera(self, shape: Shape) -> Camera:
        """A lens alone stands at the origin."""
        rotation, translation = self.pose or (np.eye(3), np.zeros(3))
        return Camera.calibrated(self.K, rotation, translation, shape, self.distortion)


@dataclass(frozen=True)
class EntryQuery:
    """What is known of the picture whose camera is wanted."""

    stored_shape: Shape
    picture: Path | None = None
    entry: str | None = None
    """The entry's name, if the user gave one."""
    object_id: str | None = None
    """BOP's obj_id, perhaps with the number of an instance after a colon."""
    mesh_name: str = ""


class SeveralObjects(InputError):
    def __init__(self, message: str, choices: Sequence[str]) -> None:
        super().__init__(message)
        self.choices = tuple(choices)
        """Values for `EntryQuery.object_id`."""


def inverted(pose: Pose) -> Pose:
    rotation, translation = pose
    return rotation.T, -rotation.T @ translation


def from_opengl(pose: Pose) -> Pose:
    """A pose from the world to a camera with y up and z backward, as one to OpenCV's camera."""
    rotation, translation = pose
    return _OPENCV_FROM_OPENGL @ rotation, _OPENCV_FROM_OPENGL @ translation


def find_entry(names: Sequence[str], query: EntryQuery) -> tuple[int, tuple[str, ...]]:
    """The place of the picture's entry among `names`, and any doubt about it.

    Names are paths, of which the one that ends most like the picture's is taken, or else frame numbers.
    """
    if not names:
        raise InputError("it lists no pictures")
    wanted = query.entry or (str(query.picture.absolute()) if query.picture else "")
    scores = [_likeness(name, wanted) for name in names]
    best = [k for k, score in enumerate(scores) if score == max(scores)]
    shown = query.entry or (query.picture.name if query.picture else "the picture")
    if max(scores) > 0 and len(best) == 1:
        doubt = f"the camera file's entry for {shown} is {names[best[0]]}, which is in another folder"
        return best[0], (doubt,) * _is_elsewhere(names[best[0]], wanted)
    if max(scores) > 0:
        listed = few([names[k] for k in best])
        raise InputError(f"several entries could be that of {shown}: {listed}; choose with --camera-entry")
    if len(names) > 1 or query.entry:
        raise InputError(f"it has no entry for {shown}, only for {few(names)}; choose with --camera-entry")
    is_other = query.picture and not (names[0].isdecimal() and _frame_number(wanted) is None)
    return 0, (f"the camera file's only entry is {names[0]}, and not {shown}",) if is_other else ()


def _likeness(name: str, wanted: str) -> float:
    """The number of parts in which two paths end alike. The same suffix breaks a tie."""
    ours, our_suffix = _parts(name)
    theirs, their_suffix = _parts(wanted)
    alike = [one == other for one, other in zip(ours[::-1], theirs[::-1], strict=False)]
    if count := [*alike, False].index(False):
        return count + 0.5 * (our_suffix == their_suffix)
    return 0.25 * (name.isdecimal() and float(name) == _frame_number(wanted))


def _is_elsewhere(name: str, wanted: str) -> bool:
    """As with train/r_0 and test/r_0, but not with images and its smaller copy images_4."""
    ours = _parts(name)[0][-2:-1]
    theirs = _parts(wanted)[0][-2:-1]
    return bool(ours and theirs) and not theirs[0].startswith(ours[0])


def _parts(path: str) -> tuple[list[str], str]:
    """Its folders and stem, and its suffix. NeRF's names may have no suffix, and a dot all the same."""
    path = unicodedata.normalize("NFC", path).casefold()
    suffix = next((one for one in PICTURE_SUFFIXES if path.endswith(one)), "")
    return [part for part in re.split(r"[\\/]", path.removesuffix(suffix)) if part not in ("", ".")], suffix


def _frame_number(path: str) -> float | None:
    runs = re.findall(r"\d+", "".join(_parts(path)[0][-1:]))
    return float(runs[-1]) if runs else None
