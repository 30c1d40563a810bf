"""What a step's run and its page leave in the study. It is kept in memory, and on disk for the next run."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from explorer.app.lessons.lesson import LessonStep, with_each_file
from explorer.app.lessons.step_setup import recipe_of
from explorer.app.lessons.study_settings import Table
from explorer.app.results.certified_counts import COUNTS
from explorer.app.results.experiments import ROC
from explorer.app.results.searches import SWEEP
from explorer.app.study.result_file import result_bytes, result_from
from explorer.app.study.settings import Settings
from explorer.app.study.settings_record import settings_as_json
from explorer.app.study.stored_results import Results
from explorer.app.study.study import StudyContents
from explorer.app.study.study_file import cone_bytes, cone_from
from explorer.base import disk_cache
from explorer.base.array_tree import digest_of
from explorer.base.arrays import Array
from explorer.base.errors import InputError
from explorer.base.recent import RecentValues
from explorer.io.meshes import opening
from explorer.io.meshes.load import MESH_SUFFIXES, load
from explorer.io.meshes.samples import FACES, SAMPLES, sample_path
from explorer.mesh.digest import mesh_digest
from explorer.scene.environment import EnvironmentMap
from explorer.scene.kept_results import exact_content

if TYPE_CHECKING:
    from explorer.cones.cone import Cone

RESULT_OF_RUN = {"sweep": SWEEP.key, "compare": ROC.key, "count": COUNTS.key}
"""The other runs leave a cone."""
_KIND = "lesson"
_MOST_IN_MEMORY = 16


@dataclass(frozen=True)
class StepKeys:
    """Hashes of all that a step's results depend on, which its words are not."""

    cone: str
    """Steps that make the same cone share this one."""
    rest: str

    @staticmethod
    def of(step: LessonStep, settings: Settings) -> StepKeys:
        options = settings.cone_options
        scene = exact_content(settings.scene), settings.scene.source.argument
        files = [_content_of(name) for name in (options.light_file, options.photos) if name]
        cone = digest_of(scene, step.run, repr(recipe_of(settings)), files)
        maps: list[EnvironmentMap] = []
        table = settings_as_json(settings, maps)
        names = _files_in(table)
        if settings.tab == "cones" or step.run == "compare":
            names += [options.other_mesh, *(options.impostors or FACES)]
        files = [_content_of(name) for name in names]
        return StepKeys(
            cone, digest_of(cone, table, [one.source.label + one.source.digest for one in maps], files)
        )


@dataclass(frozen=True, eq=False)
class _Entry:
    cone: Cone | None = None
    results: Results = field(default_factory=dict)


class StepResults:
    """Safe to use from many threads."""

    def __init__(self) -> None:
        self._recent = RecentValues[_Entry](_MOST_IN_MEMORY)

    def completed(self, contents: StudyContents, keys: StepKeys) -> StudyContents:
        """With whatever has been kept for this step."""
        of_cone = self._find(keys.cone)
        results = {**of_cone.results, **self._find(keys.rest).results}
        return replace(contents, cone=of_cone.cone, results=results)

    def keep(self, contents: StudyContents, keys: StepKeys) -> bool:
        """Whether all of it is on the disk now."""
        of_cone = {key: one for key, one in contents.results.items() if one.with_cone}
        rest = {key: one for key, one in contents.results.items() if not one.with_cone}
        entries = {keys.rest: _Entry(None, rest)}
        if contents.cone is not None:
            entries[keys.cone] = _Entry(contents.cone, of_cone)
        return all([self._store(key, entry) for key, entry in entries.items()])  # noqa: C419 (each is stored)

    def _find(self, key: str) -> _Entry:
        if (entry := self._recent.find(key)) is not None:
            return entry
        if (arrays := disk_cache.load(_KIND, key)) is None:
            return _Entry()
        try:
            return self._recent.keep(key, _unpacked(arrays))
        except InputError:
            return _Entry()

    def _store(self, key: str, entry: _Entry) -> bool:
        known = self._recent.find(key)
        is_known = known is not None and (known.cone, known.results) == (entry.cone, entry.results)
        if is_known and disk_cache.has(_KIND, key):
            return True
        self._recent.keep(key, entry)
        try:
            return bool(disk_cache.limit()) and disk_cache.store(_KIND, key, _packed(entry))
        except InputError:  # A cone is packed by way of a temporary file.
            return False


def has_run(step: LessonStep, contents: StudyContents) -> bool:
    """Whether the `contents` hold what the step's run would make."""
    if step.makes_cone:
        return contents.cone is not None and (contents.cone.factors is not None) == (step.run == "reduce")
    return step.run == "nothing" or RESULT_OF_RUN[step.run] in contents.results


def _packed(entry: _Entry) -> dict[str, Array]:
    cones = [entry.cone]
    parts = {f"result {key}": result_bytes(one, cones) for key, one in entry.results.items()}
    parts |= {f"cone {place}": cone_bytes(cone, Path(_KIND)) for place, cone in enumerate(cones) if cone}
    return {name: np.frombuffer(data, np.uint8) for name, data in parts.items()}


def _unpacked(arrays: dict[str, Array]) -> _Entry:
    cones = [
        cone_from(arrays[name].tobytes(), Path(_KIND)) if (name := f"cone {place}") in arrays else None
        for place in range(len(arrays) + 1)
    ]
    keys = [name.removeprefix("result ") for name in arrays if name.startswith("result ")]
    return _Entry(cones[0], {key: result_from(key, arrays[f"result {key}"].tobytes(), cones) for key in keys})


def _files_in(table: Table) -> list[str]:
    names: list[str] = []

    def note(name: str) -> str:
        names.append(name)
        return name

    with_each_file(table, note)
    return names


def _content_of(name: str) -> object:
    """A mesh is read, since its look may lie in other files."""
    path = (sample_path(name) if name in SAMPLES else None) or Path(name)
    try:
        if name not in SAMPLES and path.suffix.lower() in MESH_SUFFIXES:
            return mesh_digest(load(path))
        files: Iterable[Path] = sorted(filter(Path.is_file, path.rglob("*"))) if path.is_dir() else [path]
        return [(file.name, opening.digest_of(file)) for file in files]
    except (OSError, InputError):
        return None  # The page that needs it will say what is wrong.
