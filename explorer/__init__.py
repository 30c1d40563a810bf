"""Gnomon: see how a non-convex object looks under every light.

The names in `__all__` are the API. The subpackages are internal.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from explorer.api import (
        Camera,
        CameraFile,
        Cone,
        Environment,
        InputError,
        Lamp,
        Lighting,
        Mesh,
        MeshWarning,
        Sun,
        arrange,
        build,
        faults,
        handout,
        load,
        load_cone,
        load_environment,
        reduce,
        render,
        save_cone,
        shadow,
        shadow_map,
        show,
        sunlight,
        terminator,
        verify,
        verify_photograph,
        visibility,
    )

__all__ = [
    "Camera",
    "CameraFile",
    "Cone",
    "Environment",
    "InputError",
    "Lamp",
    "Lighting",
    "Mesh",
    "MeshWarning",
    "Sun",
    "arrange",
    "build",
    "faults",
    "handout",
    "load",
    "load_cone",
    "load_environment",
    "reduce",
    "render",
    "save_cone",
    "shadow",
    "shadow_map",
    "show",
    "sunlight",
    "terminator",
    "verify",
    "verify_photograph",
    "visibility",
]


def __getattr__(name: str) -> Any:
    """Imported on first use, so that the command line starts at once."""
    if name not in __all__:
        raise AttributeError(f"module 'explorer' has no attribute {name!r}")
    return getattr(import_module("explorer.api"), name)


def __dir__() -> list[str]:
    return __all__
