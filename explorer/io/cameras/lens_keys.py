"""K, the distortion and the picture's size, under the names that OpenCV, ROS and their users give them."""

from __future__ import annotations

import re
from collections.abc import Mapping

import numpy as np

from explorer.base.arrays import Array
from explorer.base.errors import InputError
from explorer.io.cameras.keys import CameraKeys, flat, plain
from explorer.scene.calibration import Shape, checked_intrinsics
from explorer.scene.distortion import COEFFICIENTS, FISHEYE_COEFFICIENTS, Distortion

INTRINSICS = ("K", "cam_K", "camera_matrix", "intrinsic_matrix", "intrinsics", "intrinsic", "mtx")
_DISTORTIONS = (
    "dist",
    "distortion",
    "dist_coeffs",
    "distortion_coefficients",
    "D",
    "dist_coeff",
    "dist_coefs",
    "dist_coefficients",
    "distortion_coeffs",
    "distortion_params",
    "cam_dist",
    "cam_D",
    "kc",
)
_MODELS = ("distortion_model", "camera_model", "lens_model", "projection_type", "model")
_PINHOLE = re.compile(
    r"(simple)?(pinhole|radial)|(full)?opencv|plumbbob|rationalpolynomial|radtan|radialtangential"
    r"|brown(conrady)?|perspective|none"
)
_FISHEYE = re.compile(r"(opencv|(simple)?radial)?fisheye|equi(distant)?|kannalabrandt8?|kb4")
_OTHER_MODEL = re.compile(r"fisheye|equirect|ortho|omni|spher|pano|^fov$|division|unified|prism|^mei$|ucm")


def intrinsics_in(keys: CameraKeys) -> Array | None:
    if keys.find(*INTRINSICS):
        return checked_intrinsics(keys.numbers((3, 3), *INTRINSICS))
    if not all(map(keys.find, ("fx", "cx", "cy"))):
        return None
    across = keys.number("fx")
    first = [across, keys.number("skew") or 0, keys.number("cx")]
    second = [0, keys.number("fy") or across, keys.number("cy")]
    return checked_intrinsics(np.array([first, second, [0, 0, 1]]))


def distortion_in(keys: CameraKeys) -> Distortion | None:
    fisheye = _is_fisheye(keys)
    name = keys.find(*_DISTORTIONS)
    given = keys.take(*_DISTORTIONS)
    if isinstance(given, Mapping):
        inner = CameraKeys({"fisheye": fisheye, **given})
        distortion = distortion_in(inner)
        keys.doubts += [remark for remarks in inner.remarks() for remark in remarks]
        return distortion
    if given is None:
        names = FISHEYE_COEFFICIENTS if fisheye else COEFFICIENTS
        values = np.array([keys.number(one) or 0 for one in names])
    elif (listed := flat(0 if given is False else given)) is None:
        raise InputError(f"{name} must be a list of numbers, such as k1, k2, p1, p2, k3")
    elif listed.any() and len(listed) not in (1, 2, 4, 5, 8, 12, 14):
        raise InputError(f"{name} must be 4, 5, 8, 12 or 14 numbers, as in OpenCV, and not {len(listed)}")
    else:
        values = listed
    # A fisheye is no pinhole even with no coefficients.
    return Distortion(tuple(values), fisheye) if fisheye or values.any() else None


def shape_in(keys: CameraKeys, intrinsics: Array | None = None) -> Shape | None:
    """A pair may be in either order, so the principal point decides."""
    widths = ("width", "image_width", "img_width", "im_width", "w")
    heights = ("height", "image_height", "img_height", "im_height", "h")
    pairs = ("image_size", "img_size", "im_size", "resolution", "camera_resolution", "image_shape", "size")
    if keys.count(*widths) == keys.count(*heights) == 1:
        sides = np.array([keys.number(*widths), keys.number(*heights)])
    elif keys.count(*pairs) == 2 and intrinsics is not None:
        pair = keys.numbers((2,), *pairs)
        sides = min(pair, pair[::-1], key=lambda order: abs(order / 2 - intrinsics[:2, 2]).sum())
    else:
        return None
    if not sides.any():  # Some programs write zeros for a size that they do not know.
        return None
    if sides.min() < 1 or (sides % 1).any():
        raise InputError(f"the picture's size must be whole numbers of pixels, not {sides[0]:g}x{sides[1]:g}")
    return int(sides[1]), int(sides[0])


def _is_fisheye(keys: CameraKeys) -> bool:
    fisheye = keys.flag("fisheye", "is_fisheye", "fisheye_model")
    for key in _MODELS:
        if (model := keys.peek(key)) is None:
            continue
        if _PINHOLE.fullmatch(plain(model)) or _FISHEYE.fullmatch(plain(model)):
            fisheye |= bool(_FISHEYE.fullmatch(plain(keys.take(key))))
        elif key == "distortion_model" or _OTHER_MODEL.search(plain(model)):
            raise InputError(unknown_model(str(model)))
    return fisheye


def unknown_model(name: str) -> str:
    return (
        f"the lens model {name[:40]!r} is not supported, only OpenCV's usual and fisheye ones; "
        "undistort the picture first"
    )
