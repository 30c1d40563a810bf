"""The base colours of glTF's materials."""

import numpy as np

from explorer.base.arrays import Array
from explorer.base.errors import InputError
from explorer.io.meshes.colours import OPAQUE, UNMAPPED, Textures
from explorer.io.meshes.gltf_document import Document, Json
from explorer.io.pictures.texture import read_texture
from explorer.mesh.corrections import DEFAULT_WHITE
from explorer.mesh.soup import PolygonSoup
from explorer.mesh.texture import Texture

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
    if texture and not _add_texture(soup, document, texture, attributes, textures):
        soup.shades = None
        soup.colours = None
    if material.get("doubleSided"):
        soup.two_sided = np.ones(len(soup.sizes), bool)
    blends = material.get("alphaMode", "OPAQUE") != "OPAQUE" and (
        texture or [*(factor or ()), 1, 1, 1, 1][3] < 1
    )
    if blends or extensions.get("KHR_materials_transmission", {}).get("transmissionFactor"):
        textures.warnings.append(OPAQUE)


def _add_texture(
    soup: PolygonSoup, document: Document, use: Json, attributes: Json, textures: Textures
) -> bool:
    texture = document.item("textures", use["index"])
    sampler = document.item("samplers", texture["sampler"]) if "sampler" in texture else {}
    across, along = (_WRAPS.get(sampler.get(key, 0), "repeat") for key in ("wrapS", "wrapT"))
    holders = (texture, *texture.get("extensions", {}).values())
    source = next((holder["source"] for holder in holders if "source" in holder), None)
    transform = use.get("extensions", {}).get("KHR_texture_transform", {})
    uv = attributes.get(f"TEXCOORD_{transform.get('texCoord', use.get('texCoord', 0))}")
    bilinear = sampler.get("magFilter", sampler.get("minFilter")) in _BILINEAR
    place = textures.add(source, lambda: _image(document, source), (across, along), bilinear)
    if uv is None:
        textures.warnings.append(UNMAPPED)
    if place < 0 or uv is None:
        return False
    soup.texture_of = np.full(len(soup.sizes), place)
    soup.uv = _transformed(uv[soup.indices], transform) * (1, -1) + (0, 1)
    return True


def _transformed(uv: Array, transform: Json) -> Array:
    cosine = np.cos(transform.get("rotation", 0))
    sine = np.sin(transform.get("rotation", 0))
    scaled = uv * np.array(transform.get("scale", (1, 1)), float)
    return scaled @ [[cosine, -sine], [sine, cosine]] + np.array(transform.get("offset", (0, 0)), float)


def _image(document: Document, source: int | None) -> Texture:
    if source is None:
        raise InputError("it has no image")
    image = document.item("images", source)
    uri = image.get("uri", "data:")
    data = bytes(document.view(image["bufferView"])) if "bufferView" in image else document.resource(uri)
    return read_texture(data, f"image {source}" if uri.startswith("data:") else uri, heed_curve=False)
