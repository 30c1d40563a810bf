"""The window."""

import gc
import os

# pyvistaqt reaches Qt through qtpy, which prefers any PyQt that is installed, as in Anaconda.
_BINDING = {"QT_API": "pyside6", "FORCE_QT_API": "1"}
_before = {name: os.environ[name] for name in _BINDING if name in os.environ}
os.environ.update(_BINDING)
# These imports make a great many objects and no garbage, so collecting on the way only slows the start.
_collecting = gc.isenabled()
gc.disable()
try:
    # PyVista comes first, because once PySide6 is loaded it reads the source of every module imported.
    import pyvista.plotting  # noqa: F401
    import pyvistaqt  # noqa: F401
finally:
    for _name in _BINDING:
        os.environ.pop(_name, None)
    os.environ.update(_before)
    if _collecting:
        gc.enable()
