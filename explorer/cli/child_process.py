"""The window in a process of its own, for a host that has loaded another Qt, such as Spyder or napari.

Two builds of Qt in one process crash it.
"""

from __future__ import annotations

import os
import pickle
import subprocess
import sys
from typing import Any

from explorer.base.errors import InputError

_OTHER_BINDINGS = ("PyQt5.QtCore", "PyQt6.QtCore", "PySide2.QtCore")
_CHILD = "from explorer.cli.window import serve; serve()"
_REFUSAL = "gnomon: "


def has_other_qt() -> bool:
    """Or has PySide6 with an application that can have no widgets."""
    core = sys.modules.get("PySide6.QtCore")
    app = core and core.QCoreApplication.instance()
    return any(map(sys.modules.get, _OTHER_BINDINGS)) or bool(app and not app.inherits("QApplication"))


def run_in_child(*arguments: Any) -> None:
    """Hands `arguments` to `window.serve`, and waits. An interrupt ends it."""
    environment = {name: value for name, value in os.environ.items() if not name.endswith("PLUGIN_PATH")}
    environment |= {"PYTHONPATH": os.pathsep.join(sys.path), "PYTHONIOENCODING": "utf-8"}
    command = [sys.executable, "-c", _CHILD]
    done = subprocess.run(command, input=pickle.dumps(arguments), stderr=subprocess.PIPE, env=environment)
    printed = done.stderr.decode(errors="replace")
    if done.returncode == 2 and _REFUSAL in printed:
        raise InputError(printed.partition(_REFUSAL)[2].strip())
    if done.returncode:
        raise RuntimeError(f"the window ended with code {done.returncode}:\n{printed}")
    print(printed, end="", file=sys.stderr)
