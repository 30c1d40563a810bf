"""FBX, in text or binary, through assimp: in the file's own units, and along its own axes."""

import base64
import re
from pathlib import Path
from typing import Any

import numpy as np

from explorer.base.errors import InputError
from explorer.io.meshes.assimp_scene import all_nodes, imported, scene_soup, stated_up
from explorer.io.meshes.child import in_child
from explorer.io.meshes.colours import ChosenFiles, read_beside
from explorer.io.meshes.fbx_records import BINARY
from explorer.io.meshes.fbx_scene import ModelTree
from explorer.io.text import as_utf8, decode
from explorer.mesh.corrections import Correction
from explorer.mesh.soup import FREE_FORM, REST_POSE, STRAYS_IGNORED, PolygonSoup

_PIVOT = "_$AssimpFbx$"
"""In the names of the nodes that the library adds for a model's pivots."""
_OLDEST = 7100
_HIDDEN_KEPT = "Its hidden nodes or levels of detail could not be told from the rest, so all are included."
# An embedded image follows its file's name. A binary property is a letter, a length of four bytes, and data.
_TEXT_IMAGE = re.compile(rb'RelativeFilename: *"([^"\n]*)"\s*Content: *,((?:[\s,]*"[^"]*")+)')


def read_fbx(data: bytes, path: Path, chosen: ChosenFiles) -> PolygonSoup:
    if data.startswith(BINARY):
        version = int.from_bytes(data[23:27], "little") if len(data) > 27 else _OLDEST
    else:
        data = decode(data).encode()
        stated = re.search(rb"FBXVersion: *(\d{4})", as_utf8(data[:5000]))
        version = int(stated[1]) if stated else _OLDEST
    if version < _OLDEST:
        raise InputError(f"FBX {version / 1000:.1f} is too old to be read: export it as FBX 2011 or later")
    return in_child("FBX", _read, data, path.parent, chosen)


def _read(data: bytes, folder: Path, chosen: ChosenFiles) -> PolygonSoup:
    models = ModelTree(data)
    models.check_size()
    images = _embedded_images(data)
    is_binary = data.startswith(BINARY)

    def word(text: bytes) -> bytes:
        return b"S" + len(text).to_bytes(4, "little") + text if is_binary else b', "' + text + b'"'

    # The library's Python side takes nothing but triangles, so curves become a kind that it passes over.
    scene = imported(data.replace(word(b"Line"), word(b"Null")), ".fbx")
    omissions = _omissions(scene, models)
    soup = scene_soup(
        scene,
        np.eye(4),
        lambda name: "" if name == "RootNode" else name.partition(_PIVOT)[0],
        lambda name: images.get(name) or read_beside(folder, name),
        omissions or {},
        chosen,
    )
    soup.warnings += [_HIDDEN_KEPT] * (omissions is None)
    soup.up = stated_up(scene)
    soup.notes += [STRAYS_IGNORED] * (word(b"Line") in data)
    soup.warnings += [REST_POSE] * any(word(kind) in data for kind in (b"Skin", b"BlendShape"))
    soup.warnings += [FREE_FORM] * any(word(kind) in data for kind in (b"NurbsSurface", b"Nurb", b"Patch"))
    return soup


def _omissions(scene: Any, models: ModelTree) -> dict[int, Correction | None] | None:
    """Names may repeat, so models and nodes are matched by their order. None if they do not match."""
    reasons = list(models.omissions())
    if not any(reasons):
        return {}
    places = [place for place, (node, _) in enumerate(all_nodes(scene)) if place and _PIVOT not in node.name]
    return dict(zip(places, reasons, strict=True)) if len(places) == len(reasons) else None


def _embedded_images(data: bytes) -> dict[str, bytes]:
    """By the names of their files. The library's Python side does not hand them over."""
    if not data.startswith(BINARY):
        return {decode(name): base64.b64decode(text) for name, text in _TEXT_IMAGE.findall(data)}
    images = {}
    for content in re.finditer(rb"\x07ContentR(....)", data, re.DOTALL):
        at = data.rfind(b"RelativeFilenameS", 0, content.start()) + len(b"RelativeFilenameS")
        name = data[at + 4 : at + 4 + int.from_bytes(data[at : at + 4], "little")]
        if size := int.from_bytes(content[1], "little"):
            images[decode(name[:1000])] = data[content.end() : content.end() + size]
    return images
