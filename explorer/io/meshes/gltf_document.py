"""The container of glTF 2: its JSON, its buffers, and the arrays in them."""

import base64
import json
import struct
from pathlib import Path
from typing import Any
from urllib.parse import unquote

import numpy as np

from explorer.base.arrays import Array
from explorer.base.errors import InputError
from explorer.io.meshes.colours import read_beside
from explorer.io.text import decode
from explorer.mesh.soup import check_counts

Json = dict[str, Any]

DRACO = "KHR_draco_mesh_compression"
_COMPONENTS = {5120: "<i1", 5121: "<u1", 5122: "<i2", 5123: "<u2", 5125: "<u4", 5126: "<f4"}
_WIDTHS = {"SCALAR": 1, "VEC2": 2, "VEC3": 3, "VEC4": 4, "MAT4": 16}
# Extensions that are read, or that change neither shape nor base colour.
_UNDERSTOOD = (
    DRACO,
    "KHR_mesh_quantization",
    "KHR_node_visibility",
    "MSFT_lod",
    "EXT_mesh_gpu_instancing",
    "KHR_materials_",
    "KHR_texture_",
    "EXT_texture_",
    "KHR_lights_",
    "CESIUM_RTC",
)


class Document:
    def __init__(self, data: bytes, folder: Path) -> None:
        text, self._binary = _chunks(data) if data.startswith(b"glTF") else (data, b"")
        try:
            self.root: Json = json.loads(decode(text).rstrip("\0"), parse_float=_number)
        except json.JSONDecodeError as error:
            raise InputError(
                f"it is cut off, or is not glTF: its JSON breaks at line {error.lineno}"
            ) from None
        self._folder = folder
        self._buffers: dict[int, bytes] = {}
        if not str(self.root.get("asset", {}).get("version", "1")).startswith("2"):
            raise InputError("only version 2 of glTF can be read")
        for name in self.root.get("extensionsRequired", []):
            if not name.startswith(_UNDERSTOOD):
                raise InputError(f"it needs the extension {name!r}, which cannot be read: export without it")

    def item(self, kind: str, index: int) -> Json:
        items = self.root.get(kind, [])
        if not 0 <= index < len(items):
            raise InputError(f"the index {index} is out of range: it has {len(items)} {kind}")
        return items[index]

    def resource(self, uri: str) -> bytes:
        """Embedded data or a file. Nothing is ever downloaded."""
        if uri.startswith("data:"):
            return base64.b64decode(uri.partition(",")[2] + "==")
        try:
            return read_beside(self._folder, unquote(uri))
        except InputError:
            return read_beside(self._folder, uri)

    def view(self, index: int) -> memoryview:
        view = self.item("bufferViews", index)
        number = view["buffer"]
        start = view.get("byteOffset", 0)
        length = view["byteLength"]
        if number not in self._buffers:
            uri = self.item("buffers", number).get("uri")
            try:
                self._buffers[number] = self._binary if uri is None else self.resource(uri)
            except InputError as error:
                raise InputError(f"its buffer {error}") from None
        if not 0 <= start <= start + length <= len(self._buffers[number]):
            raise InputError(f"its buffer {number} is cut off")
        return memoryview(self._buffers[number])[start : start + length]

    def array(self, index: int, decoded: Array | None = None) -> Array:
        """(count, width): an accessor's values, which Draco may have `decoded` already."""
        accessor = self.item("accessors", index)
        kind = np.dtype(_COMPONENTS[accessor["componentType"]])
        values = self._stored(accessor, kind) if decoded is None else decoded
        if accessor.get("normalized") and kind.kind != "f" and values.dtype.kind != "f":
            return np.maximum(values / np.iinfo(kind).max, -1)
        return values

    def _stored(self, accessor: Json, kind: np.dtype) -> Array:
        count = accessor["count"]
        width = _WIDTHS[accessor["type"]]
        check_counts(count)
        values = (
            self._read(accessor, kind, count, width)
            if "bufferView" in accessor
            else np.zeros((count, width), kind)
        )
        if sparse := accessor.get("sparse"):
            places = sparse["indices"]
            rows = self._read(places, np.dtype(_COMPONENTS[places["componentType"]]), sparse["count"], 1)
            values = values.copy()
            values[rows[:, 0]] = self._read(sparse["values"], kind, sparse["count"], width)
        return values

    def _read(self, place: Json, kind: np.dtype, count: int, width: int) -> Array:
        data = self.view(place["bufferView"])
        offset = place.get("byteOffset", 0)
        stride = self.item("bufferViews", place["bufferView"]).get("byteStride") or width * kind.itemsize
        if min(offset, stride, count) < 0 or offset + (count - 1) * stride + width * kind.itemsize > len(
            data
        ):
            raise InputError(f"it is cut off or damaged: {count:,} values do not fit in their buffer")
        return np.ndarray((count, width), kind, data, offset, (stride, kind.itemsize))


def _number(text: str) -> float:
    """An index may be written as 1.0."""
    value = float(text)
    return int(value) if value.is_integer() and abs(value) < 2**53 else value


def _chunks(data: bytes) -> tuple[bytes, bytes]:
    if len(data) < 20 or struct.unpack_from("<I", data, 8)[0] > len(data):
        raise InputError("it is cut off: it is shorter than its header declares")
    if data[4] != 2:
        raise InputError("only version 2 of glTF can be read")
    chunks = {}
    at = 12
    while at + 8 <= len(data) and b"BIN\0" not in chunks:
        length, kind = struct.unpack_from("<I4s", data, at)
        chunks[kind] = data[at + 8 : at + 8 + length]
        at += 8 + length
    return chunks[b"JSON"], chunks.get(b"BIN\0", b"")
