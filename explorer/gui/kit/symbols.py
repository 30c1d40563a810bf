"""The paper's symbols with their plain names, and tooltips that explain whichever ones a widget shows."""

from __future__ import annotations

import html
import re
from typing import NamedTuple


class Symbol(NamedTuple):
    text: str
    name: str
    meaning: str
    pattern: str = ""
    """How to find it in a text, if its own letters would not do."""


def _alone(letter: str) -> str:
    """A Latin letter is a symbol only where it is no part of a word, a file's name or a key."""
    return rf"(?<![\w'’.+/\\\[-]){letter}(?![\w'’′⋆\[/\\-]|\.\w)"


SYMBOLS = (
    Symbol("u", "light", "the direction toward a distant lamp, shown in red", _alone("u")),
    Symbol("u′", "second light", "another direction, shown in blue, that is compared with the first"),
    Symbol("Δ", "distance", "how far apart two lights are, which is close to their angle in radians"),
    Symbol("χ[u]", "casting edges", "the yellow lines, whose shadows fall on the object itself", "χ(?!⋆)"),
    Symbol("χ⋆", "longest edges", "the greatest length that the casting edges have under any light"),
    Symbol("C[u]", "shadow lines", "the cyan lines, where the shadows of the casting edges fall"),
    Symbol("D[u]", "direct light", "what the surface reflects of one light, before any bounce", r"D\[u"),
    Symbol("ȳ[u]", "point image", "what the camera records under one light", "ȳ"),
    Symbol("ν̃", "visibility", "the share of a point's sky that is open, with low directions counting less"),
    Symbol("ν⋆", "least visibility", "the smallest share of open sky that any point of the surface has"),
    Symbol("ρ", "albedo", "the share of the arriving light that the surface sends back", "ρ(?!⋆)"),
    Symbol("ρ⋆", "top albedo", "the largest share of the light that any point sends back"),
    Symbol("ℓ", "least depth", "how far the object's nearest point is in front of the camera"),
    Symbol("α", "ambient level", "how much light comes evenly from all sides, beside a lamp of strength 1"),
    Symbol("ε", "error", "the sine of the angle from the worst single light's image to the stored cone"),
    Symbol("δ", "whole error", "how far the image of any lighting at all can lie from the cone in use"),
    Symbol("γ", "reduction's distance", "how far the reduced cone may lie from the full one"),
    Symbol("μ", "certificate", "the numbers that prove how close the reduced cone is to the full one"),
    Symbol("τ", "tolerance", "the angle within which an image counts as the object under some lighting"),
    Symbol("η", "slack", "by what share an angle must exceed the tolerance to force a rejection", "η(?!⋆)"),
    Symbol("η⋆", "spread", "the distance from the origin to the hull of the normalised images"),
    Symbol("ξ", "threshold", "the angle at which the paper's test turns from yes to no"),
    Symbol("‖P‖", "camera's norm", "the most by which the camera can magnify a change on the surface"),
    Symbol("‖T‖", "bounces' norm", "the largest share of the light that survives one more bounce"),
)
_GLOSSARY = '<p class="symbols">'
_PATTERNS = {symbol: re.compile(symbol.pattern or re.escape(symbol.text)) for symbol in SYMBOLS}


def symbols_in(text: str) -> list[Symbol]:
    return [symbol for symbol, pattern in _PATTERNS.items() if pattern.search(text)]


def explained(tip: str, *texts: str) -> str:
    """A tooltip, followed by a line for each symbol that is in it or in the `texts` that it belongs to."""
    tip = tip.partition(_GLOSSARY)[0]  # A name may have taken its control's tooltip.
    symbols = symbols_in("\n".join([tip, *texts]))
    if not symbols:
        return tip
    if tip and not tip.startswith("<p>"):
        tip = f"<p>{html.escape(tip, quote=False)}</p>"
    lines = (f"<b>{one.name.capitalize()} {one.text}</b>: {one.meaning}." for one in symbols)
    return f"{tip}{_GLOSSARY}{'<br>'.join(lines)}</p>"
