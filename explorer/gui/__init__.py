"""The window."""

# VTK and the model come first, because once PySide6 is loaded it reads the source of every module imported.
import vtkmodules.util.numpy_support
import vtkmodules.vtkRenderingOpenGL2  # noqa: F401

import explorer.app.controller.controller  # noqa: F401
