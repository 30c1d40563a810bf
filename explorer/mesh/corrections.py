"""Where today's readers make another mesh of a file than earlier ones did.

Cones and studies record the revision of the readers. With it, an older one can say that Gnomon has changed,
and how, instead of blaming the mesh's file. A change to a reader that alters a mesh needs a `Correction`
of the next revision, which the reader adds to the meshes that it alters.
"""

from collections.abc import Iterable
from typing import NamedTuple

READER_REVISION = 2
FIRST_REVISION = 1
"""That of a cone or a study that records none."""


class Correction(NamedTuple):
    revision: int
    """The first that has it."""
    clause: str
    changes_shape: bool = False
    """If not, it changes only the albedo."""


HIDDEN_NODES = Correction(2, "hidden nodes are now left out", changes_shape=True)
LOWER_DETAIL = Correction(2, "lower levels of detail are now left out", changes_shape=True)
MODIFIERS = Correction(2, "a slicer's modifiers are now left out", changes_shape=True)
IFC_READER = Correction(2, "IFC is now read by IfcOpenShell, without what is not solid", changes_shape=True)
TINTED_TEXTURES = Correction(2, "a texture and its tint now multiply channel by channel")
FILTERED_TEXTURES = Correction(2, "textures are now filtered as the file says")
TEXTURE_CURVES = Correction(2, "textures are now decoded with the gamma that they state")
DEFAULT_WHITE = Correction(2, "a glTF material without a colour is now white")
TRAILING_OPTIONS = Correction(2, "options after a texture's name are now read")
MORPHED_PAINT = Correction(2, "morph targets now change colours and texture coordinates")


def corrections_since(corrections: Iterable[Correction], revision: int) -> list[Correction]:
    return [correction for correction in corrections if correction.revision > revision]


def what_changed(name: str, since: str, corrections: Iterable[Correction]) -> str:
    """The start of a sentence about the mesh `name`. `since` is such as "the study was saved"."""
    clauses = "; ".join(correction.clause for correction in corrections)
    return f"Gnomon's reading of {name} has changed since {since} ({clauses})"
