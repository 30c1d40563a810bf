"""Which faces of an IFC product are glazing."""

import re
from typing import Any

import numpy as np

from explorer.base.arrays import Array

_LEAST_TRANSPARENCY = 0.01
_GLASS = re.compile(r"(?<![a-z])(glass?|glazing|glazed|verglasung|verre|vitrage|vidrio|vetro)(?![a-z])", re.I)
_NOT_GLAZING = re.compile(r"wool|wolle|fib(re|er)|laine|lana|foam|schaum|reinforced|frame|rahmen", re.I)


def glazing(product: Any, styles: list[Any], style_of: Array) -> Array:
    """(F,) bool. `style_of` is each face's place among the `styles`, of which a made-up one is None.

    A style is glass if it is transparent, or is named so. Without any style, a window is glass as a whole,
    and so is a product whose materials are all named so.
    """
    if not any(styles):
        return np.full(len(style_of), product.is_a("IfcWindow") or _is_made_of_glass(product))
    is_glass = [
        bool(style) and (style.transparency > _LEAST_TRANSPARENCY or _names_glass(_name(product.file, style)))
        for style in styles
    ]
    return np.array([*is_glass, False])[style_of]


def _name(model: Any, style: Any) -> str:
    """As the file has it. The library's own name for a style is its kind and its number."""
    return (style.instance_id() and getattr(model.by_id(style.instance_id()), "Name", "")) or ""


def _is_made_of_glass(product: Any) -> bool:
    from ifcopenshell.util.element import get_materials

    names = [material.Name or "" for material in get_materials(product) if material]
    return bool(names) and all(map(_names_glass, names))


def _names_glass(name: str) -> bool:
    return bool(_GLASS.search(name)) and not _NOT_GLAZING.search(name)
