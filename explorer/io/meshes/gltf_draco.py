"""Draco's compressed meshes. The decoder is native, so it runs in a child process, once a file."""

import numpy as np

from explorer.base.arrays import Array
from explorer.io.meshes.child import in_child
from explorer.io.meshes.gltf_document import DRACO, Document, Json
from explorer.mesh.soup import check_counts

Decoded = tuple[dict[str, Array], Array]


def decoded_views(document: Document, primitives: list[Json]) -> dict[int, Decoded]:
    """The attributes and the indices in each buffer view that these primitives have compressed."""
    uses = [one["extensions"][DRACO] for one in primitives if DRACO in one.get("extensions", {})]
    views = {use["bufferView"]: (bytes(document.view(use["bufferView"])), use["attributes"]) for use in uses}
    return in_child("Draco", _decode, views) if views else {}


def _decode(views: dict[int, tuple[bytes, Json]]) -> dict[int, Decoded]:
    import DracoPy

    found = {}
    for view, (data, numbers) in views.items():
        mesh = DracoPy.decode(data)
        check_counts(len(mesh.points), len(mesh.faces))
        attributes = {
            name: mesh.get_attribute_by_unique_id(number)["data"] for name, number in numbers.items()
        }
        found[view] = attributes, np.ravel(mesh.faces)
    return found
