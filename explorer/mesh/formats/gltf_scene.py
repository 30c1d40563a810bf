"""Where a glTF scene puts its meshes."""

import numpy as np

from explorer.base.arrays import Array, unit
from explorer.base.errors import InputError
from explorer.mesh.formats.gltf_document import Document, Json


def placed_nodes(document: Document) -> list[tuple[Json, Array]]:
    """The nodes that have a mesh, in the scene's order, each with (4, 4) world from node."""
    if not document.root.get("nodes"):
        return [({"mesh": index}, np.eye(4)) for index in range(len(document.root.get("meshes", [])))]
    pending = [(index, np.eye(4)) for index in reversed(_roots(document))]
    placed, visits = [], 0
    while pending:
        index, world_from_parent = pending.pop()
        node, visits = document.item("nodes", index), visits + 1
        if visits > 10 * len(document.root["nodes"]):  # Some files share a node between parents.
            raise InputError("its nodes form a loop")
        world_from_node = world_from_parent @ _parent_from_node(node)
        if "mesh" in node:
            placed.append((node, world_from_node))
        pending += [(child, world_from_node) for child in reversed(node.get("children", []))]
    return placed


def instance_count(document: Document, node: Json) -> int:
    return max(
        (document.item("accessors", index)["count"] for index in _instancing(node).values()), default=1
    )


def instances(document: Document, node: Json) -> Array:
    """(N, 4, 4) node from instance."""
    given = {name.lower(): document.array(index) for name, index in _instancing(node).items()}
    return _composed(given, instance_count(document, node))


def _instancing(node: Json) -> Json:
    return node.get("extensions", {}).get("EXT_mesh_gpu_instancing", {}).get("attributes", {})


def _roots(document: Document) -> list[int]:
    if document.root.get("scenes"):
        return document.item("scenes", document.root.get("scene", 0)).get("nodes", [])
    children = {child for node in document.root["nodes"] for child in node.get("children", [])}
    return [index for index in range(len(document.root["nodes"])) if index not in children]


def _parent_from_node(node: Json) -> Array:
    return np.array(node["matrix"], float).reshape(4, 4).T if "matrix" in node else _composed(node, 1)[0]


def _composed(parts: Json, count: int) -> Array:
    """(count, 4, 4): scale, then rotate by a quaternion, then translate."""
    quaternion = unit(np.reshape(parts.get("rotation", (0, 0, 0, 1)), (-1, 1, 4)))
    axis, cosine = quaternion[..., :3], quaternion[..., 3:]
    turned_axes = np.eye(3) + 2 * np.cross(axis, np.cross(axis, np.eye(3)) + cosine * np.eye(3))
    matrices = np.tile(np.eye(4), (count, 1, 1))
    matrices[:, :3, :3] = turned_axes.transpose(0, 2, 1) * np.reshape(
        parts.get("scale", (1, 1, 1)), (-1, 1, 3)
    )
    matrices[:, :3, 3] = parts.get("translation", (0, 0, 0))
    return matrices
