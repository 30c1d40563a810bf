"""COLLADA, through assimp: in metres, and along the file's own axes."""

import sys
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import numpy as np

from explorer.base.errors import InputError
from explorer.io.meshes.assimp_scene import all_nodes, imported, root_matrix, scene_soup, stated_up
from explorer.io.meshes.child import DAMAGED, in_child
from explorer.io.meshes.colours import ChosenFiles, read_beside
from explorer.io.meshes.instances import ASSIMP_DEPTH, check_instances
from explorer.io.text import decode
from explorer.mesh.corrections import HIDDEN_NODES, Correction
from explorer.mesh.soup import REST_POSE, STRAYS_IGNORED, PolygonSoup, check_counts


def read_collada(data: bytes, path: Path, chosen: ChosenFiles) -> PolygonSoup:
    return in_child("COLLADA", _read, data, path.parent, chosen)


def _read(data: bytes, folder: Path, chosen: ChosenFiles) -> PolygonSoup:
    root = _document(data)
    _check_size(root)
    _check_instances(root)
    strays = _remove_lines(root)
    names = _numbered_nodes(root)
    images = _embedded_images(root)
    sys.setrecursionlimit(10 * ASSIMP_DEPTH)  # XML is written by recursion, and this is a child process.
    scene = imported(ElementTree.tostring(root, "utf-8"), ".dae")
    unit = float(f"{abs(root_matrix(scene)[:3, :3]).max():.7g}")
    soup = scene_soup(
        scene,
        np.diag([unit, unit, unit, 1]),
        lambda name: names.get(name, ""),
        lambda name: images.get(name) or read_beside(folder, name),
        _omissions(scene, root),
        chosen,
        _bilinear_materials(root),
        _inverse_masks(root),
    )
    soup.up = stated_up(scene)
    soup.notes += [STRAYS_IGNORED] * strays + [f"Lengths are in metres: the file's unit is {unit:g} m."] * (
        unit != 1
    )
    soup.warnings += [REST_POSE] * (root.find(".//instance_controller") is not None)
    links = (link.get("url", "#") for tag in ("node", "geometry") for link in root.iter(f"instance_{tag}"))
    if outside := next((link for link in links if not link.startswith("#")), None):
        raise InputError(f"part of it is in another file, {outside!r}: export it as one file")
    return soup


def _document(data: bytes) -> Any:
    try:
        root = ElementTree.fromstring(decode(data).lstrip().rstrip("\0"))
    except ElementTree.ParseError as error:
        raise InputError(
            f"{DAMAGED}, or is not COLLADA: its XML breaks at line {error.position[0]}"
        ) from None
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
    if root.find(".//ph/h") is not None:
        raise InputError(
            "it has polygons with holes, which cannot be read: export it with its faces triangulated"
        )
    return root


def _check_size(root: Any) -> None:
    """The library sets memory aside for what the file declares."""
    faces = (element for tag in ("triangles", "polylist", "polygons") for element in root.iter(tag))
    check_counts(
        max((int(element.get("count", 0)) // 4 for element in root.iter("float_array")), default=0),
        sum(int(element.get("count", 0)) for element in faces),
    )


def _check_instances(root: Any) -> None:
    """The library copies a node for each instance of it, and finds it by its id or else by its name."""
    nodes = [*root.iter("visual_scene"), *root.iter("node")]
    targets = {node.get("name"): node for node in reversed(nodes)} | {node.get("id"): node for node in nodes}
    sizes = {geometry.get("id"): _triangle_count(geometry) for geometry in root.iter("geometry")}
    for controller in root.iter("controller"):
        sources = (part.get("source", "").removeprefix("#") for part in controller)
        sizes[controller.get("id")] = sum(sizes.get(source, 0) for source in sources)

    def linked(node: Any, tag: str) -> list[str]:
        return [link.get("url", "").removeprefix("#") for link in node.findall(tag)]

    def children(node: Any) -> list[Any]:
        return node.findall("node") + [
            targets[url] for url in linked(node, "instance_node") if url in targets
        ]

    def triangles(node: Any) -> int:
        urls = linked(node, "instance_geometry") + linked(node, "instance_controller")
        return sum(sizes.get(url, 0) for url in urls)

    scenes = [targets[url] for url in linked(root, "scene/instance_visual_scene") if url in targets]
    check_instances(scenes, children, triangles, ASSIMP_DEPTH)


def _triangle_count(geometry: Any) -> int:
    """At least, since a polygon counts as one."""
    kinds = ("triangles", "polylist", "polygons", "trifans", "tristrips")
    return sum(max(int(part.get("count", 0)), 0) for kind in kinds for part in geometry.iter(kind))


def _omissions(scene: Any, root: Any) -> dict[int, Correction | None]:
    """Maya and 3ds Max write a node's visibility as an extra. A hidden node hides those below it."""
    hidden = {
        node.get("id")
        for node in root.iter("node")
        if node.findtext("extra/technique/visibility", "").strip() in ("0", "0.000000", "false")
    }
    found: dict[int, Correction | None] = {}
    for place, (node, parent) in enumerate(all_nodes(scene)):
        found[place] = HIDDEN_NODES if node.name in hidden else found.get(parent)
    return found


def _bilinear_materials(root: Any) -> set[str]:
    """The names and ids of the materials whose diffuse texture has a sampler that says LINEAR."""
    effects = []
    for effect in root.iter("effect"):
        used = {texture.get("texture") for texture in effect.iterfind(".//diffuse/texture")}
        for parameter in effect.iter("newparam"):
            stated = parameter.findtext("sampler2D/magfilter") or parameter.findtext(
                "sampler2D/minfilter", ""
            )
            if parameter.get("sid") in used and stated.strip().startswith("LINEAR"):
                effects.append(effect)
    return _materials_with(root, effects)


def _inverse_masks(root: Any) -> set[str]:
    """Likewise those in whose mask it is black that is opaque."""
    path = ".//transparent[@opaque='RGB_ZERO']"
    return _materials_with(root, [effect for effect in root.iter("effect") if effect.find(path) is not None])


def _materials_with(root: Any, effects: list[Any]) -> set[str]:
    links = {f"#{effect.get('id')}" for effect in effects}
    return {
        material.get("name") or material.get("id")
        for material in root.iter("material")
        if any(link.get("url") in links for link in material.findall("instance_effect"))
    }


def _remove_lines(root: Any) -> bool:
    """SketchUp stores its edges, and the library's Python side takes nothing but triangles."""
    found = [
        (mesh, part) for mesh in root.iter("mesh") for part in mesh if part.tag in ("lines", "linestrips")
    ]
    for mesh, part in found:
        mesh.remove(part)
    return bool(found)


def _numbered_nodes(root: Any) -> dict[str, str]:
    """The name of each node by its id, which is all that the library passes on."""
    names = {}
    for number, node in enumerate(root.iter("node")):
        name = node.get("name") or node.get("id") or ""
        names[node.attrib.setdefault("id", f"node number {number}")] = name
    return names


def _embedded_images(root: Any) -> dict[str, bytes]:
    """Takes them out, under made-up names of files, since the library would keep them to itself."""
    images = {}
    for number, image in enumerate(root.iter("image")):
        if (held := next((e for e in image.iter() if e.tag in ("data", "hex")), None)) is not None:
            name = f"embedded_image_{number}"
            images[name] = bytes.fromhex(held.text or "")
            held.text = name
            held.tag = "init_from" if held.tag == "data" else "ref"
    return images
