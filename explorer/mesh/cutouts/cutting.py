"""Cutting a mesh along its materials' alpha, and saying what was cut."""

from dataclasses import replace

import numpy as np

from explorer.base.arrays import Array
from explorer.mesh.cutouts.cards import Cards, Cut, Pieces
from explorer.mesh.edits import counted, warned
from explorer.mesh.groups import first_equal, pair_keys, renumbered, scrambled
from explorer.mesh.mesh import Mesh
from explorer.mesh.opacity import Opacity
from explorer.mesh.parts import listed, names_of
from explorer.mesh.runs import run_members, run_starts
from explorer.mesh.soup import MAX_TRIANGLES, PolygonSoup

_WEIGHT_STEPS = 2**30
_FACES_AT_ONCE = 50_000
_FARTHEST_UV = 1e5


def cut_out(mesh: Mesh, soup: PolygonSoup, budget: int) -> Mesh:
    """`mesh`, which was made of the `soup`, without what its alpha masks remove.

    The masks that need least are cut first, each within an even share of what is left of the `budget`.
    """
    groups = sorted(_cards(mesh, soup), key=lambda cards: cards.demand)
    left = min(budget, max(MAX_TRIANGLES - len(mesh.faces), 0))
    cuts: list[tuple[Cards, Cut]] = []
    solid = []
    for place, cards in enumerate(groups):
        if cut := cards.finest_cut(left // (len(groups) - place)):
            left -= cut.added
            cuts.append((cards, cut))
        else:
            solid.append(cards)
    if solid:
        mesh = warned(
            mesh,
            f"The alpha cut-outs of {_names(mesh, _faces(solid))} do not fit the budget of {budget:,} "
            "triangles, so they cast solid shadows: --cutout-budget raises it.",
        )
    is_changed = np.zeros(len(mesh.faces), bool)
    for cards, cut in cuts:
        is_changed[np.setdiff1d(cards.faces, cards.whole_faces(cut))] = True
    if not is_changed.any():
        return mesh
    pieces = Pieces(*map(np.concatenate, zip(*(cards.pieces(cut) for cards, cut in cuts), strict=True)))
    if is_changed.all() and not len(pieces.parents):
        return warned(mesh, "Its alpha would cut all of it away, so nothing was cut.")
    whole = _with_pieces(mesh, is_changed, pieces)
    removed = (mesh.area - whole.area) / mesh.face_areas[_faces([cards for cards, _ in cuts])].sum()
    made = len(whole.faces) - np.count_nonzero(~is_changed)
    sentence = (
        f"Cut {counted(is_changed.sum(), 'triangle')} of {_names(mesh, is_changed)} into "
        f"{made:,} along their alpha, which removed {removed:.0%} of the masked area: "
        "--no-cutouts leaves them solid."
    )
    return warned(whole, sentence, *_coarsening(mesh, cuts, budget))


def _coarsening(mesh: Mesh, cuts: list[tuple[Cards, Cut]], budget: int) -> list[str]:
    coarse = [(cards, cut) for cards, cut in cuts if cut.cells]
    if not coarse:
        return []
    error, cells, texels = max((cards.error(cut), cut.cells, cards.texels) for cards, cut in coarse)
    names = _names(mesh, _faces([cards for cards, _ in coarse]))
    return [
        f"The cut-outs of {names} were coarsened, at worst from {texels:,} texels across to {cells:,}, which "
        f"puts about {100 * error:.2g}% of that texture on the wrong side. Cutting adds at most {budget:,} "
        "triangles: --cutout-budget raises that."
    ]


def _faces(groups: list[Cards]) -> Array:
    return np.concatenate([cards.faces for cards in groups])


def _names(mesh: Mesh, faces: Array) -> str:
    return listed(names_of(mesh.origin.part_names, mesh.origin.parts[faces]))


def _cards(mesh: Mesh, soup: PolygonSoup) -> list[Cards]:
    """One for each mask, however many materials and copies use it."""
    assert soup.opacity_of is not None
    masks: dict[object, int] = {}
    places = [
        masks.setdefault(_mask_key(opacity), place) if opacity.cutoff > 0 else -1
        for place, opacity in enumerate(soup.opacities)
    ]
    polygons = mesh.origin.file_faces
    mask_of = np.array([*places, -1])[soup.opacity_of[polygons]]
    sides = np.ones(len(polygons)) if soup.two_sided is None else 1.0 + soup.two_sided[polygons]
    groups = []
    for place in np.unique(mask_of[mask_of >= 0]):
        faces = np.flatnonzero(mask_of == place)
        batches = np.array_split(faces, -(-len(faces) // _FACES_AT_ONCE))
        corners = np.concatenate([_alpha_corners(mesh, soup, batch) for batch in batches])
        groups.append(Cards(soup.opacities[place], faces, corners, sides[faces]))
    return groups


def _mask_key(opacity: Opacity) -> object:
    texture = opacity.texture
    return opacity.cutoff, texture and (id(texture.texels), texture.wraps, texture.is_bilinear)


def _alpha_corners(mesh: Mesh, soup: PolygonSoup, faces: Array) -> Array:
    """(N, 3, 3): u, v and alpha at the corners of these faces.

    Repairs may have turned or split a face, but its corners still lie on the outline of its polygon. Each
    takes its values from the nearest point of that outline.
    """
    assert soup.alpha_corners is not None
    polygons = mesh.origin.file_faces[faces].repeat(3)
    sizes = soup.sizes[polygons]
    owners, place = run_members(sizes)
    starts = run_starts(soup.sizes)[polygons][owners]
    tails = starts + place
    heads = starts + (place + 1) % sizes[owners]
    origins = soup.vertices[soup.indices[tails]].astype(np.float64)
    sides = soup.vertices[soup.indices[heads]] - origins
    offsets = mesh.vertices[mesh.faces[faces].ravel()][owners] - origins
    along = np.clip((offsets * sides).sum(axis=1) / np.maximum((sides**2).sum(axis=1), 1e-300), 0, 1)[:, None]
    nearest = np.lexsort((((offsets - along * sides) ** 2).sum(axis=1), owners))[run_starts(sizes)]
    first, second = (np.nan_to_num(soup.alpha_corners[ends[nearest]]) for ends in (tails, heads))
    values = np.where(along[nearest] < 1, first + along[nearest] * (second - first), second)
    return np.clip(values, -_FARTHEST_UV, _FARTHEST_UV).reshape(-1, 3, 3)


def _with_pieces(mesh: Mesh, is_changed: Array, pieces: Pieces) -> Mesh:
    """The faces that are not changed, and the pieces of the others, welded and in the order of the file."""
    kept = np.flatnonzero(~is_changed)
    # A point is named by the vertices that it is a mix of, so that two faces agree on their shared edge.
    steps = np.rint(pieces.weights * _WEIGHT_STEPS).astype(np.int64)
    mixed = mesh.faces[pieces.parents][:, None]
    keys = (scrambled(pair_keys(mixed, steps)) * (steps > 0)).sum(axis=2).ravel()
    own_keys = scrambled(pair_keys(np.arange(len(mesh.vertices)), np.array(_WEIGHT_STEPS)))
    corners = first_equal(np.r_[own_keys, keys])[len(own_keys) :].reshape(-1, 3)
    centred = mesh.vertices[mesh.faces[pieces.parents]] - mesh.centre
    vertices = np.concatenate([mesh.vertices, (pieces.weights @ centred).reshape(-1, 3) + mesh.centre])
    a, b, c = vertices[corners.T]
    has_area = np.cross(b - a, c - a).any(axis=1)
    parents = np.r_[kept, pieces.parents[has_area]]
    order = np.argsort(parents, kind="stable")
    parents = parents[order]
    weights = np.concatenate([np.broadcast_to(np.eye(3), (len(kept), 3, 3)), pieces.weights[has_area]])[order]
    used, faces = renumbered(np.concatenate([mesh.faces[kept], corners[has_area]])[order], len(vertices))
    is_touched = np.asarray(np.isin(mesh.faces, mesh.faces[is_changed]).any(axis=1))
    origin = replace(mesh.origin, cut_out=is_touched).take(parents)
    return Mesh(vertices[used], faces, mesh.albedo.take(parents, weights), origin)
