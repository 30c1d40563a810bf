"""Stanford PLY: polygons, triangle strips, colours, and textures as MeshLab writes them."""

from pathlib import Path

import numpy as np

from explorer.base.arrays import Array
from explorer.base.errors import InputError
from explorer.io.meshes.colours import (
    ChosenFiles,
    TextureFile,
    Textures,
    apply_textures,
    full_scale,
    linear_colours,
)
from explorer.io.meshes.ply_elements import Element, read_elements
from explorer.mesh.runs import run_indices, run_starts
from explorer.mesh.soup import STRAYS_IGNORED, PolygonSoup, strip_corners, whole_numbers
from explorer.mesh.texture import Texture

_COLOURS = (("red", "green", "blue"), ("diffuse_red", "diffuse_green", "diffuse_blue"), ("r", "g", "b"))
_UV = (("s", "t"), ("u", "v"), ("texture_u", "texture_v"), ("texture_s", "texture_t"))


def read_ply(data: bytes, path: Path, chosen: ChosenFiles) -> PolygonSoup:
    elements, comments, warnings = read_elements(data)
    points, faces, strips = (elements.get(name, Element(name, 0)) for name in ("vertex", "face", "tristrips"))
    vertices = _columns(points, ("x", "y", "z"))
    if vertices is None:
        raise InputError("its header declares no vertices with x, y and z")
    soup = (
        _with_strips(vertices, faces, strips) if strips.count else PolygonSoup(vertices, *_index_lists(faces))
    )
    soup.warnings += warnings
    soup.notes += [STRAYS_IGNORED] * ("edge" in elements and elements["edge"].count > 0)
    soup.set_normals(_columns(points, ("nx", "ny", "nz")), soup.indices)
    of_vertex = _colours(points)
    of_face = _colours(faces)
    # MeshLab fills whichever kind of colour is unused with a single one.
    vertices_vary = of_vertex is not None and np.ptp(of_vertex, axis=0).any()
    if of_face is not None and not strips.count and not vertices_vary:
        soup.paint(of_face, soup.corner_polygons())
    elif of_vertex is not None:
        soup.paint(of_vertex, soup.indices)
    names = [
        text[len("texturefile") :].strip() for text in comments if text.lower().startswith("texturefile")
    ]
    if names:
        textures = Textures(soup.warnings, chosen)
        places = [textures.add_file(TextureFile.beside(path.parent, name)) for name in names]
        _add_textures(soup, points, faces, textures.images, places)
        textures.list_in(soup)
    return soup


def _columns(element: Element, *choices: tuple[str, ...]) -> Array | None:
    for names in choices:
        if all(name in element.values and name not in element.sizes for name in names):
            return np.stack([element.values[name] for name in names], axis=1)
    return None


def _colours(element: Element) -> Array | None:
    for names in _COLOURS:
        if element.count and (colours := _columns(element, names)) is not None:
            return linear_colours(colours, full_scale(element.properties[names[0]].declared))
    return None


def _index_lists(element: Element) -> tuple[Array, Array]:
    for name in ("vertex_indices", "vertex_index", *(name for name in element.sizes if name != "texcoord")):
        if name in element.sizes:
            return element.sizes[name], whole_numbers(element.values[name], "vertex index")
    if element.count:
        raise InputError(f"its {element.name} element has no list of vertex indices")
    return np.empty(0, int), np.empty(0, int)


def _with_strips(vertices: Array, faces: Element, strips: Element) -> PolygonSoup:
    """A strip ends with its list, or at an index of −1."""
    lengths, indices = _index_lists(strips)
    indices = np.insert(indices, np.cumsum(lengths), -1)
    corners, _ = strip_corners(np.diff(np.flatnonzero(indices == -1), prepend=-1) - 1)
    sizes, others = _index_lists(faces)
    return PolygonSoup(
        vertices,
        np.r_[sizes, np.full(len(corners), 3)],
        np.r_[others, indices[indices != -1][corners].ravel()],
    )


def _add_textures(
    soup: PolygonSoup, points: Element, faces: Element, images: list[Texture], places: list[int]
) -> None:
    """`places` has, for each texture that the header names, its place among the `images`, or −1."""
    chosen = np.zeros(len(soup.sizes), int)
    if (numbers := _columns(faces, ("texnumber",))) is not None:
        chosen[: faces.count] = np.clip(whole_numbers(numbers[:, 0], "texture number"), -1, len(places))
    uv = np.full((len(soup.indices), 2), np.nan)
    if "texcoord" in faces.sizes:
        lengths = faces.sizes["texcoord"]
        sizes = soup.sizes[: faces.count]
        mapped = lengths == 2 * sizes
        given = faces.values["texcoord"][np.repeat(mapped, lengths)].reshape(-1, 2)
        uv[run_indices(run_starts(sizes)[mapped], sizes[mapped])] = given
    elif (of_vertex := _columns(points, *_UV)) is not None:
        uv[:] = of_vertex[soup.indices]
    apply_textures(soup, images, np.array([*places, -1])[chosen], uv)
