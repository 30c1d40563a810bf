"""An object as a camera sees it: everything that decides an image, apart from the lighting."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import KW_ONLY, asdict, dataclass, field, fields, replace
from numbers import Integral
from typing import Any, Literal

from explorer.base.errors import InputError
from explorer.mesh.glass import is_glass
from explorer.mesh.mesh import Mesh
from explorer.scene.arrangement import ARRANGED, Arrangement, Glass, shared_variant
from explorer.scene.camera import Camera
from explorer.scene.compass import Compass
from explorer.scene.fingerprint import Fingerprint, mesh_fingerprint
from explorer.scene.source import MeshSource, OpenedMesh

Up = Literal["x", "y", "z", "-x", "-y", "-z"]
Bounces = int | Literal["all"]


@dataclass(frozen=True, eq=False)
class Scene:
    """A scene is quick to make and to copy. Two are equal if their facts and their models' content agree."""

    model: Mesh
    """The mesh as it was opened. `mesh` is what stands in the scene."""
    camera: Camera
    bounces: Bounces = 0
    _: KW_ONLY
    source: MeshSource = field(default_factory=MeshSource)
    up: Up = "y"
    north: float = 0.0
    """Degrees by which north is turned clockwise, seen from above."""
    ground: bool = False
    hidden: tuple[str, ...] = ()
    """The names of the parts that are left out."""
    albedo: float | None = None
    """One albedo everywhere. With None, the file's own."""
    glass: Glass = "opaque"
    """With "clear", the faces of transparent materials are left out, so that light and sight pass."""
    shadowless: tuple[str, ...] = ()
    """The names of the parts that are seen and receive shadows, but cast none."""

    def __post_init__(self) -> None:
        if self.bounces != "all" and not (isinstance(self.bounces, Integral) and self.bounces >= 0):
            raise InputError(f"bounces must be 'all' or a count of 0 or more, not {self.bounces!r}")
        Compass(self.up, self.north)  # It refuses an axis or an angle that is none.
        object.__setattr__(self, "hidden", tuple(sorted(set(self.hidden))))
        object.__setattr__(self, "shadowless", tuple(sorted(set(self.shadowless))))

    @staticmethod
    def of_arranged(mesh: Mesh, camera: Camera, bounces: Bounces = 0) -> Scene:
        """The scene in which `mesh` stands, by its own record of how it was arranged."""
        with suppress(InputError):
            scene = Scene(mesh.subject, camera, bounces, **asdict(Arrangement.made(mesh)))
            if mesh_fingerprint(scene.mesh) == mesh_fingerprint(mesh):
                return scene
        return Scene(mesh, camera, bounces)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Scene):
            return NotImplemented
        if self._facts != other._facts:
            return False
        return self.model is other.model or mesh_fingerprint(self.model) == mesh_fingerprint(other.model)

    def __hash__(self) -> int:
        return hash(self._facts)

    @property
    def shape(self) -> Mesh:
        """The model as the `arrangement` makes it."""
        return self.arrangement.of(self.model)

    @property
    def mesh(self) -> Mesh:
        """The `shape` with the scene's albedo. Copies of a scene share it, and all that follows from it."""
        if self.albedo is None:
            return self.shape
        key = self.arrangement, self.albedo
        return shared_variant(self.model, "albedo", key, lambda: self.shape.with_albedo(self.albedo))

    @property
    def arrangement(self) -> Arrangement:
        return Arrangement(**{name: getattr(self, name) for name in ARRANGED})

    @property
    def compass(self) -> Compass:
        return Compass(self.up, self.north)

    @property
    def opened(self) -> OpenedMesh:
        return OpenedMesh(self.model, self.source)

    @property
    def fingerprint(self) -> Fingerprint:
        others = tuple(
            (one.name, getattr(self, one.name))
            for one in fields(self)
            if one.name not in _FINGERPRINTED and getattr(self, one.name) != one.default
        )
        return Fingerprint(mesh_fingerprint(self.mesh), self.camera, self.bounces, others)

    def resized(self, size: int | tuple[int, int]) -> Scene:
        """With another number of pixels, as a side or as (width, height). The camera does not move."""
        return replace(self, camera=self.camera.resized(size))

    def with_mesh(self, mesh: Mesh) -> Scene:
        """With `mesh` standing in it just as it is, such as a coarse copy. The other facts stay."""
        plain: dict[str, Any] = asdict(Arrangement()) | {"up": self.up}
        return replace(self, model=mesh, source=MeshSource(), albedo=None, **plain)

    def reopened(self, opened: OpenedMesh) -> Scene:
        """With another version of the model, which may have other parts."""
        names = set(opened.mesh.origin.part_names)
        hidden = names.intersection(self.hidden)
        if hidden == names:
            hidden = set()
        shadowless = tuple(names.intersection(self.shadowless))
        scene = replace(
            self, model=opened.mesh, source=opened.source, hidden=tuple(hidden), shadowless=shadowless
        )
        return replace(scene, glass="opaque") if self.glass == "clear" and scene._is_all_glass else scene

    @property
    def _is_all_glass(self) -> bool:
        return bool(is_glass(Arrangement(hidden=self.hidden).of(self.model)).all())

    @property
    def _facts(self) -> tuple[object, ...]:
        return tuple(getattr(self, name) for name in FACTS)


FACTS = tuple(one.name for one in fields(Scene) if one.name not in ("model", "source"))
"""What can be set about a scene once its model is open. Options and a study take these by name."""
_FINGERPRINTED = ("model", "source", "camera", "bounces", "north", "albedo", *ARRANGED)
"""These have a place in the fingerprint, or show in its mesh, or only say where a lighting points."""
