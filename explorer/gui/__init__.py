"""The window."""

import os

# VTK and the model come first, because once PySide6 is loaded it reads the source of every module imported.
import pyvista.plotting  # noqa: F401
import vtkmodules.util.numpy_support
import vtkmodules.vtkRenderingOpenGL2  # noqa: F401  It gives VTK's abstract classes their bodies.

import explorer.app.controller.controller  # noqa: F401


def _choose_pyside() -> None:
    """pyvistaqt reaches Qt through qtpy, which prefers any PyQt that is installed, as in Anaconda.

    qtpy reads these variables once, as it is imported. A host's own values are then put back.
    """
    binding = {"QT_API": "pyside6", "FORCE_QT_API": "1"}
    before = {name: os.environ[name] for name in binding if name in os.environ}
    os.environ.update(binding)
    try:
        import pyvistaqt  # noqa: F401
    finally:
        for name in binding:
            os.environ.pop(name, None)
        os.environ.update(before)


_choose_pyside()
