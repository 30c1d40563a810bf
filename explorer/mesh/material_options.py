"""What a user has asked of a file's materials as it is loaded. Studies and cones store these records."""

from __future__ import annotations

import os
from contextlib import suppress
from dataclasses import dataclass, replace
from numbers import Integral
from pathlib import Path

from explorer.base.errors import InputError

DEFAULT_CUTOUT_BUDGET = 200_000
LARGEST_CUTOUT_BUDGET = 4_000_000


@dataclass(frozen=True)
class ChosenTexture:
    """A picture that stands in for one that the mesh's file names."""

    name: str
    """As the file gives it. If it is empty, `path` is for the missing texture, or is a folder of them."""
    path: str
    nearby: str | None = None
    """The same, relative to the mesh's file, in case the two have moved together."""

    @staticmethod
    def parsed(text: str) -> ChosenTexture:
        """From NAME=FILE, FILE or FOLDER."""
        name, _, path = text.partition("=")
        is_bare = not path or os.path.exists(text)  # noqa: PTH110 (This one never raises.)
        return ChosenTexture("", text) if is_bare else ChosenTexture(name, path)

    def anchored(self, mesh: Path) -> ChosenTexture:
        """With an absolute path, and one that starts from the folder of the `mesh`."""
        path = Path(os.path.expanduser(self.path)).absolute()  # noqa: PTH111 (Path's own can raise.)
        nearby = None
        with suppress(ValueError):  # On Windows, no relative path leads to another drive.
            nearby = Path(os.path.relpath(path, mesh.absolute().parent)).as_posix()
        return ChosenTexture(self.name, str(path), nearby)


@dataclass(frozen=True)
class MaterialOptions:
    cutout_budget: int = DEFAULT_CUTOUT_BUDGET
    """The most triangles that cutting along alpha may add. With 0, nothing is cut."""
    textures: tuple[ChosenTexture, ...] = ()

    def __post_init__(self) -> None:
        if not (
            isinstance(self.cutout_budget, Integral) and 0 <= self.cutout_budget <= LARGEST_CUTOUT_BUDGET
        ):
            raise InputError(
                f"the budget for cut-outs must be from 0 to {LARGEST_CUTOUT_BUDGET:,} triangles, "
                f"not {self.cutout_budget!r}"
            )

    def with_textures(self, *textures: ChosenTexture) -> MaterialOptions:
        """A later choice for a name replaces the earlier one."""
        by_name = {one.name or one.path: one for one in (*self.textures, *textures)}
        return replace(self, textures=tuple(by_name.values()))

    def found_from(self, mesh: str | Path) -> MaterialOptions:
        """For a record: the pictures where they are now. One that is gone counts as missing again."""
        found = []
        for texture in self.textures:
            nearby = [os.path.normpath(Path(mesh).parent / texture.nearby)] if texture.nearby else []
            places = filter(os.path.isfile, [*nearby, texture.path])
            found += [replace(texture, path=place) for place in places][:1]
        return replace(self, textures=tuple(found))


AS_DEFAULT = MaterialOptions()
UNCUT = MaterialOptions(cutout_budget=0)
"""How a cone or a study that records no such options was made."""
