"""Which code made a result."""

import platform
import time
from functools import cache
from pathlib import Path
from uuid import uuid4

from explorer.base.array_tree import digest_of

_PACKAGE = Path(__file__).resolve().parents[1]
_IMPORTED = time.time()
_NUMERICAL_LIBRARIES = ("numpy", "scipy", "numba", "embreex")


@cache
def code_version() -> str:
    """A hash of the package's source and of its numerical libraries' versions.

    The release's number would not do, because a checkout changes between releases.
    """
    paths = sorted(_PACKAGE.rglob("*.py"))
    sources = [path.read_bytes() for path in paths]
    if any(_IMPORTED < path.stat().st_mtime <= time.time() for path in paths):
        # It was upgraded while it ran, so the code in memory is not the code on the disk.
        return uuid4().hex
    libraries = [_version_of(name) for name in _NUMERICAL_LIBRARIES]
    return digest_of(sources, libraries, platform.machine())


def _version_of(library: str) -> str | None:
    from importlib import metadata

    try:
        return metadata.version(library)
    except metadata.PackageNotFoundError:
        return None
