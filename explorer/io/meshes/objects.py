"""Meshes that are already in memory: arrays, and those of trimesh and PyVista."""

from typing import Any

import numpy as np

from explorer.base.arrays import Array
from explorer.base.errors import InputError
from explorer.io.meshes.colours import Textures, linear_colours
from explorer.io.meshes.vtk_file import soup_from_vtk
from explorer.io.pictures.page import PixelValues
from explorer.io.pictures.texture import alpha_of, texture_of
from explorer.mesh.corrections import DEFAULT_WHITE
from explorer.mesh.opacity import Opacity
from explorer.mesh.soup import PolygonSoup, assembled, check_counts, instanced
from explorer.mesh.texture import Texture


def read_object(source: Any) -> PolygonSoup:
    """Known by their attributes, so that neither library need be imported."""
    if isinstance(source, tuple | list) and len(source) == 2:
        return _from_arrays(*source)
    if hasattr(source, "IsA") and (source.IsA("vtkDataSet") or source.IsA("vtkCompositeDataSet")):
        from explorer.io.meshes.vtk_arrays import named_blocks, surface_arrays

        if source.IsA("vtkDataSet"):
            return soup_from_vtk(surface_arrays(source))
        blocks = [(name, [soup_from_vtk(surface_arrays(block))]) for name, block in named_blocks(source)]
        soup = assembled(blocks)
        soup.notes = [note for _, (block,) in blocks for note in block.notes]
        return soup
    if hasattr(source, "graph") and hasattr(source, "geometry"):
        nodes = {str(node): source.graph[node] for node in source.graph.nodes_geometry}
        return _from_trimesh([(node, source.geometry[key], matrix) for node, (matrix, key) in nodes.items()])
    if hasattr(source, "vertices"):
        return _from_trimesh([("", source, np.eye(4))])
    raise InputError(
        f"expected a path, a trimesh or PyVista mesh, or (vertices, faces), not {type(source).__name__}"
    )


def _from_arrays(vertices: Any, faces: Any) -> PolygonSoup:
    try:
        points = np.asarray(vertices, np.float32 if getattr(vertices, "dtype", None) == "f4" else np.float64)
    except (TypeError, ValueError):
        raise InputError("the vertices must be numbers, three in each row") from None
    if points.ndim != 2 or points.shape[1] != 3:
        raise InputError(f"the vertices must have the shape (V, 3), not {points.shape}")
    try:
        check_counts(triangles=len(faces))
        if isinstance(faces, np.ndarray) and faces.ndim == 2 and faces.dtype.kind in "iuf":
            return PolygonSoup(points, np.full(len(faces), faces.shape[1]), faces.ravel())
        indices = np.array([index for face in faces for index in face], float)
        return PolygonSoup(points, np.array([len(face) for face in faces]), indices.reshape(len(indices)))
    except InputError:
        raise
    except (TypeError, ValueError):
        raise InputError("the faces must be rows of vertex indices, such as an (F, 3) array") from None


def _from_trimesh(placements: list[tuple[str, Any, Array]]) -> PolygonSoup:
    textures = Textures([])
    soup = instanced(
        (name, [(_piece(mesh, textures), np.asarray(matrix))]) for name, mesh, matrix in placements
    )
    soup.textures = textures.images
    soup.warnings = textures.warnings
    return soup


def _piece(mesh: Any, textures: Textures) -> PolygonSoup:
    soup = _from_arrays(mesh.vertices, getattr(mesh, "faces", ()))
    if len(soup.sizes) and hasattr(mesh, "visual"):
        _paint(soup, mesh.visual, textures)
    return soup


def _paint(soup: PolygonSoup, visual: Any, textures: Textures) -> None:
    if visual.kind == "vertex":
        soup.paint(linear_colours(visual.vertex_colors, 255), soup.indices)
    elif visual.kind == "face":
        soup.paint(linear_colours(visual.face_colors, 255), soup.corner_polygons())
    elif visual.kind == "texture":
        _paint_material(soup, visual.material, visual.uv, textures)
        soup.two_sided = np.full(len(soup.sizes), bool(getattr(visual.material, "doubleSided", False)))


def _texture(image: Any) -> Texture:
    from explorer.io.pictures.everyday import eight_bits

    if image.mode.startswith(("I", "F")):
        values = np.asarray(image) if image.mode == "F" else np.asarray(image).astype(np.uint16)
        return texture_of(
            PixelValues(values, 1 if image.mode == "F" else 65535, image.mode != "F"), "its image"
        )
    return texture_of(eight_bits(image), "its image")


def _paint_material(soup: PolygonSoup, material: Any, uv: Array | None, textures: Textures) -> None:
    image = getattr(material, "baseColorTexture", None) or getattr(material, "image", None)
    # Where a file has texture coordinates but no material, trimesh invents a grey image of 2×2 texels.
    invented = image is not None and image.size == (2, 2) and image.getcolors() == [(4, (100, 100, 100, 255))]
    if invented:
        return
    colour = getattr(material, "baseColorFactor", None if image else getattr(material, "diffuse", None))
    if colour is not None:
        soup.paint_all(np.asarray(colour) / 255)
    elif image is None and hasattr(material, "baseColorFactor"):
        soup.whiten(np.ones(len(soup.indices), bool))
        soup.corrections.append(DEFAULT_WHITE)
    if image is not None and uv is not None and len(uv) == len(soup.vertices):
        soup.texture_of = np.full(len(soup.sizes), textures.add(id(image), lambda: _texture(image)))
        soup.uv = np.asarray(uv)[soup.indices, :2]
        soup.shades = np.ones(len(soup.indices)) if soup.shades is None else soup.shades
    if (mode := getattr(material, "alphaMode", None)) in ("MASK", "BLEND"):
        alpha = None if soup.uv is None else textures.decode(id(image), "alpha", lambda: _alpha(image))
        factor = 1.0 if colour is None else colour[3] / 255
        soup.set_opacity(Opacity.of_mode(mode, material.alphaCutoff, factor, alpha), uv=soup.uv)


def _alpha(image: Any) -> Texture | None:
    from explorer.io.pictures.everyday import eight_bits

    return alpha_of(eight_bits(image)) if image.has_transparency_data else None
