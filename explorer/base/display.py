"""Whether a window can open. Qt aborts the process when it cannot, so this is asked first."""

import ctypes
import os
import socket
import sys
from pathlib import Path

from explorer.base.errors import InputError

_ADVICE = (
    "Commands such as `gnomon render` need none, and `xvfb-run gnomon --screenshot F.png` draws one unseen"
)


def check_display() -> str:
    """Qt's name for the platform to use, where its own choice would fail; otherwise nothing."""
    if sys.platform in ("win32", "darwin"):
        return ""
    platform = os.environ.get("QT_QPA_PLATFORM", "")
    wayland = os.environ.get("WAYLAND_DISPLAY")
    if wayland and platform != "xcb" and _wayland_answers(wayland):
        return ""
    if not os.environ.get("DISPLAY"):
        cause = (
            f"the Wayland display {wayland} cannot be opened"
            if wayland
            else "there is no display for the window"
        )
        raise InputError(f"{cause}. {_ADVICE}")
    _check_x()
    prefers_wayland = wayland or os.environ.get("XDG_SESSION_TYPE") == "wayland"
    return "xcb" if "wayland" in platform or (prefers_wayland and not platform) else ""


def _wayland_answers(name: str) -> bool:
    """The variable outlives its desktop, in tmux for one."""
    with socket.socket(socket.AF_UNIX) as connection:
        connection.settimeout(2)
        try:
            connection.connect(str(Path(os.environ.get("XDG_RUNTIME_DIR", "/"), name)))
        except OSError:
            return False
    return True


def _check_x() -> None:
    try:
        xcb = ctypes.CDLL("libxcb.so.1")
        ctypes.CDLL("libxcb-cursor.so.0")
    except OSError as error:
        raise InputError(f"the window needs system libraries, such as libxcb-cursor0: {error}") from error
    xcb.xcb_connect.restype = ctypes.c_void_p
    # Left open: a bare X server resets itself when its last client leaves.
    if xcb.xcb_connection_has_error(ctypes.c_void_p(xcb.xcb_connect(None, None))):
        raise InputError(f"the display {os.environ['DISPLAY']} cannot be opened. {_ADVICE}")
