"""Somewhere for caches when the user has no home to write in, as in a container or on a cluster."""

import os
import stat
import tempfile
from contextlib import suppress
from pathlib import Path


def private_folder() -> Path:
    """A cache can be code, so among all users' temporary files it must be this user's alone, or `OSError`."""
    user = os.getuid() if hasattr(os, "getuid") else None  # Windows gives each user a temporary folder.
    folder = Path(tempfile.gettempdir()) / f"gnomon-cache-{user or 0}"
    folder.mkdir(0o700, exist_ok=True)
    status = folder.lstat()
    if user is not None and (status.st_uid != user or status.st_mode != stat.S_IFDIR | 0o700):
        raise PermissionError(folder)
    return folder


def give_matplotlib_a_cache() -> None:
    """Without a home, it would print two warnings and list all fonts again in every run."""
    home = Path(os.path.expanduser("~"))  # noqa: PTH111 (Path.home raises for a user with no entry)
    if "MPLCONFIGDIR" not in os.environ and not (os.access(home, os.W_OK) and home.is_dir()):
        with suppress(OSError):
            os.environ["MPLCONFIGDIR"] = str(private_folder() / "matplotlib")
