"""Small shapes with known figures, and the same shapes as each format stores them."""

import base64
import io
import json
import struct

import numpy as np
from PIL import Image

from explorer.io.meshes.load import load

CORNERS = np.array([(x, y, z) for x in (0, 1) for y in (0, 1) for z in (0, 1)], float)
QUADS = [(0, 1, 3, 2), (4, 6, 7, 5), (0, 4, 5, 1), (2, 3, 7, 6), (0, 2, 6, 4), (1, 5, 7, 3)]
TRIANGLES = np.array([half for a, b, c, d in QUADS for half in ((a, b, c), (a, c, d))])


def box(low=0, high=1):
    return low + CORNERS * np.subtract(high, low), TRIANGLES


def together(*shapes):
    offsets = np.cumsum([0] + [len(vertices) for vertices, _ in shapes])
    faces = [np.add(faces, offset) for (_, faces), offset in zip(shapes, offsets, strict=False)]
    return np.concatenate([vertices for vertices, _ in shapes]), np.concatenate(faces)


def inverted(shape):
    return shape[0], np.asarray(shape[1])[:, ::-1]


def volume(mesh):
    """Signed, by the divergence theorem."""
    return np.linalg.det((mesh.vertices - mesh.centre)[mesh.faces]).sum() / 6


def part_areas(mesh):
    return dict(zip(mesh.origin.part_names, np.bincount(mesh.origin.parts, mesh.face_areas), strict=True))


def opened(folder, name, content, **options):
    path = folder / name
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return load(path, **options)


def _rows(rows, prefix=""):
    return "".join(prefix + " ".join(map(str, row)) + "\n" for row in rows)


def _counted(faces):
    return _rows([len(face), *face] for face in faces)


def obj(vertices, faces):
    return (_rows(vertices, "v ") + _rows(([i + 1 for i in face] for face in faces), "f ")).encode()


def off(vertices, faces):
    return f"OFF\n{len(vertices)} {len(faces)} 0\n{_rows(vertices)}{_counted(faces)}".encode()


def ply(vertices, faces, order="", element="face"):
    """In text, or in the byte order < or >."""
    kind = {"": "ascii", "<": "binary_little_endian", ">": "binary_big_endian"}[order]
    header = (
        f"ply\nformat {kind} 1.0\nelement vertex {len(vertices)}\n{_rows('xyz', 'property double ')}"
        f"element {element} {len(faces)}\nproperty list uchar int vertex_indices\nend_header\n"
    )
    if not order:
        return (header + _rows(vertices) + _counted(faces)).encode()
    lists = b"".join(struct.pack(f"{order}B{len(face)}i", len(face), *face) for face in faces)
    return header.encode() + np.asarray(vertices, order + "f8").tobytes() + lists


def stl_text(vertices, faces):
    loops = (_rows(vertices[list(face)], "   vertex ") for face in faces)
    facets = "".join(f" facet normal 0 0 0\n  outer loop\n{loop}  endloop\n endfacet\n" for loop in loops)
    return f"solid part\n{facets}endsolid part\n".encode()


def stl_binary(vertices, faces):
    facets = b"".join(struct.pack("<12fH", 0, 0, 0, *vertices[list(face)].ravel(), 0) for face in faces)
    return b"solid part\nfacet normal".ljust(80) + struct.pack("<I", len(faces)) + facets


def data_uri(content):
    return "data:application/octet-stream;base64," + base64.b64encode(content).decode()


def gltf_tree(vertices, faces, **attributes):
    """Each array has a buffer of its own: the indices, the positions, then the `attributes`."""
    arrays = [np.asarray(faces, "<u4").reshape(-1, 1)]
    arrays += [np.asarray(values, "<f4") for values in (vertices, *attributes.values())]
    names = {name: k for k, name in enumerate(["POSITION", *attributes], 1)}
    kinds = [None, "SCALAR", "VEC2", "VEC3", "VEC4"]
    return {
        "asset": {"version": "2.0"},
        "scenes": [{"nodes": [0]}],
        "nodes": [{"mesh": 0}],
        "meshes": [{"primitives": [{"indices": 0, "attributes": names}]}],
        "buffers": [{"byteLength": a.nbytes, "uri": data_uri(a.tobytes())} for a in arrays],
        "bufferViews": [{"buffer": k, "byteLength": a.nbytes} for k, a in enumerate(arrays)],
        "accessors": [
            {
                "bufferView": k,
                "count": len(a),
                "type": kinds[a.shape[1]],
                "componentType": 5126 if k else 5125,
            }
            for k, a in enumerate(arrays)
        ],
    }


def gltf(vertices, faces):
    return json.dumps(gltf_tree(vertices, faces)).encode()


def glb(vertices, faces):
    tree = gltf_tree(vertices, faces)
    del tree["buffers"][0]["uri"]
    text = json.dumps(tree).encode()
    chunks = {b"JSON": text + b" " * (-len(text) % 4), b"BIN\0": np.asarray(faces, "<u4").tobytes()}
    body = b"".join(struct.pack("<I", len(chunk)) + kind + chunk for kind, chunk in chunks.items())
    return b"glTF" + struct.pack("<II", 2, 12 + len(body)) + body


def vtk(vertices, faces):
    return (
        f"# vtk DataFile Version 3.0\nshape\nASCII\nDATASET POLYDATA\nPOINTS {len(vertices)} double\n"
        f"{_rows(vertices)}POLYGONS {len(faces)} {sum(len(face) + 1 for face in faces)}\n{_counted(faces)}"
    ).encode()


def png(greys):
    Image.fromarray(np.array(greys, np.uint8)).save(packed := io.BytesIO(), "png")
    return packed.getvalue()


POLYGON_WRITERS = {
    "a.obj": obj,
    "a.off": off,
    "text.ply": ply,
    "little.ply": lambda vertices, faces: ply(vertices, faces, "<"),
    "big.ply": lambda vertices, faces: ply(vertices, faces, ">"),
    "text.stl": stl_text,
}
WRITERS = {**POLYGON_WRITERS, "binary.stl": stl_binary, "a.gltf": gltf, "a.glb": glb}
TEXT_FILES = ("a.obj", "a.off", "text.ply", "text.stl", "a.gltf")
