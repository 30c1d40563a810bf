"""Cards with alpha, and panes of glass, above a floor. The cards lie in the plane z = 1."""

import json

import numpy as np

from tests.support import mesh_files as files

SQUARE = np.array([(0, 0, 1), (1, 0, 1), (1, 1, 1), (0, 1, 1)], float)
HALVES = [(0, 1, 2), (0, 2, 3)]
UPRIGHT = SQUARE[:, :2] * (1, -1) + (0, 1)
"""glTF's texture coordinates that put a picture's top row at y = 1."""
QUARTER = np.array([[255, 0], [0, 0]])
"""Solid at the top left alone."""
FLOOR = "o floor\nv -2 -2 0\nv 3 -2 0\nv 3 3 0\nv -2 3 0\nf 1 2 3 4\n"


def rgba(alpha):
    return files.png(np.dstack([np.full(np.shape(alpha), 200)] * 3 + [alpha]))


def disc(side, radius=0.4):
    """Alpha that falls through one half on a circle."""
    x = (np.arange(side) + 0.5) / side - 0.5
    return np.rint(255 * np.clip(0.5 + (radius - np.hypot(x, x[:, None])) * side / 4, 0, 1))


def card_gltf(alpha, uv=UPRIGHT, shape=(SQUARE, HALVES), sampler=None, factor=1, use=None, **more):
    """`more` has the material's own keys, and the attribute COLOR_0."""
    colours = {"COLOR_0": more.pop("COLOR_0")} if "COLOR_0" in more else {}
    tree = files.gltf_tree(*shape, TEXCOORD_0=uv, **colours)
    paint = {"baseColorFactor": [1, 1, 1, factor]}
    if alpha is not None:
        paint["baseColorTexture"] = {"index": 0, **(use or {})}
        tree["textures"] = [{"source": 0, "sampler": 0}]
        tree["samplers"] = [sampler or {}]
        tree["images"] = [{"uri": alpha if isinstance(alpha, str) else files.data_uri(rgba(alpha))}]
    tree["materials"] = [{"alphaMode": "MASK", "pbrMetallicRoughness": paint} | more]
    tree["meshes"][0]["primitives"][0]["material"] = 0
    tree["nodes"][0]["name"] = "card"
    return json.dumps(tree)


def write_card_obj(folder, material):
    """The parts "floor" and "card", of which the second has the `material`'s statements."""
    corners = "".join(f"v {x} {y} {z}\nvt {x} {y}\n" for x, y, z in SQUARE)
    (folder / "card.mtl").write_text(f"newmtl card\n{material}\n")
    text = f"mtllib card.mtl\n{FLOOR}o card\nusemtl card\n{corners}f 5/1 6/2 7/3 8/4\n"
    (folder / "card.obj").write_text(text)
    return folder / "card.obj"


def is_solid(mesh, xy):
    """By Embree, from above."""
    origins = mesh.unit_from_file(np.c_[xy, np.full(len(xy), 2.0)])
    faces = mesh.rays.first_faces(origins, np.array([0.0, 0.0, -1.0]))
    return (faces >= 0) & (mesh.vertices[mesh.faces[faces, 0], 2] > 0.5)
