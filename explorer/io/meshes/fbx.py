"""FBX, in text or binary, through assimp: in the file's own units, and along its own axes."""

import base64
import re
from pathlib import Path

import numpy as np

from explorer.base.errors import InputError
from explorer.io.meshes.assimp_scene import imported, scene_soup, stated_up
from explorer.io.meshes.child import in_child
from explorer.io.meshes.colours import read_beside
from explorer.io.text import as_utf8, decode
from explorer.mesh.soup import FREE_FORM, REST_POSE, STRAYS_IGNORED, PolygonSoup

_BINARY = b"Kaydara FBX Binary"
_OLDEST = 7100
# An embedded image follows its file's name. A binary property is a letter, a length of four bytes, and data.
_TEXT_IMAGE = re.compile(rb'RelativeFilename: *"([^"\n]*)"\s*Content: *,((?:[\s,]*"[^"]*")+)')


def read_fbx(data: bytes, path: Path) -> PolygonSoup:
    if data.startswith(_BINARY):
        version = int.from_bytes(data[23:27], "little") if len(data) > 27 else _OLDEST
    else:
        data = decode(data).encode()
        stated = re.search(rb"FBXVersion: *(\d{4})", as_utf8(data[:5000]))
        version = int(stated[1]) if stated else _OLDEST
    if version < _OLDEST:
        raise InputError(f"FBX {version / 1000:.1f} is too old to be read: export it as FBX 2011 or later")
    return in_child("FBX", _read, data, path.parent)


def _read(data: bytes, folder: Path) -> PolygonSoup:
    images = _embedded_images(data)
    is_binary = data.startswith(_BINARY)

    def word(text: bytes) -> bytes:
        return b"S" + len(text).to_bytes(4, "little") + text if is_binary else b', "' + text + b'"'

    # The library's Python side takes nothing but triangles, so curves become a kind that it passes over.
    scene = imported(data.replace(word(b"Line"), word(b"Null")), ".fbx")
    soup = scene_soup(
        scene,
        np.eye(4),
        lambda name: "" if name == "RootNode" else name.partition("_$AssimpFbx$")[0],
        lambda name: images.get(name) or read_beside(folder, name),
    )
    soup.up = stated_up(scene)
    soup.notes += [STRAYS_IGNORED] * (word(b"Line") in data)
    soup.warnings += [REST_POSE] * any(word(kind) in data for kind in (b"Skin", b"BlendShape"))
    soup.warnings += [FREE_FORM] * any(word(kind) in data for kind in (b"NurbsSurface", b"Nurb", b"Patch"))
    return soup


def _embedded_images(data: bytes) -> dict[str, bytes]:
    """By the names of their files. The library's Python side does not hand them over."""
    if not data.startswith(_BINARY):
        return {decode(name): base64.b64decode(text) for name, text in _TEXT_IMAGE.findall(data)}
    images = {}
    for content in re.finditer(rb"\x07ContentR(....)", data, re.DOTALL):
        at = data.rfind(b"RelativeFilenameS", 0, content.start()) + len(b"RelativeFilenameS")
        name = data[at + 4 : at + 4 + int.from_bytes(data[at : at + 4], "little")]
        if size := int.from_bytes(content[1], "little"):
            images[decode(name[:1000])] = data[content.end() : content.end() + size]
    return images
