"""The meshes that play the paper's objects, each before its camera."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from explorer.base.cached import Cache
from explorer.base.errors import InputError
from explorer.base.progress import SILENT, Progress
from explorer.imaging.camera import Camera
from explorer.imaging.renderer import Renderer
from explorer.mesh.load import load
from explorer.mesh.mesh import Mesh
from explorer.mesh.samples import SAMPLES, Sample
from explorer.report.plan import ROLES
from explorer.study.source import open_mesh

FACES = tuple(name for name in SAMPLES if name.startswith("face"))
_TRIAL_SIDE = 40


class Choice(NamedTuple):
    """What the user gave for a role. A sample has its own up and view; a file has y and (0, 0)."""

    source: str | None = None
    up: str | None = None
    view: tuple[float, float] | None = None


@dataclass(frozen=True, eq=False)
class Actor:
    role: str
    mesh: Mesh
    sample: str | None
    up: str
    view: tuple[float, float]
    light: tuple[float, float]
    """Azimuth and elevation from the camera, for pictures."""
    cache: Cache = field(default_factory=Cache)

    @property
    def title(self) -> str:
        return self.role.capitalize()

    def renderer(self, side: int, progress: Progress = SILENT) -> Renderer:
        camera = Camera.framing(self.mesh, self.view, self.up, size=side)
        return self.cache.get(side, lambda: Renderer(self.mesh, camera, 0, progress.part(0, 0)))


@dataclass(frozen=True, eq=False)
class Cast:
    actors: tuple[Actor, ...]
    """In the order of `ROLES`."""
    impostors: tuple[Mesh, ...]

    @property
    def face(self) -> Actor:
        return next(actor for actor in self.actors if actor.role == "face")


def _actor(role: str, source: str, up: str | None, view: tuple[float, float] | None) -> Actor:
    mesh, origin = open_mesh(source)
    preset = SAMPLES[origin.sample] if origin.sample else Sample(mesh.name, mesh.name, "")
    actor = Actor(role, mesh, origin.sample, up or preset.up, view or preset.view, preset.light)
    actor.renderer(_TRIAL_SIDE)  # Refuses a mesh of which the camera sees nothing.
    return actor


def open_cast(choices: Mapping[str, Choice], impostors: Sequence[str], for_roc: bool) -> Cast:
    """Every mesh is opened and looked at now, so that no experiment stops at a bad one."""
    actors = {}
    for role, sample in ROLES.items():
        source, up, view = choices.get(role, Choice())
        try:
            actors[role] = _actor(role, sample if source is None else source, up, view)
        except InputError as error:
            raise InputError(f"--{role}: {error}") from error
    face = actors["face"]
    if for_roc and not impostors:
        if face.sample not in FACES:
            raise InputError(
                "--face: the ROC experiment needs an --impostor in this face's coordinates; "
                "name one, or choose the other experiments with --only"
            )
        impostors = [name for name in FACES if name != face.sample]
    return Cast(tuple(actors.values()), tuple(_impostor(source, face) for source in impostors))


def _impostor(source: str, face: Actor) -> Mesh:
    try:
        mesh = load(source)
    except InputError as error:
        raise InputError(f"--impostor: {error}") from error
    try:
        Renderer(mesh, face.renderer(_TRIAL_SIDE).camera)
    except InputError as error:
        raise InputError(f"--impostor: {error}; it must be in the coordinates of --face") from error
    return mesh
