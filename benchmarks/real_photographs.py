"""The trials on real photographs that `python -m benchmarks.photographs folder FOLDER` runs.

A folder holds NAME.ply, and photographs NAME_*.png with their cameras NAME_*.json. Those in which something
hides a part of the object are in its subfolder `occluded`.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np

from explorer.base.srgb import luminance
from explorer.io.camera_file import read_camera
from explorer.io.meshes.load import load
from explorer.mesh.albedo import DEFAULT_ALBEDO, Albedo
from explorer.mesh.mesh import Mesh
from explorer.scene.camera import Camera
from explorer.verification.photographs.alignment import rough_angle
from explorer.verification.photographs.by_hand import PoseHandle
from explorer.verification.photographs.photograph import Photograph, read_photograph

_PATCHES = 12
"""Of so many places in a photograph, the one that is nearest to the cone is tried."""
_WIDTHS = 1.1, 1.25, 1.5


class Trial(NamedTuple):
    kind: str
    mesh: Mesh
    photograph: Photograph
    camera: Camera
    is_genuine: bool = False


@dataclass(frozen=True, eq=False)
class Shot:
    subject: str
    meshes: dict[str, Mesh]
    photograph: Photograph
    camera: Camera
    state: str
    """Nothing, or that it is partly hidden."""
    rng: np.random.Generator

    @property
    def mesh(self) -> Mesh:
        return self.meshes[self.subject]

    def own(self) -> Iterator[Trial]:
        yield Trial(self.subject + self.state, self.mesh, self.photograph, self.camera, True)

    def untextured(self) -> Iterator[Trial]:
        plain = self.mesh.with_albedo(DEFAULT_ALBEDO)
        yield Trial(f"{self.subject}{self.state}, untextured", plain, self.photograph, self.camera, True)

    def others(self) -> Iterator[Trial]:
        for other in self._others:
            yield Trial("another object", _placed(other, self.mesh), self.photograph, self.camera)

    def painted(self) -> Iterator[Trial]:
        for other in self._others:
            kind = "another object in the subject's colour"
            yield Trial(kind, _painted(other, self.mesh), self.photograph, self.camera)

    def patches(self) -> Iterator[Trial]:
        handle = PoseHandle(self.camera, self.mesh)
        shifts = self.rng.uniform(0.06, 0.94, (_PATCHES, 2)) * self.photograph.shape[::-1] - handle.middle
        places = [handle.shifted(shift) for shift in shifts if np.hypot(*shift) > handle.radius]
        decoy = min(places, key=lambda place: rough_angle(self.mesh, self.photograph, place, "any") or 90)
        yield Trial("a patch of clutter", self.mesh, self.photograph, decoy)

    def walls(self) -> Iterator[Trial]:
        """In the subject's colour, unevenly lit and with a camera's noise."""
        rows, columns = np.indices(self.photograph.shape) / max(self.photograph.shape)
        light = np.exp(self.rng.normal() * rows + self.rng.normal() * columns)[..., None]
        wall = light * _mean_colour(self.mesh) * self.rng.normal(1, 0.02, (*self.photograph.shape, 3))
        yield Trial("a blank wall", self.mesh, Photograph.of(wall, self.photograph.name), self.camera)

    def widths(self) -> Iterator[Trial]:
        """Stretched along the picture's rows, where it shows most."""
        across = self.camera.R[0]
        offsets = np.outer((self.mesh.vertices - self.mesh.centre) @ across, across)
        for width in _WIDTHS * (not self.state):
            wide = replace(self.mesh, vertices=self.mesh.vertices + (width - 1) * offsets)
            yield Trial(f"{self.subject}, {width - 1:.0%} too wide", wide, self.photograph, self.camera)

    @property
    def _others(self) -> list[Mesh]:
        return [mesh for name, mesh in self.meshes.items() if name != self.subject]


KINDS: dict[str, Callable[[Shot], Iterator[Trial]]] = {
    kind.__name__: kind
    for kind in (Shot.own, Shot.untextured, Shot.others, Shot.painted, Shot.patches, Shot.walls, Shot.widths)
}


def in_clutter(folder: Path, kinds: Sequence[str], objects: Sequence[str], step: int) -> Iterator[Trial]:
    """On every `step`-th photograph of these `objects`, or of all."""
    meshes = {path.stem: load(path) for path in sorted(folder.glob("*.ply"))}
    for name in objects or meshes:
        paths = [*sorted(folder.glob(f"{name}_*.png")), *sorted(folder.glob(f"occluded/{name}_*.png"))]
        for k, path in list(enumerate(paths))[::step]:
            photograph = replace(read_photograph(path), name=path.stem)
            camera = read_camera(path.with_suffix(".json"), photograph.shape)
            state = ", partly hidden" * (path.parent != folder)
            for kind in kinds:
                rng = np.random.default_rng([k, *name.encode()])
                yield from KINDS[kind](Shot(name, meshes, photograph, camera, state, rng))


@cache
def _placed(mesh: Mesh, subject: Mesh) -> Mesh:
    """At the subject's very place and size, which is harder than `--impostor` makes it."""
    return replace(mesh, vertices=subject.file_from_unit(mesh.points))


@cache
def _painted(mesh: Mesh, subject: Mesh) -> Mesh:
    colours = np.broadcast_to(_mean_colour(subject), (len(mesh.faces), 3, 3))
    return replace(
        _placed(mesh, subject), albedo=Albedo(luminance(colours), colours=colours.astype(np.float32))
    )


def _mean_colour(mesh: Mesh) -> np.ndarray:
    return np.average(mesh.albedo.corner_colours.mean(axis=1), axis=0, weights=mesh.face_areas)
