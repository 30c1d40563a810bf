"""Lesson files: versioned TOML, which is only ever parsed. docs/reference/lesson-files.md has the layout."""

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache
from pathlib import Path, PureWindowsPath
from typing import Annotated, Any, TypeVar

import msgspec
from msgspec import Meta, Struct, field
from msgspec.structs import fields, replace

from explorer.app.lessons.claims import QUANTITIES, Claim
from explorer.app.lessons.step_control import StepControl
from explorer.app.lessons.step_setup import EVERY_PANEL, StepSetup
from explorer.app.lessons.study_settings import Table, check_keys, merged
from explorer.app.lessons.text import paragraphs_of
from explorer.app.study.study import StudyContents
from explorer.base.bundled import RESOURCES
from explorer.base.errors import InputError
from explorer.io.meshes.opening import open_mesh
from explorer.io.meshes.samples import SAMPLES
from explorer.io.text import read_text
from explorer.scene.generated_skies import SKY_NAMES
from explorer.scene.source import OpenedMesh

LESSON_SUFFIXES = (".toml",)
FORMAT = "gnomon-lesson"
VERSION = 3
_LARGEST_FILE = 1_000_000
# Version 1 was written for a window that put nothing away, so its text may speak of any panel.
_SHOWN_BY_VERSION = {1: {"show": sorted(EVERY_PANEL)}}
TOPICS = {
    "Shadows": (1, 2, 3),
    "Bounds and cones": (4, 5, 6),
    "Verification": (7, 8),
    "Any lighting": (9, 10, 11),
    "Shadow maps": (12,),
}
"""The bundled lessons' numbers, in the order of a course. A lesson keeps its number for good."""
_FILE_KEYS = re.compile(r"(\w+_)?file|photos|mask")
_MESH_KEYS = ("other_mesh", "impostor")
_Setup = TypeVar("_Setup", bound=StepSetup)

Title = Annotated[str, Meta(min_length=1, max_length=80)]
Prose = Annotated[str, Meta(max_length=4000)]


class LessonStep(StepSetup, frozen=True, kw_only=True):
    title: Title
    text: Prose
    task: Prose = field(default="", name="try")
    claims: dict[str, Claim] = field(default_factory=dict, name="claim")
    controls: Annotated[tuple[StepControl, ...], Meta(max_length=3)] = ()
    inherit: bool = True
    """Whether [scene] applies to it."""

    @property
    def prose(self) -> dict[str, str]:
        """Under the names that the fields have in the file."""
        return {"text": self.text, "try": self.task}


class _Record(Struct, forbid_unknown_fields=True):
    format: str
    version: int
    title: Title
    step: Annotated[list[dict[str, Any]], Meta(min_length=1, max_length=100)]
    scene: dict[str, Any] = {}


@dataclass(frozen=True)
class Lesson:
    path: Path
    title: str
    steps: tuple[LessonStep, ...]

    def place(self, index: int) -> str:
        return f"{self.path}: step {index + 1}"

    def contents(self, index: int, opened: OpenedMesh | None = None) -> StudyContents:
        """The study that a step sets up. `opened` is its mesh, if that is at hand."""
        step = self.steps[index]
        with naming(self.place(index), "mesh"):
            opened = opened or open_mesh(step.mesh, step.orientation, step.repairs)
        with naming(self.place(index)):
            return step.contents(opened)


@cache
def bundled_lessons() -> tuple[Lesson, ...]:
    """In the order of their numbers."""
    paths = sorted((RESOURCES / "lessons").glob("*.toml"), key=lambda path: int(path.name.partition("-")[0]))
    return tuple(load_lesson(path) for path in paths)


def course() -> tuple[Lesson, ...]:
    """The bundled lessons in the order in which they are taught."""
    return tuple(bundled_lessons()[number - 1] for numbers in TOPICS.values() for number in numbers)


def is_lesson(path: Path) -> bool:
    return path.suffix.lower() in LESSON_SUFFIXES


def find_lesson(argument: str) -> tuple[Lesson, int]:
    """The lesson that N or FILE names, and the index of the step that an ending :STEP names."""
    name, step = found.groups() if (found := re.fullmatch(r"(.+):([0-9]{1,9})", argument)) else (argument, 1)
    if re.fullmatch(r"[0-9]{1,9}", name):
        if not 1 <= int(name) <= len(bundled_lessons()):
            raise InputError(f"--lesson: there are lessons 1 to {len(bundled_lessons())}, and no {name}")
        lesson = bundled_lessons()[int(name) - 1]
    else:
        lesson = load_lesson(name)
    if not 1 <= int(step) <= len(lesson.steps):
        raise InputError(f"--lesson: {name} has steps 1 to {len(lesson.steps)}, and no {step}")
    return lesson, int(step) - 1


def load_lesson(path: str | Path) -> Lesson:
    path = Path(path).absolute()
    return parse_lesson(lesson_text(path), path)


def lesson_text(path: Path) -> str:
    return read_text(path, _LARGEST_FILE)


def parse_lesson(text: str, path: Path) -> Lesson:
    """The lesson that `text` would be if it were saved as `path`."""
    record = _record(text, path)
    with naming(f"{path}: [scene]"):
        setup_from(record.scene, StepSetup)
    steps = []
    for number, given in enumerate(record.step, 1):
        scene = record.scene if given.get("inherit", True) else {}
        table = merged(_SHOWN_BY_VERSION.get(record.version, {}) | scene, given)
        steps.append(_step(table, path.parent, f"{path}: step {number}"))
    return Lesson(path, record.title, tuple(steps))


@contextmanager
def naming(place: str, name: str = "") -> Iterator[None]:
    """A fault in the block is refused in one line that begins with the place and the field's name."""
    try:
        yield
    except (msgspec.ValidationError, InputError) as error:
        cause, _, inner = " ".join(str(error).split()).partition(" - at `$")
        cause = cause.replace("Object contains unknown", "there is no").replace(" | null", "")
        cause = cause.replace("Object missing required", "it needs the").replace("enum value", "choice")
        name = (name + inner.rstrip("`")).replace(": .", ": ").lstrip(".").rstrip(": ")
        raise InputError(": ".join(part for part in (place, name, cause) if part)) from error


def _record(text: str, path: Path) -> _Record:
    try:
        raw: Any = msgspec.toml.decode(text)
    except (ValueError, msgspec.DecodeError, RecursionError) as error:
        hint = "; put text with formulas between ''' marks" if "\\" in str(error) else ""
        raise InputError(f"{path}: this is not valid TOML: {error}{hint}") from error
    if raw.get("format") != FORMAT:
        raise InputError(f'{path}: this is not a lesson, which begins with format = "{FORMAT}"')
    if raw.get("version", VERSION) not in range(1, VERSION + 1):
        raise InputError(
            f"{path}: the lesson has format version {raw['version']!r}, and this Gnomon reads versions "
            f"1 to {VERSION}"
        )
    with naming(str(path)):
        return msgspec.convert(raw, _Record)


def _step(raw: dict[str, Any], folder: Path, place: str) -> LessonStep:
    # One by one, since msgspec would not say which entry of a table is at fault.
    for name, claim in claims.items() if isinstance(claims := raw.get("claim"), dict) else ():
        with naming(place, f"claim.{name}"):
            msgspec.convert(claim, Claim)
    with naming(place):
        step = setup_from(raw, LessonStep)
    for control in step.controls:
        for value in control.stops:
            with naming(place, f"controls: {control.label}: "):
                _ = setup_from(merged(raw, control.keys(value)), LessonStep).cone_options
    for name in step.claims:
        with naming(place, f"claim.{name}"):
            _check_measured(name, step)
    for name, text in step.prose.items():
        with naming(place, name):
            paragraphs_of(text)
    with naming(place, "cones"):
        impostors = [_mesh(name, folder) for name in step.cone_options.impostors]
        cones = _with_files(step.cones, folder) | {"impostors": impostors}
    with naming(place):
        study = _with_files(step.study, folder)
    with naming(place):
        step.check_sizes()
    with naming(place, "environment"):
        is_file = step.environment not in ("", *SKY_NAMES)
        environment = _beside(step.environment, folder, "a bundled sky") if is_file else step.environment
    with naming(place, "mesh"):
        return replace(step, mesh=_mesh(step.mesh, folder), cones=cones, environment=environment, study=study)


def _check_measured(name: str, step: LessonStep) -> None:
    if name not in QUANTITIES:
        raise InputError(f"there is no such quantity; there are {', '.join(QUANTITIES)}")
    if not step.panel.startswith(panel := QUANTITIES[name].panel):
        raise InputError(f'this is measured only where panel begins with "{panel}"')
    if name.startswith("probe_") and step.probe is None:
        raise InputError("this needs a probe")
    if (view := QUANTITIES[name].view) and step.staged_view != view:
        wanted = 'image_view = "sum"' if view == "sum" else "harmonics"
        raise InputError(f'this needs stage = "image", with {wanted}')
    if name == "negative_share" and step.harmonics == "off":
        raise InputError("this needs harmonics")
    if name == "light_count_error" and not (step.environment and step.map == "lights"):
        raise InputError('this needs an environment, and map = "lights"')


def setup_from(raw: Table, kind: type[_Setup]) -> _Setup:
    """Whatever is no field of a step is taken for a key of a study."""
    own = {one.encode_name for one in fields(kind)} - {"study"}
    study = {name: value for name, value in raw.items() if name not in own}
    check_keys(study)
    return msgspec.convert({name: raw[name] for name in raw if name in own} | {"study": study}, kind)


def with_each_file(table: Table, change: Callable[[str], str]) -> Table:
    """With a `change` to the name of each file, at any depth. Samples stay as they are."""

    def changed(key: str, value: Any) -> Any:
        if isinstance(value, dict):
            return with_each_file(value, change)
        if not (isinstance(value, str) and value):
            return value
        is_file = _FILE_KEYS.fullmatch(key) or (key in _MESH_KEYS and value not in SAMPLES)
        return change(value) if is_file else value

    return {key: changed(key, value) for key, value in table.items()}


def _with_files(table: Table, folder: Path) -> Table:
    return with_each_file(table, lambda name: _beside(name, folder))


def _mesh(name: str, folder: Path) -> str:
    if not name:
        raise InputError("name a sample, or a file beside the lesson")
    return name if name in SAMPLES else _beside(name, folder)


def _beside(name: str, folder: Path, bundled: str = "a sample") -> str:
    """A lesson reaches only into its own folder, so it travels whole and opens nothing else."""
    given = PureWindowsPath(name)  # This reads both kinds of slash.
    if given.anchor or ".." in given.parts:
        raise InputError(f"{name} must be in the lesson's folder, and named from there")
    path = folder.joinpath(*given.parts)
    try:
        path.stat()
    except (OSError, ValueError) as error:
        raise InputError(f"{name} is neither {bundled} nor a file beside the lesson") from error
    return str(path)
