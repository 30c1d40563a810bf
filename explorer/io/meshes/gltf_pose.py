"""A glTF mesh as its scene shows it: with its morph targets' weights, and bent by its skeleton."""

import numpy as np

from explorer.base.arrays import Array
from explorer.base.errors import InputError
from explorer.io.meshes.gltf_document import Document, Json
from explorer.io.meshes.gltf_scene import parent_from_node
from explorer.mesh.soup import normal_matrices


def morphed(
    document: Document, primitive: Json, attributes: dict[str, Array], weights: tuple[float, ...]
) -> dict[str, Array]:
    """Those of the `attributes` that the morph targets change. Only three columns of each matter."""
    changed: dict[str, Array] = {}
    for target, weight in zip(primitive.get("targets", []), weights, strict=False):
        for name in target.keys() & attributes.keys() if weight else ():
            offsets = document.array(target[name])[:, :3].astype(float)
            changed[name] = changed.get(name, attributes[name][:, :3]) + weight * offsets
    if "COLOR_0" in changed:
        changed["COLOR_0"] = np.clip(changed["COLOR_0"], 0, 1)
    return changed


def joint_matrices(document: Document, skin: Json) -> Array:
    """(J, 4, 4) world from mesh, for each joint. The transform of the mesh's own node plays no part."""
    nodes = document.root["nodes"]
    parents = {child: index for index, node in enumerate(nodes) for child in node.get("children", [])}
    matrices = np.array([_world_from(document, joint, parents) for joint in skin["joints"]])
    if "inverseBindMatrices" not in skin:
        return matrices
    return matrices @ document.array(skin["inverseBindMatrices"]).reshape(-1, 4, 4)[: len(matrices)].swapaxes(
        1, 2
    )


def _world_from(document: Document, index: int, parents: dict[int, int]) -> Array:
    matrix = np.eye(4)
    for _ in range(len(parents) + 1):
        matrix = parent_from_node(document.item("nodes", index)) @ matrix
        if index not in parents:
            return matrix
        index = parents[index]
    raise InputError("its nodes form a loop")


def skinned(
    positions: Array, normals: Array | None, attributes: dict[str, Array], joints: Array
) -> tuple[Array, Array | None, bool]:
    """The positions and the normals, and whether the skeleton is a mirror image."""
    blended = np.zeros((len(positions), 3, 4))
    total = np.zeros((len(positions), 1, 1))
    for name in (name for name in attributes if name.startswith("JOINTS_")):
        for which, weights in zip(attributes[name].T, attributes["WEIGHTS" + name[6:]].T, strict=True):
            blended += weights[:, None, None] * joints[np.where(weights != 0, which, 0).astype(np.int64), :3]
            total += weights[:, None, None]
    blended = np.where(total > 0, blended / total, joints[0, :3])
    is_mirrored = np.sign(np.linalg.det(blended[:, :, :3])).sum() < 0
    if normals is not None:
        normals = np.einsum("nij,nj->ni", normal_matrices(blended[:, :, :3]), normals)
    return (
        np.einsum("nij,nj->ni", blended[:, :, :3], positions) + blended[:, :, 3],
        normals,
        bool(is_mirrored),
    )
