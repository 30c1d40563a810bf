"""Which of the files that are dropped on the window are a photograph and its camera."""

from collections.abc import Sequence
from pathlib import Path

from explorer.app.study.study import Study
from explorer.app.study.study_file import FORMAT
from explorer.base.errors import InputError
from explorer.io.camera_file import READ_CAMERA_SUFFIXES
from explorer.io.cameras.colmap import is_colmap
from explorer.io.cameras.documents import LARGEST_CAMERA_FILE
from explorer.io.meshes.load import MESH_SUFFIXES
from explorer.io.pictures.picture import PICTURE_SUFFIXES
from explorer.io.text import read_text

_CAMERA_KEYS = ('"K"', "cam_K", "cam_R_m2c", "camera_matrix", "transform_matrix")


def photograph_among(paths: Sequence[Path], study: Study) -> tuple[Path | None, Path | None]:
    """A picture and a camera file. With a mesh a picture is a texture, and for a cone it is a test image."""
    here = study.settings.tab == "photograph"
    for_cone = study.settings.tab == "cones" or (study.cone is not None and study.cone.source != "mesh")
    cameras = [path for path in paths if _is_camera(path, here or len(paths) > 1)]
    if any(path.suffix.lower() in MESH_SUFFIXES for path in paths) or (for_cone and not (here or cameras)):
        return None, None
    pictures = (path for path in paths if path.suffix.lower() in PICTURE_SUFFIXES + (".npy",) * here)
    return next(pictures, None), next(iter(cameras), None)


def _is_camera(path: Path, expected: bool) -> bool:
    """A study may be named .json too. Where a camera is `expected`, a damaged one is refused as a camera."""
    if path.is_dir():
        return expected and any((path / name).is_file() for name in ("images.txt", "sparse/0/images.txt"))
    if path.suffix.lower() == ".txt":
        return is_colmap(path)
    if path.suffix.lower() not in READ_CAMERA_SUFFIXES:
        return False
    try:
        text = read_text(path, LARGEST_CAMERA_FILE)
    except InputError:
        return False
    return FORMAT not in text and (expected or any(key in text for key in _CAMERA_KEYS))
