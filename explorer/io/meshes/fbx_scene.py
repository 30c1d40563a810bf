"""The tree of an FBX file's models: how large it expands, and which of them are not shown."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import Any

from explorer.io.meshes.fbx_records import Record, read_records
from explorer.io.meshes.instances import ASSIMP_DEPTH, check_instances
from explorer.mesh.corrections import HIDDEN_NODES, LOWER_DETAIL, Correction

_ROOT = 0


class ModelTree:
    def __init__(self, data: bytes) -> None:
        root = read_records(data)
        objects = {
            one.values[0]: one for part in root.named(b"Objects") for one in part.children if one.values
        }
        self._models = {number: one for number, one in objects.items() if one.name == b"Model"}
        self._children: dict[Any, list[Any]] = defaultdict(list)
        self._triangles: Counter[Any] = Counter()
        self._in_hidden_layer = set()
        for link in root.named(b"Connections", b"C"):
            kind, source, target = [*link.values, None, None, None][:3]
            if kind != b"OO" or source not in objects:
                continue
            if source in self._models:
                self._children[target].append(source)
                if target in objects and _is_hidden_layer(objects[target]):
                    self._in_hidden_layer.add(source)
            for polygons in objects[source].named(b"PolygonVertexIndex"):
                self._triangles[target] += sum(polygons.values[:1])

    def check_size(self) -> None:
        roots = self._children[_ROOT]
        check_instances(roots, self._children.__getitem__, self._triangles.__getitem__, ASSIMP_DEPTH)

    def omissions(self) -> Iterator[Correction | None]:
        """For each placed model, parents first and in the file's order: why it is not shown, or None."""
        pending: list[tuple[Any, Correction | None]] = [(one, None) for one in self._children[_ROOT][::-1]]
        while pending:
            number, inherited = pending.pop()
            model = self._models[number]
            if inherited == HIDDEN_NODES and not _property(model, b"Visibility Inheritance"):
                inherited = None
            is_invisible = not _property(model, b"Visibility") or number in self._in_hidden_layer
            passed_on = inherited or (HIDDEN_NODES if is_invisible else None)
            # Unlike Visibility, Show says nothing of a model's children.
            yield passed_on or (None if _property(model, b"Show") else HIDDEN_NODES)
            is_lod_group = model.values[2:3] == [b"LodGroup"]
            for place, child in reversed(list(enumerate(self._children[number]))):
                pending.append((child, LOWER_DETAIL if is_lod_group and place else passed_on))


def _is_hidden_layer(record: Record) -> bool:
    return record.values[2:3] == [b"DisplayLayer"] and not _property(record, b"Show")


def _property(record: Record, name: bytes) -> bool:
    """One that is on unless the file says otherwise."""
    stated = (one.values[4:] for one in record.named(b"Properties70", b"P") if one.values[:1] == [name])
    return next(stated, None) != [0]
