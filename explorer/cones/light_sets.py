"""Sets of lights, in the camera's frame: x to the image's right, y up, z toward the camera."""

from __future__ import annotations

import os
from pathlib import Path

import numpy as np

from explorer.base.arrays import Array, even_spread
from explorer.base.errors import InputError
from explorer.scene.camera import Camera
from explorer.scene.directions import from_angles

# Yale B's flashes (Georghiades, Belhumeur and Kriegman, 2001) as azimuth and elevation, by subset.
# Each one off the middle has a twin at the opposite azimuth.
_YALE_SUBSETS = (
    ((0, 0), (10, 0), (5, -10), (5, 10)),
    ((0, -20), (0, 20), (20, -10), (20, 10), (10, -20), (15, 20), (25, 0)),
    ((0, -35), (0, 45), (35, 15), (35, -20), (20, -40), (50, 0), (35, 40)),
    ((50, -40), (60, -20), (60, 20), (35, 65), (70, 0), (70, -35), (70, 45)),
    ((0, 90), (85, -20), (85, 20), (95, 0), (110, 65), (110, 40), (110, -20), (110, 15), (120, 0), (130, 20)),
)


def yale(subsets: int = 5) -> Array:
    """The first two subsets have 19 lights, and all five have 64."""
    angles = [pair for subset in _YALE_SUBSETS[:subsets] for pair in subset]
    angles += [(-azimuth, elevation) for azimuth, elevation in angles if azimuth]
    return from_angles(*np.transpose(angles))


def grid(step: float) -> Array:
    """The centres of cells of `step` degrees in azimuth and elevation: 648 at 10, and 2592 at 5."""
    azimuth, elevation = np.meshgrid(np.arange(step / 2 - 180, 180, step), np.arange(step / 2 - 90, 90, step))
    return from_angles(azimuth.ravel(), elevation.ravel())


NAMED_SETS = {
    "grid648": lambda: grid(10),
    "grid2592": lambda: grid(5),
    "yale19": lambda: yale(2),
    "yale64": yale,
}


def light_count(choice: int | str | Path) -> int | None:
    """The count that `choice` is, or None if it is a name."""
    text = str(choice).strip()
    if isinstance(choice, Path) or not text.removeprefix("-").isdecimal() or len(text) > 18:
        return None
    if int(text) < 1:
        raise InputError(f"the number of lights must be at least 1, not {text}")
    return int(text)


def light_set(choice: int | str | Path, camera: Camera) -> Array:
    """(n, 3) in the mesh's coordinates, for a count to spread evenly, a name in `NAMED_SETS`, or a file."""
    if (count := light_count(choice)) is not None:
        return even_spread(count) @ camera.axes
    if str(choice).lower() in NAMED_SETS:
        return NAMED_SETS[str(choice).lower()]() @ camera.axes
    if not os.path.exists(choice):  # noqa: PTH110 (Path.exists raises on an overlong name)
        raise InputError(f"{choice}: the lights must be a count, a file, or one of {', '.join(NAMED_SETS)}")
    from explorer.io.lights.light_file import read_lights

    found = read_lights(str(choice))
    return found.directions @ camera.axes if found.from_camera else found.directions


def random_lights(count: int, rng: np.random.Generator, toward: tuple[float, float] = (-1.0, 1.0)) -> Array:
    """Uniform on the band of the sphere whose component toward the camera is in this range."""
    z = rng.uniform(*toward, count)
    turn = rng.uniform(0, 2 * np.pi, count)
    ring = np.sqrt(1 - z * z)
    return np.stack([ring * np.cos(turn), ring * np.sin(turn), z], axis=1)
