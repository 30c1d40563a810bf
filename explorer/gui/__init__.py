"""The window."""

import gc

# These imports make a great many objects and no garbage, so collecting on the way only slows the start.
_collecting = gc.isenabled()
gc.disable()
try:
    # PyVista comes first, because once PySide6 is loaded it reads the source of every module imported.
    import pyvista.plotting  # noqa: F401
    import pyvistaqt  # noqa: F401
finally:
    if _collecting:
        gc.enable()
