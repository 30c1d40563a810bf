"""Whether a window can open. Qt aborts the process when it cannot, so this is asked first."""

import ctypes
import os
import sys

from explorer.base.errors import InputError

_ADVICE = (
    "Commands such as `gnomon render` need none, and `xvfb-run gnomon --screenshot F.png` draws one unseen"
)


def check_display() -> None:
    if sys.platform in ("win32", "darwin"):
        return
    platform = os.environ.get("QT_QPA_PLATFORM", "")
    if os.environ.get("WAYLAND_DISPLAY") and platform != "xcb":
        return
    if not os.environ.get("DISPLAY"):
        raise InputError(f"there is no display for the window. {_ADVICE}")
    try:
        xcb = ctypes.CDLL("libxcb.so.1")
        ctypes.CDLL("libxcb-cursor.so.0")
    except OSError as error:
        raise InputError(f"the window needs system libraries, such as libxcb-cursor0: {error}") from error
    xcb.xcb_connect.restype = ctypes.c_void_p
    # Left open: a bare X server resets itself when its last client leaves.
    if xcb.xcb_connection_has_error(ctypes.c_void_p(xcb.xcb_connect(None, None))):
        raise InputError(f"the display {os.environ['DISPLAY']} cannot be opened. {_ADVICE}")
