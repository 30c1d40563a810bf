"""Handing the programs of resources/shaders, their uniforms and their textures to VTK."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from functools import cache

import numpy as np
from vtkmodules.util.numpy_support import numpy_to_vtk
from vtkmodules.vtkCommonDataModel import vtkImageData
from vtkmodules.vtkRenderingCore import vtkActor

from explorer.base.arrays import Array
from explorer.base.bundled import RESOURCES


def shader_source(name: str, defines: Iterable[str] = ()) -> str:
    lines = "".join(f"#define {flag}\n" for flag in sorted(defines))
    return _text(name).replace("//DEFINES", lines)


@cache
def _text(name: str) -> str:
    """GLSL has no #include of its own, and some drivers refuse all but ASCII, even in comments."""
    text = (RESOURCES / "shaders" / name).read_text(encoding="utf-8").encode("ascii", "replace").decode()
    return re.sub(r'#include "(.+)"', lambda match: _text(match[1]), text)


def set_uniforms(actor: vtkActor, **values: int | float | Sequence[float] | Array) -> None:
    """Each is a number, a vector of three or four, or an array of matrices (n, 4 columns, 4)."""
    uniforms = actor.GetShaderProperty().GetFragmentCustomUniforms()
    for name, value in values.items():
        if isinstance(value, int):
            uniforms.SetUniformi(name, value)
        elif isinstance(value, float):
            uniforms.SetUniformf(name, value)
        elif isinstance(value, np.ndarray) and value.ndim == 3:
            uniforms.SetUniformMatrix4x4v(name, len(value), value.ravel().tolist())
        else:
            (uniforms.SetUniform3f if len(value) == 3 else uniforms.SetUniform4f)(name, list(value))


def texture_image(texels: Array) -> vtkImageData:
    """From (H, W, channels), whose memory it shares."""
    height, width, channels = texels.shape
    image = vtkImageData()
    image.SetDimensions(width, height, 1)
    image.GetPointData().SetScalars(numpy_to_vtk(texels.reshape(-1, channels)))
    return image
