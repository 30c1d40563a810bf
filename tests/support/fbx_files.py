"""An FBX file of unit cubes from a list of models, in text or in binary."""

import struct
import zlib

import numpy as np

from tests.support.mesh_files import CORNERS, QUADS


def fbx_scene(models, links, version=None):
    """`models` maps a number to a name, a kind and properties. Each mesh is a cube, at twice its number.

    `links` are pairs of child and parent. With a `version`, the file is binary.
    """

    def label(kind, name):
        return f"{name}\0\1{kind}" if version else f"{kind}::{name}"

    indices = np.int32([(a, b, c, ~d) for a, b, c, d in QUADS]).ravel()
    arrays = [("Vertices", [np.float64(CORNERS).ravel()], []), ("PolygonVertexIndex", [indices], [])]
    objects = [("Geometry", [1, label("Geometry", ""), "Mesh"], arrays)]
    for number, (name, kind, stated) in models.items():
        rows = [("P", [key, key, "", "A", value], []) for key, value in stated.items()]
        rows += [("P", ["Lcl Translation", "Lcl Translation", "", "A", 2.0 * number, 0.0, 0.0], [])]
        rows += [("P", ["RotationPivot", "Vector3D", "Vector", "", 1.0, 0.0, 0.0], [])]
        record = "CollectionExclusive" if kind == "DisplayLayer" else "Model"
        objects.append((record, [number, label(record, name), kind], [("Properties70", [], rows)]))
    links = [*links, *((1, number) for number, (_, kind, _) in models.items() if kind == "Mesh")]
    sections = [
        ("FBXHeaderExtension", [], [("FBXVersion", [version or 7400], [])]),
        ("Objects", [], objects),
        ("Connections", [], [("C", ["OO", *link], []) for link in links]),
    ]
    if not version:
        return ("; FBX 7.4.0 project file\n" + "".join(map(_text, sections))).encode()
    start = b"Kaydara FBX Binary  \0\x1a\0" + struct.pack("<I", version)
    return start + _binary(sections, len(start), struct.Struct("<QQQB" if version >= 7500 else "<IIIB"))


def _text(record):
    name, values, children = record
    words = [
        f"*{len(one)} {{\na: {','.join(map(str, one.tolist()))}\n}}"
        if isinstance(one, np.ndarray)
        else repr(one).replace("'", '"')
        for one in values
    ]
    return f"{name}: {', '.join(words)}" + (f" {{\n{''.join(map(_text, children))}}}\n" if children else "\n")


def _binary(records, at, header):
    data = b""
    for name, values, children in records:
        body = name.encode() + b"".join(_value(one, name) for one in values)
        inner = _binary(children, at + len(data) + header.size + len(body), header) if children else b""
        end = at + len(data) + header.size + len(body) + len(inner)
        data += header.pack(end, len(values), len(body) - len(name), len(name)) + body + inner
    return data + bytes(header.size)


def _value(value, record):
    if isinstance(value, str):
        return b"S" + struct.pack("<I", len(value)) + value.encode()
    if isinstance(value, np.ndarray):
        packed = zlib.compress(value.tobytes())
        kind = b"d" if value.dtype.kind == "f" else b"i"
        return kind + struct.pack("<III", len(value), 1, len(packed)) + packed
    if isinstance(value, float):
        return b"D" + struct.pack("<d", value)
    return (
        b"I" + struct.pack("<i", value) if record in ("P", "FBXVersion") else b"L" + struct.pack("<q", value)
    )
