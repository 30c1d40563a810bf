"""The kinds of fault, in the order in which they are listed, and the words for each."""

from typing import Literal, NamedTuple

FaultKind = Literal[
    "flipped",
    "holes",
    "cracks",
    "t_junctions",
    "overlaps",
    "duplicates",
    "linings",
    "slivers",
    "non_manifold",
    "inverted_normals",
    "two_sided",
    "sheets",
]


class FaultWords(NamedTuple):
    title: str
    effect: str
    """What it is, and what it does to an engine's shadows."""
    repair: str = ""
    """What loading does about it, if anything."""


FAULT_KINDS: dict[FaultKind, FaultWords] = {
    "flipped": FaultWords(
        "Flipped faces",
        "They are wound against their surface. An engine culls them, or lights their wrong side.",
        "turned over",
    ),
    "holes": FaultWords("Holes", "Faces are missing inside this rim, so light gets in and back faces show."),
    "cracks": FaultWords(
        "Cracks", "Neighbouring faces miss each other by a hair, and light leaks between them.", "closed"
    ),
    "t_junctions": FaultWords(
        "T-junctions", "A vertex lies on another face's edge, where a rasteriser leaves pinholes.", "stitched"
    ),
    "overlaps": FaultWords(
        "Overlaps", "Faces cover each other in one plane. They flicker, and their area counts twice."
    ),
    "duplicates": FaultWords(
        "Duplicate faces", "They repeat other faces, and can flicker or shadow their twins.", "removed"
    ),
    "linings": FaultWords(
        "Inner linings", "A solid is stored in both windings, and its inner copy causes acne.", "removed"
    ),
    "slivers": FaultWords("Slivers", "They have next to no area, so their normals are noise.", "removed"),
    "non_manifold": FaultWords(
        "Non-manifold edges", "Three or more faces meet here, often at a wall that is left inside a solid."
    ),
    "inverted_normals": FaultWords(
        "Inverted normals",
        "Their vertex normals point backward, so an engine lights the wrong side. Foliage may mean it.",
    ),
    "two_sided": FaultWords(
        "Two-sided faces",
        "Their material says that the back is lit too. An engine's shadow pass may not honour that.",
        "given a back",
    ),
    "sheets": FaultWords(
        "Open sheets",
        "Sheets and fins have no thickness, which is often meant. A pass that culls one side can miss them.",
    ),
}
