"""The meshes that stand for the paper's objects, each before its camera."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from explorer.base.cached import Cache
from explorer.base.errors import InputError
from explorer.base.progress import SILENT, Progress
from explorer.io.meshes.load import load
from explorer.io.meshes.opening import open_mesh
from explorer.io.meshes.samples import FACES, SAMPLES, Sample
from explorer.mesh.mesh import Mesh
from explorer.rendering.renderer import Renderer
from explorer.report.plan import EXPERIMENTS, ROLES
from explorer.scene.camera import Camera
from explorer.scene.scene import Scene
from explorer.verification.impostors import impostor_scene

_TRIAL_SIDE = 40


class MeshChoice(NamedTuple):
    """What the user gave for a role. A sample has its own up and view; a file has y and (0, 0)."""

    source: str | None = None
    up: str | None = None
    view: tuple[float, float] | None = None


@dataclass(frozen=True, eq=False)
class ReportMesh:
    role: str
    scene: Scene
    view: tuple[float, float]
    light: tuple[float, float]
    """Azimuth and elevation from the camera, for pictures."""
    cache: Cache = field(default_factory=Cache)

    @property
    def title(self) -> str:
        return self.role.capitalize()

    @property
    def mesh(self) -> Mesh:
        return self.scene.mesh

    def renderer(self, side: int, progress: Progress = SILENT) -> Renderer:
        return self.cache.get(side, lambda: Renderer(self.scene.resized(side), progress.part(0, 0)))


@dataclass(frozen=True, eq=False)
class ReportMeshes:
    models: tuple[ReportMesh, ...]
    """Those that the chosen experiments use, in the order of `ROLES`."""
    impostors: tuple[Mesh, ...]

    @property
    def face(self) -> ReportMesh:
        return next(model for model in self.models if model.role == "face")


def open_report_meshes(
    choices: Mapping[str, MeshChoice], impostors: Sequence[str], experiments: Collection[str]
) -> ReportMeshes:
    """Every mesh that is needed or named is looked at now, so that no experiment stops at a bad one."""
    needed = {role for name in experiments for role in EXPERIMENTS[name].roles}
    named = {role for role, choice in choices.items() if choice.source is not None}
    models = {
        role: _model(role, choices.get(role, MeshChoice()))
        for role in ROLES
        if role in needed | named or (role == "face" and impostors)
    }
    if "roc" in experiments and not impostors:
        impostors = _other_faces(models["face"])
    others = tuple(_impostor(source, models["face"]) for source in impostors)
    used = tuple(model for role, model in models.items() if role in needed)
    return ReportMeshes(used, others if "roc" in experiments else ())


def _model(role: str, choice: MeshChoice) -> ReportMesh:
    try:
        mesh, origin = open_mesh(ROLES[role] if choice.source is None else choice.source)
        preset = SAMPLES[origin.sample] if origin.sample else Sample(mesh.name, mesh.name, "")
        up = choice.up or preset.up
        view = choice.view or preset.view
        scene = Scene(mesh, Camera.framing(mesh, view, up), source=origin, up=up)  # type: ignore[arg-type]
        model = ReportMesh(role, scene, view, preset.light)
        model.renderer(_TRIAL_SIDE)  # Refuses a mesh of which the camera sees nothing.
    except InputError as error:
        raise InputError(f"--{role}: {error}") from error
    return model


def _other_faces(face: ReportMesh) -> list[str]:
    if face.scene.source.sample not in FACES:
        raise InputError(
            "--face: the ROC experiment needs an --impostor; "
            "name one, or choose the other experiments with --only"
        )
    return [name for name in FACES if name != face.scene.source.sample]


def _impostor(source: str, face: ReportMesh) -> Mesh:
    try:
        scene = impostor_scene(load(source), face.renderer(_TRIAL_SIDE).scene)
        Renderer(scene)
    except InputError as error:
        raise InputError(f"--impostor: {error}") from error
    return scene.model
