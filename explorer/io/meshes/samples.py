"""The gallery: meshes that ship with the package, and real scans to download."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from importlib.util import find_spec
from pathlib import Path
from threading import Lock

from explorer.base.bundled import SAMPLE_MESHES
from explorer.base.errors import InputError

THUMBNAILS = SAMPLE_MESHES / "thumbnails"
PATIENCE = 10
"""The seconds for which a download waits for a silent server."""
_ONE_DOWNLOAD = Lock()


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
    licence: str = "Part of Gnomon"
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


def _face(number: int, description: str) -> Sample:
    return Sample(f"face{number}", f"Face {number}", description, light=(-42, 28))


def _vase(kind: str) -> Sample:
    return Sample(
        f"{kind}_vase",
        f"{kind.capitalize()} vase",
        f"A scan of a {kind} vase, from the GGG-BenchmarkSfM data set.",
        "z",
        (0, 15),
        credit="Ivan Nikolov",
        licence="CC BY 4.0",
        example=f"download_{kind}_vase",
    )


FACES = ("face1", "face2", "face3", "face4")
"""The samples that share one frame, so that each can be tested against the others."""

_FROM_PYVISTA = ("ant", "nut")
_PYVISTA_CREDIT = "PyVista's examples"
_PYVISTA_LICENCE = "Distributed with PyVista (MIT)"

SAMPLES = _by_name(
    Sample("rabbit", "Rabbit", "A sitting rabbit, and its shadow on a plinth.", "y", (-10, 24), (-43, 45)),
    Sample(
        "sundial",
        "Sundial",
        "The original gnomon: one straight edge whose shadow tells the hour.",
        "y",
        (10, 38),
        (-96, 72),
    ),
    Sample(
        "vase",
        "Amphora",
        "A hollow vase whose lip and handles shade its shoulder.",
        "y",
        (-42, 24),
        (-56, 40),
    ),
    Sample("knot", "Trefoil knot", "A tube that shades itself from every side.", "y", (0, 0), (-35, 35)),
    _face(1, "The first of four sculpted subjects in one frame, for verification experiments."),
    _face(2, "A subject with a fringe, a square jaw and an aquiline nose."),
    _face(3, "A subject with braids, a narrow jaw and a short nose."),
    _face(4, "A subject with curls, high cheekbones, a broad nose and full lips."),
    Sample(
        "bowl",
        "Bowl",
        "A hemisphere, inside which every point sees half of the sky.",
        "y",
        (0, 35),
        (-60, 15),
    ),
    Sample("sphere", "Sphere", "A convex body, which casts no shadow on itself under any light."),
    Sample(
        "toy",
        "Wall and floor",
        "Four triangles whose shadows can be worked out by hand.",
        "z",
        (125, 30),
        (-90, 45),
    ),
    Sample(
        "ant",
        "Ant",
        "A coarse ant whose feelers cast thin shadows.",
        "y",
        (32, 45),
        (-35, -10),
        _PYVISTA_CREDIT,
        _PYVISTA_LICENCE,
    ),
    Sample(
        "nut",
        "Nut",
        "A machined part with sharp edges and a hole.",
        "y",
        (20, 45),
        (-50, 20),
        _PYVISTA_CREDIT,
        _PYVISTA_LICENCE,
    ),
)
DOWNLOADS = _by_name(
    Sample(
        "bunny",
        "Stanford bunny",
        "The classic range scan, open underneath.",
        "y",
        (0, 10),
        (-55, 40),
        credit="Stanford Computer Graphics Laboratory (Turk and Levoy, 1994)",
        licence="Free for research; commercial use needs Stanford's permission",
        example="download_bunny",
    ),
    _vase("plastic"),
    _vase("black"),
    _vase("sea"),
    Sample(
        "washington_bust",
        "Bust of George Washington",
        "A scan of a marble bust after Giuseppe Ceracchi.",
        credit="Smithsonian National Portrait Gallery",
        licence="CC0 1.0",
        example="download_washington_bust",
    ),
)


def sample_path(name: str) -> Path | None:
    """The file of one of `SAMPLES`, or None. Never touches the network."""
    if name not in SAMPLES:
        return None
    folder = SAMPLE_MESHES
    # Importing PyVista only to find its folder would take a second.
    if name in _FROM_PYVISTA and (package := find_spec("pyvista")) and package.origin:
        folder = Path(package.origin).parent / "examples"
    path = folder / f"{name}.ply"
    return path if path.is_file() else None


def download(name: str) -> Path:
    """The file of one of `DOWNLOADS`. PyVista fetches it once and keeps it in its cache."""
    if name not in DOWNLOADS:
        raise InputError(f"{name}: no such download; there are {', '.join(DOWNLOADS)}")
    from pyvista import examples

    sample = DOWNLOADS[name]
    fetch = getattr(examples, str(sample.example), None)
    if fetch is None:
        raise InputError(f"{sample.title}: this download needs a newer PyVista")
    try:
        with _ONE_DOWNLOAD, _single_attempt():
            return Path(fetch(load=False))
    except OSError as error:
        raise InputError(f"{sample.title} could not be downloaded: {_cause(error)}") from error


@contextmanager
def _single_attempt() -> Iterator[None]:
    """PyVista would try four times, with pauses: seconds when offline, and minutes when nothing answers."""
    from pooch import downloaders
    from pyvista.examples.downloads import FETCHER

    usual = FETCHER.retry_if_failed, downloaders.DEFAULT_TIMEOUT
    FETCHER.retry_if_failed = 0
    downloaders.DEFAULT_TIMEOUT = PATIENCE
    try:
        yield
    finally:
        FETCHER.retry_if_failed, downloaders.DEFAULT_TIMEOUT = usual


def _cause(error: OSError) -> str:
    """One line. The network's errors are OSErrors too, but with pages of text."""
    if (response := getattr(error, "response", None)) is not None:
        return f"the server answered {response.status_code}"
    if isinstance(error, (ConnectionError, TimeoutError)) or hasattr(error, "request"):
        return "check that this computer is online, then try again"
    return error.strerror or " ".join(str(error).split())
