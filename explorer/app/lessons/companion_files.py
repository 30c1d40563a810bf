"""Brings the files that a new step names into its lesson's folder, from which alone a lesson reads."""

from __future__ import annotations

import filecmp
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import count
from pathlib import Path

from explorer.app.lessons.lesson import with_each_file
from explorer.app.lessons.study_settings import Table
from explorer.base.errors import InputError
from explorer.base.writing import replacing
from explorer.io.meshes.load import MESH_SUFFIXES, load
from explorer.io.meshes.samples import SAMPLES
from explorer.mesh.digest import mesh_digest
from explorer.scene.generated_skies import SKY_NAMES


@contextmanager
def files_brought(step: Table, folder: Path) -> Iterator[tuple[Table, list[Path]]]:
    """Yields the step with its files named from the `folder`, and the copies. They go if the block fails."""
    copies: list[Path] = []

    def bring(name: str, bundled: tuple[str, ...] = ()) -> str:
        return name if name in bundled else _brought(Path(name).absolute(), folder, copies)

    try:
        step = with_each_file(step, bring) | {"mesh": bring(step["mesh"], tuple(SAMPLES))}
        if "environment" in step:
            step["environment"] = bring(step["environment"], tuple(SKY_NAMES))
        if impostors := step.get("cones", {}).get("impostors"):
            step["cones"]["impostors"] = [bring(name, tuple(SAMPLES)) for name in impostors]
        yield step, copies
    except BaseException:
        for copy in copies:
            copy.unlink(missing_ok=True)
        raise


def _brought(path: Path, folder: Path, copies: list[Path]) -> str:
    real = path.parent.resolve() / path.name
    if real.is_relative_to(folder.resolve()):
        return real.relative_to(folder.resolve()).as_posix()
    advice = f"Copy it into {folder} and open it from there, or save the lesson beside it."
    if not path.is_file():
        raise InputError(f"{path} is outside the lesson's folder. {advice}")
    copy = _place_for(path, folder)
    if not copy.exists():
        with replacing(copy) as draft:
            shutil.copyfile(path, draft)
        copies.append(copy)
    if path.suffix.lower() in MESH_SUFFIXES and not _opens_alike(path, copy):
        raise InputError(
            f"{path.name} needs other files, such as its materials, which must go with it. {advice}"
        )
    return copy.name


def _place_for(path: Path, folder: Path) -> Path:
    """Where there is no file yet, or the very same one."""
    names = (path.name if number == 1 else f"{path.stem}-{number}{path.suffix}" for number in count(1))
    places = (folder / name for name in names)
    return next(one for one in places if not one.exists() or filecmp.cmp(path, one, shallow=False))


def _opens_alike(path: Path, copy: Path) -> bool:
    try:
        return mesh_digest(load(path)) == mesh_digest(load(copy))
    except InputError:
        return False
