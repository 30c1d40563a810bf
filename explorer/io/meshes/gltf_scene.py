"""Where a glTF scene puts its meshes."""

import numpy as np

from explorer.base.arrays import Array, unit
from explorer.base.errors import InputError
from explorer.io.meshes.gltf_document import Document, Json

# A vector times this is the matrix of its cross product, row by row.
_CROSS = np.cross(np.eye(3)[:, None], np.eye(3)).transpose(0, 2, 1).reshape(3, 9)


def placed_nodes(document: Document) -> list[tuple[Json, str, Array]]:
    """The nodes that have a mesh, in the scene's order, each with a name and (4, 4) world from node.

    A node without a name takes its mesh's, or else that of the nearest node above it.
    """
    if not document.root.get("nodes"):
        meshes = document.root.get("meshes", [])
        return [({"mesh": index}, _name(mesh), np.eye(4)) for index, mesh in enumerate(meshes)]
    pending = [(index, "", np.eye(4)) for index in reversed(_roots(document))]
    placed = []
    visits = 0
    while pending:
        index, above, world_from_parent = pending.pop()
        node = document.item("nodes", index)
        visits = visits + 1
        if visits > 10 * len(document.root["nodes"]):  # Some files share a node between parents.
            raise InputError("its nodes form a loop")
        world_from_node = world_from_parent @ parent_from_node(node)
        if "mesh" in node:
            name = _name(node) or _name(document.item("meshes", node["mesh"])) or above
            placed.append((node, name, world_from_node))
        pending += [
            (child, _name(node) or above, world_from_node) for child in node.get("children", [])[::-1]
        ]
    return placed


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
    return node.get("extensions", {}).get("EXT_mesh_gpu_instancing", {}).get("attributes", {})


def _roots(document: Document) -> list[int]:
    if document.root.get("scenes"):
        return document.item("scenes", document.root.get("scene", 0)).get("nodes", [])
    children = {child for node in document.root["nodes"] for child in node.get("children", [])}
    return [index for index in range(len(document.root["nodes"])) if index not in children]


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
