"""What a file holds but does not mean as part of the object: readers mark it, and it is left out here."""

from dataclasses import replace

import numpy as np

from explorer.base.arrays import Array
from explorer.mesh.corrections import HIDDEN_NODES, LOWER_DETAIL, MODIFIERS, Correction
from explorer.mesh.groups import renumbered
from explorer.mesh.parts import listed
from explorer.mesh.soup import PolygonSoup

_NOUNS = {
    HIDDEN_NODES: "what the file hides",
    LOWER_DETAIL: "the lower levels of detail",
    MODIFIERS: "the slicer's modifiers",
}
_ALL_OMITTED = (
    "Everything in the file is hidden, or marked as no part of the object, so nothing was left out."
)


def omit_parts(soup: PolygonSoup, reasons: list[Correction | None]) -> None:
    """`reasons` has, for each part, why it is no part of the object, or None."""
    for reason in filter(None, dict.fromkeys(reasons)):
        soup.omitted[reason] = np.array([one == reason for one in reasons])[soup.part_of]


def without_omitted(soup: PolygonSoup) -> PolygonSoup:
    """The polygons that stay keep their numbers in the file."""
    omitted = {reason: polygons for reason, polygons in soup.omitted.items() if polygons.any()}
    if not omitted:
        return soup
    kept = np.flatnonzero(~np.logical_or.reduce(list(omitted.values())))
    if not len(kept):
        return replace(soup, warnings=[*soup.warnings, _ALL_OMITTED])
    notes = [_note(soup, reason, polygons) for reason, polygons in omitted.items()]
    return replace(_taken(soup, kept), notes=soup.notes + notes, corrections=[*soup.corrections, *omitted])


def _note(soup: PolygonSoup, reason: Correction, polygons: Array) -> str:
    """It names the parts that go whole."""
    part_of = soup.part_of
    parts = [] if part_of is None else np.setdiff1d(part_of[polygons], part_of[~polygons]).tolist()
    names = [name for name in dict.fromkeys(soup.part_names[part] for part in parts) if name]
    return f"Left out {_NOUNS[reason]}: {listed(names)}." if names else f"Left out {_NOUNS[reason]}."


def _taken(soup: PolygonSoup, polygons: Array) -> PolygonSoup:
    corners = np.isin(soup.corner_polygons(), polygons)
    used, indices = renumbered(soup.indices[corners], len(soup.vertices))

    def rows(values: Array | None, which: Array) -> Array | None:
        return None if values is None else values[which]

    return replace(
        soup,
        vertices=soup.vertices[used],
        sizes=soup.sizes[polygons],
        indices=indices,
        shades=rows(soup.shades, corners),
        colours=rows(soup.colours, corners),
        normals=rows(soup.normals, corners),
        uv=rows(soup.uv, corners),
        texture_of=rows(soup.texture_of, polygons),
        two_sided=rows(soup.two_sided, polygons),
        opacity_of=rows(soup.opacity_of, polygons),
        alpha_corners=rows(soup.alpha_corners, corners),
        part_of=rows(soup.part_of, polygons),
        numbers=polygons if soup.numbers is None else soup.numbers[polygons],
        omitted={},
    )
