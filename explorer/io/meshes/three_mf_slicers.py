"""The volumes that slicers store in 3MF as if they were solid, though they only change how it is printed."""

import io
import zipfile
from typing import Any
from xml.etree import ElementTree

import numpy as np

from explorer.base.arrays import Array

NOT_CUT = "A slicer's negative volume was left out, but its hollow was not cut: export the result as STL."
_OTHER = 0
"""The type of an object that is no part of what is made."""
_CURA = ("infill_mesh", "cutting_mesh", "anti_overhang_mesh")
_BAMBU = ("modifier_part", "negative_part", "support_blocker", "support_enforcer")
_PRUSA = ("ParameterModifier", "NegativeVolume", "SupportBlocker", "SupportEnforcer")


class SlicerSettings:
    """Bambu Studio and OrcaSlicer mark components, PrusaSlicer runs of triangles, and Cura objects."""

    def __init__(self, data: bytes) -> None:
        archive = zipfile.ZipFile(io.BytesIO(data))
        self._components: set[tuple[str | None, str | None]] = set()
        self._runs: dict[str | None, list[slice]] = {}
        self.has_negative_volume = False
        for shape in _objects(archive, "Metadata/model_settings.config"):
            for part in shape.iter("part"):
                self.has_negative_volume |= part.get("subtype") == "negative_part"
                if part.get("subtype") in _BAMBU:
                    self._components.add((shape.get("id"), part.get("id")))
        for shape in _objects(archive, "Metadata/Slic3r_PE_model.config"):
            for volume in shape.iter("volume"):
                stated = {entry.get("key"): entry.get("value") for entry in volume.iter("metadata")}
                self.has_negative_volume |= stated.get("volume_type") == "NegativeVolume"
                if stated.get("volume_type") in _PRUSA or stated.get("modifier") == "1":
                    run = slice(int(volume.get("firstid", 0)), int(volume.get("lastid", -1)) + 1)
                    self._runs.setdefault(shape.get("id"), []).append(run)

    def is_modifier(self, shape: Any, owner: Any = None) -> bool:
        """For an object of lib3mf, as a component of `owner`."""
        if owner and (str(owner.GetModelResourceID()), str(shape.GetModelResourceID())) in self._components:
            return True
        group = shape.GetMetaDataGroup()
        entries = map(group.GetMetaData, range(group.GetMetaDataCount()))
        marked = any(entry.GetName() in _CURA and entry.GetValue().lower() == "true" for entry in entries)
        return marked or shape.GetType() == _OTHER

    def modifier_triangles(self, mesh: Any) -> Array:
        """(F,) bool, for a mesh object of lib3mf."""
        found = np.zeros(mesh.GetTriangleCount(), bool)
        for run in self._runs.get(str(mesh.GetModelResourceID()), ()):
            found[run] = True
        return found


def _objects(archive: zipfile.ZipFile, name: str) -> list[ElementTree.Element]:
    """Settings that are missing or damaged take nothing from the mesh."""
    try:
        return ElementTree.fromstring(archive.read(name)).findall("object")
    except (KeyError, ElementTree.ParseError):
        return []
