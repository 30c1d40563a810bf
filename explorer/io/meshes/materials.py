"""What loading does with a file's materials beyond their colours: glass, cut-outs and missing textures."""

import os
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

import numpy as np

from explorer.base.errors import InputError
from explorer.io.meshes.colours import ChosenFiles, file_name
from explorer.io.pictures.formats import PICTURE_SUFFIXES
from explorer.mesh.edits import warned, with_origin
from explorer.mesh.material_options import ChosenTexture, MaterialOptions
from explorer.mesh.mesh import Mesh
from explorer.mesh.parts import listed, names_of, settled_parts
from explorer.mesh.soup import PolygonSoup


def read_with_textures(
    read: Callable[[ChosenFiles], PolygonSoup], path: Path, options: MaterialOptions
) -> tuple[PolygonSoup, MaterialOptions]:
    """The soup that `read` gives with the chosen pictures, and the options with each of those named."""
    textures = [texture.anchored(path) for texture in options.textures]
    for texture in textures:
        if not os.path.exists(texture.path):  # noqa: PTH110 (This one never raises.)
            raise InputError(f"the texture {texture.path} was not found")
    named = {texture.name: Path(texture.path) for texture in textures if texture.name}
    soup = read(named)
    if unnamed := [Path(texture.path) for texture in textures if not texture.name]:
        for place in unnamed:
            named |= matched(place, [name for name in soup.missing_textures if name not in named])
        soup = read(named)
    soup.warnings += [
        f"It names no texture {name!r}, so {picture.name} is not used."
        for name, picture in named.items()
        if not any(name == used or name.casefold() == file_name(used) for used in soup.texture_names)
    ]
    chosen = tuple(ChosenTexture(name, str(picture)).anchored(path) for name, picture in named.items())
    return soup, replace(options, textures=chosen)


def matched(place: Path, missing: list[str]) -> dict[str, Path]:
    """Which of the `missing` textures a picture, or the pictures in a folder, stand in for."""
    if not missing:
        raise InputError(f"no texture is missing, so say which {place.name} replaces, as NAME=FILE")
    if place.is_dir():
        found = namesakes(missing, list(place.iterdir()))
    else:
        found = {missing[0]: place} if len(missing) == 1 else namesakes(missing, [place])
    if not found:
        raise InputError(
            f"{place.name} matches none of the missing textures, {listed(missing)}: give one as NAME=FILE"
        )
    return found


def namesakes(names: list[str], pictures: list[Path]) -> dict[str, Path]:
    """For each of the `names` that has one: the picture of that name, or else of that stem."""
    by_name = {picture.name.casefold(): picture for picture in pictures}
    by_stem = {one.stem.casefold(): one for one in sorted(pictures) if one.suffix.lower() in PICTURE_SUFFIXES}
    found = {name: by_name.get(file_name(name)) or by_stem.get(Path(file_name(name)).stem) for name in names}
    return {name: picture for name, picture in found.items() if picture and picture.is_file()}


def with_opacity(mesh: Mesh, soup: PolygonSoup, cutout_budget: int) -> Mesh:
    """`mesh`, which was made of the `soup`, with its glass marked and its cut-outs cut."""
    assert soup.opacity_of is not None
    names, parts = settled_parts(mesh.origin.part_names, mesh.origin.parts, mesh.name)  # For the notes.
    mesh = with_origin(mesh, part_names=names, parts=parts)
    places = soup.opacity_of[mesh.origin.file_faces]
    is_glass = np.array([opacity.is_glass for opacity in soup.opacities] + [False])[places]
    is_masked = np.array([opacity.cutoff > 0 for opacity in soup.opacities] + [False])[places]
    masked = names_of(mesh.origin.part_names, mesh.origin.parts[is_masked])
    mesh = with_origin(mesh, transparent=is_glass if is_glass.any() else None, masked_parts=tuple(masked))
    if masked and cutout_budget:
        from explorer.mesh.cutouts.cutting import cut_out  # Late, since few files need its libraries.

        mesh = cut_out(mesh, soup, cutout_budget)
    elif masked:
        mesh = warned(mesh, f"Cut-outs are off, so the alpha of {listed(masked)} lets no light through.")
    return mesh
