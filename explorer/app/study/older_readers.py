"""A study that was saved when the readers made another mesh of its file."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING

from explorer.app.study.settings import Settings
from explorer.base.arrays import lengths
from explorer.io.meshes.load import load_with_omitted
from explorer.mesh.corrections import IFC_READER, Correction, corrections_since, what_changed
from explorer.mesh.edits import with_origin
from explorer.mesh.points import SurfacePoint, nearest_point
from explorer.mesh.tolerances import CONTACT
from explorer.mesh.warning import announce
from explorer.scene.source import OpenedMesh

if TYPE_CHECKING:
    from explorer.cones.cone import Cone


def brought_up_to_date(
    settings: Settings, settings_for: Callable[[OpenedMesh], Settings], revision: int, cone: Cone | None
) -> Settings:
    """The study's settings for its unchanged file, whose mesh warns of what has changed since `revision`.

    `settings_for` gives them for another mesh. The cone and the results stay: each holds the fingerprint of
    its scene, so none passes for current.
    """
    model = settings.scene.model
    corrections = corrections_since(model.origin.corrections, revision)
    if not corrections or _is_same_building(settings, corrections, cone):
        return settings
    sentence = what_changed(model.name, "the study was saved", corrections)
    sentence += ", so the results that depend on that are out of date"
    if settings.probe and any(correction.changes_shape for correction in corrections):
        # The reader that numbered an IFC file's faces is gone.
        probe = None if IFC_READER in corrections else _moved_probe(settings_for, settings)
        sentence += "" if probe else ", and the probe must be placed again"
        settings = replace(settings, probe=probe)
    return _warned(settings, f"{sentence}.")


def _is_same_building(settings: Settings, corrections: list[Correction], cone: Cone | None) -> bool:
    """Every IFC file has its correction, though many read as before. Only a cone can show that."""
    return corrections == [IFC_READER] and bool(cone and cone.fingerprint == settings.scene.fingerprint.mesh)


def _moved_probe(settings_for: Callable[[OpenedMesh], Settings], settings: Settings) -> SurfacePoint | None:
    """The same point under its face's new number, unless it lay on what is now left out."""
    source = settings.scene.source
    if source.path is None or settings.probe is None:
        return None
    old = settings_for(OpenedMesh(load_with_omitted(source.path, source.orientation), source)).scene.shape
    new = settings.scene.shape
    if settings.probe.face >= len(old.faces):
        return None
    position = settings.probe.position(old)
    normal = old.normals[settings.probe.face]
    tolerance = CONTACT * new.radius
    # From a little in front, so that it keeps its side of a two-sided face.
    found = nearest_point(new, position + tolerance * normal)
    is_same = lengths(found.position(new) - position) < tolerance and new.normals[found.face] @ normal > 0.99
    return found if is_same else None


def _warned(settings: Settings, sentence: str) -> Settings:
    """It comes first among the mesh's notes, which the window shows on opening."""
    model = settings.scene.model
    announce(model.name, [sentence])
    model = with_origin(model, repairs=(sentence, *model.repairs), warnings=(sentence, *model.warnings))
    return replace(settings, scene=replace(settings.scene, model=model))
