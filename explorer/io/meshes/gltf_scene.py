"""Where a glTF scene puts its meshes."""

from functools import cache
from typing import NamedTuple

import numpy as np

from explorer.base.arrays import Array, unit
from explorer.io.meshes.gltf_document import Document, Json
from explorer.io.meshes.instances import check_instances
from explorer.mesh.corrections import HIDDEN_NODES, LOWER_DETAIL, Correction
from explorer.mesh.soup import check_counts

TRIANGLES = 4
# A vector times this is the matrix of its cross product, row by row.
_CROSS = np.cross(np.eye(3)[:, None], np.eye(3)).transpose(0, 2, 1).reshape(3, 9)


class PlacedNode(NamedTuple):
    node: Json
    name: str
    world_from_node: Array
    """(4, 4)"""
    omission: Correction | None = None
    """Why it is no part of the object."""


def placed_nodes(document: Document) -> list[PlacedNode]:
    """The nodes that have a mesh, in the scene's order.

    A node without a name takes its mesh's, or else that of the nearest node above it.
    """
    if not document.root.get("nodes"):
        meshes = document.root.get("meshes", [])
        sizes = [_size(document, {"mesh": index}) for index in range(len(meshes))]
        check_counts(sum(vertices for vertices, _ in sizes), sum(triangles for _, triangles in sizes))
        return [PlacedNode({"mesh": index}, _name(mesh), np.eye(4)) for index, mesh in enumerate(meshes)]
    _check_size(document)
    lower_levels = lower_levels_of_detail(document)
    pending = [(index, PlacedNode({}, "", np.eye(4))) for index in reversed(_roots(document))]
    placed = []
    while pending:
        index, parent = pending.pop()
        node = document.item("nodes", index)
        is_hidden = not _extension(node, "KHR_node_visibility").get("visible", True)
        omission = LOWER_DETAIL if index in lower_levels else HIDDEN_NODES if is_hidden else None
        world_from_node = parent.world_from_node @ parent_from_node(node)
        here = PlacedNode(node, _name(node) or parent.name, world_from_node, parent.omission or omission)
        if "mesh" in node:
            name = _name(node) or _name(document.item("meshes", node["mesh"])) or parent.name
            placed.append(here._replace(name=name))
        pending += [(child, here) for child in node.get("children", [])[::-1]]
    return placed


def lower_levels_of_detail(document: Document) -> set[int]:
    nodes = document.root.get("nodes", [])
    return {index for node in nodes for index in _extension(node, "MSFT_lod").get("ids", [])}


def _extension(node: Json, name: str) -> Json:
    return node.get("extensions", {}).get(name, {})


def _check_size(document: Document) -> None:
    size = cache(lambda index: _size(document, document.item("nodes", index)))
    copies = check_instances(
        _roots(document),
        lambda index: document.item("nodes", index).get("children", []),
        lambda index: size(index)[1],
    )
    check_counts(sum(count * size(index)[0] for index, count in copies.items()))


def _size(document: Document, node: Json) -> tuple[int, int]:
    """The vertices and the triangles of a node's own mesh, with its instances."""
    if "mesh" not in node:
        return 0, 0
    copies = instance_count(document, node)
    check_counts(copies)
    vertices = 0
    triangles = 0
    for primitive in document.item("meshes", node["mesh"])["primitives"]:
        if (positions := primitive["attributes"].get("POSITION")) is not None:
            corners = int(document.item("accessors", primitive.get("indices", positions))["count"])
            mode = primitive.get("mode", TRIANGLES)
            vertices += min(int(document.item("accessors", positions)["count"]), corners)
            triangles += corners // 3 if mode == TRIANGLES else (corners - 2) * (mode > TRIANGLES)
    return copies * vertices, copies * triangles


def _name(item: Json) -> str:
    return str(item.get("name") or "").encode(errors="replace").decode()  # JSON can hold half a character.


def instance_count(document: Document, node: Json) -> int:
    return max(
        (document.item("accessors", index)["count"] for index in _instancing(node).values()), default=1
    )


def instances(document: Document, node: Json) -> Array:
    """(N, 4, 4) node from instance."""
    if not _instancing(node):
        return np.eye(4)[None]
    given = {name.lower(): document.array(index) for name, index in _instancing(node).items()}
    return _composed(given, instance_count(document, node))


def _instancing(node: Json) -> Json:
    return _extension(node, "EXT_mesh_gpu_instancing").get("attributes", {})


def _roots(document: Document) -> list[int]:
    if document.root.get("scenes"):
        return document.item("scenes", document.root.get("scene", 0)).get("nodes", [])
    children = {child for node in document.root["nodes"] for child in node.get("children", [])}
    # Where all nodes are in a loop there is no root, and the first stands in, so that the loop is found.
    return [index for index in range(len(document.root["nodes"])) if index not in children] or [0]


def parent_from_node(node: Json) -> Array:
    return np.array(node["matrix"], float).reshape(4, 4).T if "matrix" in node else _composed(node, 1)[0]


def _composed(parts: Json, count: int) -> Array:
    """(count, 4, 4): scale, then rotate by a quaternion, then translate."""
    matrices = np.eye(4)[None].repeat(count, axis=0)
    if "rotation" in parts:
        quaternion = unit(np.reshape(parts["rotation"], (-1, 4)))
        cross = (quaternion[:, :3] @ _CROSS).reshape(-1, 3, 3)
        matrices[:, :3, :3] += 2 * (quaternion[:, 3, None, None] * cross + cross @ cross)
    matrices[:, :3, :3] *= np.reshape(parts.get("scale", (1, 1, 1)), (-1, 1, 3))
    matrices[:, :3, 3] = parts.get("translation", (0, 0, 0))
    return matrices
