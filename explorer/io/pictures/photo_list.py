"""Which of a folder's files are its photographs, and in what order."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path, PurePosixPath

from explorer.base.errors import InputError
from explorer.io.pictures.formats import FORMAT_NAMES, PICTURE_SUFFIXES, RAW_ADVICE, RAW_SUFFIXES
from explorer.io.text import read_bytes, readings

_LIST = re.compile(r"(file|image|img|photo|picture|)s?[-_ ]?(names?|list|)\.(txt|lst|csv)", re.IGNORECASE)
_LARGEST_LIST = 10_000_000
_MASK = re.compile(r"(^|[._ -])mask$")
_MAP = re.compile(
    r"(^|[._ -])((normal|depth|height)s?[._ -]?(map|gt|est)|gt[._ -]?normals?|albedo)([._ -]|$)"
)
_PERHAPS_MAP = re.compile(r"(?<![a-z])(normals?|depth|height|gt|masks?|preview|thumb(nail)?)(?![a-z])")


@dataclass(frozen=True)
class Listing:
    folder: Path
    files: tuple[Path, ...]
    skipped: tuple[str, ...] = ()
    """The names of all else in the folder."""
    named_by: Path | None = None
    """The file that lists the photographs, if one does."""

    def only(self, kept: Sequence[Path]) -> Listing:
        wanted = set(kept)
        dropped = tuple(file.name for file in self.files if file not in wanted)
        return replace(self, files=tuple(kept), skipped=self.skipped + dropped)


def listing_of(folder: Path) -> Listing:
    """The files that the folder's own list names, such as `filenames.txt`, or else all its pictures."""
    try:
        entries = sorted(folder.iterdir(), key=_counting_order)
        source, files = _listed(folder, entries) or (None, list(filter(_is_photograph, entries)))
    except OSError as error:
        raise InputError(f"{folder}: {error.strerror}") from error
    if not files:
        has_raw = any(entry.suffix.lower() in RAW_SUFFIXES for entry in entries)
        advice = f"; to use a camera's raw file, {RAW_ADVICE}" * has_raw
        raise InputError(f"{folder}: the folder holds no {FORMAT_NAMES} pictures{advice}")
    used = {source, *files, *(file.parent for file in files)}
    return Listing(folder, tuple(files), tuple(entry.name for entry in entries if entry not in used), source)


def may_be_map(path: Path) -> bool:
    """By its name. That is too little to skip it on, since `subject01.normal` is a face at rest."""
    return _PERHAPS_MAP.search(path.stem.lower()) is not None


def stem_of(name: str) -> str:
    """Lists name photographs by a path on another computer, and by the suffix that they had there."""
    path = PurePosixPath(unicodedata.normalize("NFKC", name).replace("\\", "/").lower())
    return path.stem if re.fullmatch(r"\.[a-z][a-z0-9]{1,3}", path.suffix) else path.name


def _counting_order(path: Path) -> tuple[list[str], str]:
    """So that 2 comes before 10, as in the list of lights that goes with them."""
    parts = re.split(r"(\d+)", path.name.lower())
    return [part.zfill(20) if part.isdecimal() else part for part in parts], path.name


def _is_picture(path: Path) -> bool:
    """Hidden files are other programs' thumbnails."""
    return path.suffix.lower() in PICTURE_SUFFIXES and not path.name.startswith(".") and path.is_file()


def _is_photograph(path: Path) -> bool:
    """Photometric sets come with a mask, and with maps of their results."""
    return _is_picture(path) and not _MASK.search(path.stem.lower()) and not _MAP.search(path.stem.lower())


def _listed(folder: Path, entries: list[Path]) -> tuple[Path, list[Path]] | None:
    own = f"{folder.resolve().name}.txt".lower()
    lists = [e for e in entries if (_LIST.fullmatch(e.name) or e.name.lower() == own) and e.is_file()]
    pictures: dict[str, list[Path]] = {}
    for entry in filter(_is_picture, entries if lists else ()):
        pictures.setdefault(stem_of(entry.name), []).append(entry)
    found = [(source, files) for source in lists if (files := _read_list(source, pictures))]
    for source, files in found[1:]:
        if files != found[0][1]:
            raise InputError(f"{folder}: {found[0][0].name} and {source.name} list different photographs")
    return found[0] if found else None


def _read_list(source: Path, pictures: dict[str, list[Path]]) -> list[Path]:
    """Nothing, if the file is about something else."""
    tries = [_entries(text) for text in readings(read_bytes(source, _LARGEST_LIST))]
    names = max(tries, key=lambda names: sum(stem_of(name) in pictures for name in names))
    files = [_find(source.parent, name, pictures) for name in names]
    if names and files[0] is None and not _names_picture(names[0]):  # A count, or a heading.
        first = names[0]
        names = names[1:]
        files = files[1:]
        if first.isdecimal() and any(files) and len(names) not in (int(first), int(first) + 1):
            raise InputError(f"{source}: it announces {first} photographs, but lists {len(names)}")
    if 2 * sum(bool(file) or _names_picture(name) for name, file in zip(names, files, strict=True)) <= len(
        names
    ):
        return []
    for name, file in zip(names, files, strict=True):
        if file is None and not _MASK.search(stem_of(name)):
            raise InputError(f"{source}: it lists {name[:80]!r}, which is not a picture in the folder")
    return [file for file in files if file and not _MASK.search(file.stem.lower())]


def _entries(text: str) -> list[str]:
    """One name a line, or several, with whatever else a table holds beside them left out."""
    suffixes = "|".join(suffix[1:] for suffix in PICTURE_SUFFIXES + RAW_SUFFIXES)
    named = re.compile(rf'([^\s,;"][^\t,;"]*?\.(?:{suffixes}))(?=[\s,;"]|$)', re.IGNORECASE)
    lines = [line.strip() for line in text.split("\n") if not line.lstrip().startswith("#")]
    return [name for line in lines for name in named.findall(line) or [line.strip('",;\t')] if name]


def _names_picture(name: str) -> bool:
    return name.lower().endswith(PICTURE_SUFFIXES + RAW_SUFFIXES)


def _find(folder: Path, name: str, pictures: dict[str, list[Path]]) -> Path | None:
    path = PurePosixPath(name.replace("\\", "/"))
    is_below = len(path.parts) > 1 and not path.is_absolute() and ".." not in path.parts and ":" not in name
    if is_below and len(name) < 250 and _is_picture(folder / path):
        return folder / path
    alike = pictures.get(stem_of(name), [])
    same = [file for file in alike if file.name == path.name]
    same = same or [file for file in alike if file.name.lower() == path.name.lower()] or alike
    return same[0] if len(same) == 1 else None
