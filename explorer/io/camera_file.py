"""A calibrated camera as JSON: K, R and t, under those names or BOP's."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from explorer.base.errors import InputError
from explorer.base.writing import replacing
from explorer.io.text import read_text
from explorer.scene.calibration import Shape
from explorer.scene.camera import Camera

CAMERA_SUFFIXES = (".json",)
_NAMES = {"K": "cam_K", "R": "cam_R_m2c", "t": "cam_t_m2c"}
_DISTORTIONS = ("dist", "distortion", "dist_coeffs", "distCoeffs", "distortion_coefficients")
LARGEST_CAMERA = 10**6


def read_camera(path: str | Path, shape: Shape) -> Camera:
    """For a picture (H, W), whose size the file does not give."""
    text = read_text(Path(path), LARGEST_CAMERA)
    try:
        if not text.strip():
            raise InputError("the file is empty")
        return camera_from(json.loads(text, parse_int=float), shape)
    except json.JSONDecodeError as error:
        raise InputError(f"{path}: this is not JSON: {error.msg}, in line {error.lineno}") from error
    except RecursionError as error:
        raise InputError(f"{path}: this is no camera file: it is nested too deeply") from error
    except InputError as error:
        raise InputError(f"{path}: {error}") from error


def save_camera(camera: Camera, path: str | Path) -> None:
    lines = ",\n".join(f'  "{name}": {json.dumps(values)}' for name, values in camera.as_json().items())
    with replacing(path) as draft:
        draft.write_text(f"{{\n{lines}\n}}\n", encoding="utf-8")


def camera_from(fields: Any, shape: Shape) -> Camera:
    """From what a camera file holds. Other keys are ignored, unless they describe a lens's distortion."""
    if not isinstance(fields, Mapping):
        raise InputError("a camera must be one JSON object with K, R and t")
    missing = [f"{name} (or {other})" for name, other in _NAMES.items() if not {name, other} & set(fields)]
    if missing:
        raise InputError(f"the camera has no {' and no '.join(missing)}")
    for name in _DISTORTIONS:
        if fields.get(name) is not None and np.any(np.array(fields[name], object)):
            raise InputError(f"a lens's distortion is not modelled: undistort the picture, and remove {name}")
    K, R, t = (fields.get(name, fields.get(other)) for name, other in _NAMES.items())
    return Camera.calibrated(K, R, t, shape)
