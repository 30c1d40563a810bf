"""The gallery: meshes that ship with the package, and real scans to download."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path

from explorer.base.bundled import SAMPLE_MESHES
from explorer.base.errors import InputError

THUMBNAILS = SAMPLE_MESHES / "thumbnails"


@dataclass(frozen=True)
class Sample:
    name: str
    title: str
    description: str
    up: str = "y"
    view: tuple[float, float] = (0.0, 0.0)
    """Azimuth and elevation in degrees, for `Camera.framing`."""
    light: tuple[float, float] = (-45.0, 35.0)
    """Azimuth and elevation in degrees from that camera, chosen for a clear cast shadow."""
    credit: str = "Gnomon"
    licence: str = "As Gnomon"
    example: str | None = None
    """The function of `pyvista.examples` that downloads it."""

    @property
    def is_download(self) -> bool:
        return self.example is not None

    @property
    def thumbnail(self) -> Path | None:
        path = THUMBNAILS / f"{self.name}.png"
        return path if path.is_file() else None


def _by_name(*samples: Sample) -> dict[str, Sample]:
    return {sample.name: sample for sample in samples}


SAMPLES = _by_name(
    Sample(
        "toy",
        "Wall and floor",
        "Four triangles whose shadows can be worked out by hand.",
        "z",
        (125, 30),
        (75, 40),
    ),
    Sample("sphere", "Sphere", "A convex body, which casts no shadow on itself under any light."),
    Sample(
        "bowl",
        "Bowl",
        "A hemisphere, inside which every point sees half of the sky.",
        "y",
        (0, 35),
        (-60, 15),
    ),
)
DOWNLOADS = _by_name()


def sample_path(name: str) -> Path | None:
    """The file of one of `SAMPLES`, or None. Never touches the network."""
    if name not in SAMPLES:
        return None
    path = SAMPLE_MESHES / f"{name}.ply"
    return path if path.is_file() else None


def download(name: str) -> Path:
    raise InputError(f"{name}: no such download")
