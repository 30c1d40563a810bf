"""The base colours and the opacity of glTF's materials."""

from dataclasses import replace
from typing import NamedTuple
from urllib.parse import unquote

import numpy as np

from explorer.base.arrays import Array
from explorer.base.errors import InputError
from explorer.io.meshes.colours import UNMAPPED, TextureFile, Textures
from explorer.io.meshes.gltf_document import Document, Json
from explorer.mesh.corrections import DEFAULT_WHITE
from explorer.mesh.opacity import GLASS, Opacity
from explorer.mesh.soup import PolygonSoup
from explorer.mesh.texture import Texture, Wraps

_WRAPS = {33071: "clamp", 33648: "mirror"}
# LINEAR, and the two that blend within a level of a mipmap.
_BILINEAR = (9729, 9985, 9987)


def paint(
    soup: PolygonSoup, document: Document, material: Json, attributes: Json, textures: Textures, white: bool
) -> None:
    """With `white`, what has no colour is white, as glTF says. If not, it gets the default albedo."""
    extensions = material.get("extensions", {})
    glossy = extensions.get("KHR_materials_pbrSpecularGlossiness", {})
    metallic = material.get("pbrMetallicRoughness", {})
    factor = metallic.get("baseColorFactor", glossy.get("diffuseFactor"))
    texture = metallic.get("baseColorTexture", glossy.get("diffuseTexture"))
    if factor or texture or "COLOR_0" in attributes:
        colours = (
            attributes["COLOR_0"][soup.indices, :3]
            if "COLOR_0" in attributes
            else np.ones((len(soup.indices), 1))
        )
        soup.paint(colours * np.array(factor or (1, 1, 1), float)[:3], np.arange(len(colours)))
    elif white and len(soup.sizes):
        soup.whiten(np.ones(len(soup.indices), bool))
        soup.corrections.append(DEFAULT_WHITE)
    sampling = _sampling(document, texture) if texture else None
    if sampling and not _add_texture(soup, sampling, attributes, textures):
        soup.shades = None
        soup.colours = None
    if material.get("doubleSided"):
        soup.two_sided = np.ones(len(soup.sizes), bool)
    alpha = None
    if sampling and soup.uv is not None and material.get("alphaMode") in ("MASK", "BLEND"):
        alpha = textures.alpha(sampling.file, "alpha", sampling.wraps, sampling.is_bilinear)
    vertex_colours = attributes.get("COLOR_0", np.empty((0, 0)))
    alphas = vertex_colours[soup.indices, 3] if vertex_colours.shape[1] > 3 else None
    soup.set_opacity(
        _opacity(material, [*(factor or ()), 1, 1, 1, 1][3], alpha, alphas), None, soup.uv, alphas
    )


def _opacity(material: Json, factor: float, alpha: Texture | None, alphas: Array | None) -> Opacity | None:
    mode = material.get("alphaMode")
    opacity = Opacity.of_mode(mode, material.get("alphaCutoff"), float(factor), alpha, alphas)
    if material.get("extensions", {}).get("KHR_materials_transmission", {}).get("transmissionFactor"):
        return replace(opacity or GLASS, is_glass=True)
    return opacity


class _Sampling(NamedTuple):
    """How a material uses a texture."""

    file: TextureFile
    wraps: Wraps
    is_bilinear: bool
    attribute: str
    transform: Json


def _sampling(document: Document, use: Json) -> _Sampling:
    texture = document.item("textures", use["index"])
    sampler = document.item("samplers", texture["sampler"]) if "sampler" in texture else {}
    across, along = (_WRAPS.get(sampler.get(key, 0), "repeat") for key in ("wrapS", "wrapT"))
    holders = (texture, *texture.get("extensions", {}).values())
    source = next((holder["source"] for holder in holders if "source" in holder), None)
    transform = use.get("extensions", {}).get("KHR_texture_transform", {})
    attribute = f"TEXCOORD_{transform.get('texCoord', use.get('texCoord', 0))}"
    bilinear = sampler.get("magFilter", sampler.get("minFilter")) in _BILINEAR
    return _Sampling(_image(document, source), (across, along), bilinear, attribute, transform)


def _add_texture(soup: PolygonSoup, sampling: _Sampling, attributes: Json, textures: Textures) -> bool:
    uv = attributes.get(sampling.attribute)
    place = textures.add_file(sampling.file, sampling.wraps, sampling.is_bilinear)
    if uv is None:
        textures.warnings.append(UNMAPPED)
    if place < 0 or uv is None:
        return False
    soup.texture_of = np.full(len(soup.sizes), place)
    soup.uv = _transformed(uv[soup.indices], sampling.transform) * (1, -1) + (0, 1)
    return True


def _transformed(uv: Array, transform: Json) -> Array:
    cosine = np.cos(transform.get("rotation", 0))
    sine = np.sin(transform.get("rotation", 0))
    scaled = uv * np.array(transform.get("scale", (1, 1)), float)
    return scaled @ [[cosine, -sine], [sine, cosine]] + np.array(transform.get("offset", (0, 0)), float)


def _image(document: Document, source: int | None) -> TextureFile:
    images = document.root.get("images", [])
    uri = images[source].get("uri", "data:") if source in range(len(images)) else "data:"

    def fetch() -> bytes:
        if source is None:
            raise InputError("it has no image")
        image = document.item("images", source)
        return bytes(document.view(image["bufferView"])) if "bufferView" in image else document.resource(uri)

    return TextureFile(source, f"image {source}" if uri.startswith("data:") else unquote(uri), fetch, False)
