"""pyvistaqt's OpenGL widget, without the rest of that package.

Its package imports all of PyVista and Matplotlib, which takes longer than the whole of our own start.
"""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from importlib import import_module
from importlib.util import find_spec, module_from_spec
from typing import Any

import vtkmodules.vtkRenderingOpenGL2  # noqa: F401  It gives VTK's abstract classes their bodies.

_PACKAGES = ("pyvista", "pyvistaqt", "qtpy")
_QT_MODULES = ("QtCore", "QtGui", "QtWidgets", "QtOpenGLWidgets")
# pyvistaqt reaches Qt through qtpy, which prefers any PyQt that is installed, as in Anaconda.
_BINDING = {"QT_API": "pyside6", "FORCE_QT_API": "1"}


@contextmanager
def _our_binding() -> Iterator[None]:
    before = {name: os.environ[name] for name in _BINDING if name in os.environ}
    os.environ.update(_BINDING)
    try:
        yield
    finally:
        for name in _BINDING:
            os.environ.pop(name, None)
        os.environ.update(before)


@contextmanager
def _bare_packages() -> Iterator[None]:
    """Their modules can be imported, with no `__init__` run. All is then forgotten, for a later import."""
    specs = {name: find_spec(name) for name in _PACKAGES if name not in sys.modules}
    sys.modules.update({name: module_from_spec(spec) for name, spec in specs.items() if spec})
    if "qtpy" in specs:  # Its modules would wake every class of Qt, only to hand on a dozen.
        sys.modules.update({f"qtpy.{name}": import_module(f"PySide6.{name}") for name in _QT_MODULES})
    try:
        yield
    finally:
        for name in [name for name in sys.modules if name.partition(".")[0] in specs]:
            del sys.modules[name]


def _widget() -> Any:
    with _our_binding():
        with suppress(ImportError, AttributeError), _bare_packages():
            return import_module("pyvistaqt.rwi").QVTKRenderWindowInteractor
        return import_module("pyvistaqt.rwi").QVTKRenderWindowInteractor


VtkWidget: Any = _widget()
