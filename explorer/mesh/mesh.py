"""The frozen triangle mesh."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np

from explorer.base.arrays import Array, lengths, read_only, unit
from explorer.base.cached import Cache, cached
from explorer.base.errors import InputError
from explorer.mesh.albedo import DEFAULT_ALBEDO, Albedo
from explorer.mesh.corrections import Correction
from explorer.mesh.edges import Edges, back_to_back, edge_table
from explorer.mesh.file_record import FileNormals, MendedPlaces
from explorer.mesh.material_options import AS_DEFAULT, MaterialOptions
from explorer.mesh.parts import listed
from explorer.mesh.rays import LIFT, RayTracer
from explorer.mesh.shape_repairs import ShapeRepair


@dataclass(frozen=True, eq=False)
class Origin:
    """Where a mesh came from, and what was done to it on the way."""

    name: str
    file_faces: Array
    """(F,): the number in the file, from 0, of the face that each triangle is part of."""
    flipped: Array
    """(F,) bool: wound the other way than in the file."""
    triangles_in_file: int
    repairs: tuple[str, ...] = ()
    """One sentence each, warnings included."""
    orientation_guessed: bool = False
    path: Path | None = None
    part_names: tuple[str, ...] = ()
    """The file's objects, groups, solids or nodes, all distinct. Without any, the mesh is one part."""
    parts: Array = field(default_factory=lambda: np.empty(0, np.int32))
    """(F,) int32: each triangle's place in `part_names`."""
    up: str | None = None
    """The axis that the file or its format says is up, such as "y" or "-z"."""
    warnings: tuple[str, ...] = ()
    """Those of `repairs` that can change a result."""
    subject: Mesh | None = None
    """The mesh as opened, once parts are hidden or a ground is added. A ground's `file_faces` are −1."""
    hidden: tuple[str, ...] = ()
    """The parts of the `subject` that were left out."""
    glass: str = "opaque"
    """With "clear", the transparent faces of the `subject` were left out."""
    shadowless: tuple[str, ...] = ()
    """The parts that are seen and receive shadows, but cast none."""
    transparent: Array | None = None
    """(F,) bool: of a material that the file says lets light through. None if there is no such material."""
    materials: MaterialOptions = AS_DEFAULT
    """Those that it was loaded with."""
    masked_parts: tuple[str, ...] = ()
    """Those whose materials have alpha cut-outs, whether or not they were cut."""
    cut_out: Array | None = None
    """(F,) bool: made by cutting along alpha, or beside such a cut. None if nothing was cut."""
    missing_textures: tuple[str, ...] = ()
    """The pictures that could not be read, as the file names them."""
    ground_axis: str | None = None
    """The up axis by which a ground was added, if one was."""
    moves: tuple[str, ...] = ()
    """How an impostor was brought to a subject's place, step by step."""
    north: float | None = None
    """The file's true north, as `Compass.north` about the file's `up`: degrees clockwise, seen from above."""
    place: tuple[float, float] | None = None
    """The latitude and longitude of the file's site, in degrees north and east."""
    shape_repairs: tuple[ShapeRepair, ...] = ()
    """The repairs that changed which rays pass. If there are none, the surface is the file's own."""
    mended: tuple[MendedPlaces, ...] = ()
    """Where repairs joined edges or removed triangles."""
    wound_wrongly: Array | None = None
    """The file's faces that automatic orientation turns over. None if that has not been asked."""
    file_normals: FileNormals | None = None
    """The vertex normals, if the file has any. Only the search for shading faults reads them."""
    repairs_allowed: bool = True
    """False if it was loaded without such repairs."""
    corrections: tuple[Correction, ...] = ()
    """How earlier releases read its file otherwise."""

    def __post_init__(self) -> None:
        if not self.part_names:
            object.__setattr__(self, "part_names", (self.name,))
            object.__setattr__(self, "parts", np.zeros(len(self.file_faces), np.int32))

    def take(self, faces: Array) -> Origin:
        """For new triangles that lie in these `faces`."""
        return replace(self, **{name: rows[faces] for name, rows in self.by_face.items()})

    @property
    def by_face(self) -> dict[str, Any]:
        """The fields that have a row for each face."""
        names = "file_faces", "flipped", "parts", "transparent", "cut_out"
        return {name: getattr(self, name) for name in names if getattr(self, name) is not None}


@dataclass(frozen=True, eq=False, repr=False)
class Mesh:
    """Welded, oriented triangles. `load` makes one from a file or from arrays.

    `vertices` and all figures are in the file's coordinates. Computations use `points`, the same
    vertices in the *unit frame*: centred, and scaled to fit the unit ball.

    Attributes
    ----------
    vertices : (V, 3) float64
        Positions, in the file's units.
    faces : (F, 3) int32
        Each triangle's vertices, anticlockwise from the front.
    normals : (F, 3) float64
        Unit vectors out of each triangle's front.
    area : float
        In the file's units squared.
    diameter : float
        The largest distance between two vertices, in the file's units.
    closed : bool
        Whether no edge is a border.
    name : str
        The name of the file or the sample.
    repairs : tuple of str
        What loading did or left out, one sentence each.
    warnings : tuple of str
        Those of `repairs` that can change a result.
    albedo : Albedo
        The share of the light that each point reflects, in grey and in colour.
    origin : Origin
        The file's parts, its up axis, its numbers of faces, and the sizes of the repairs.
    """

    vertices: Array
    """(V, 3) float64, each used by some face."""
    faces: Array
    """(F, 3) int32, anticlockwise from the front."""
    albedo: Albedo
    origin: Origin
    shadowless: Array | None = field(default=None, init=False)
    """(F,) bool: the faces of the origin's `shadowless` parts. None if every face casts a shadow."""
    cache: Cache = field(default_factory=Cache, init=False)
    """For what follows from the geometry alone. Copies with another albedo share it."""

    def __post_init__(self) -> None:
        object.__setattr__(self, "vertices", read_only(np.array(self.vertices, np.float64, order="C")))
        object.__setattr__(self, "faces", read_only(np.array(self.faces, np.int32, order="C")))
        if names := set(self.origin.shadowless):
            faces = np.array([name in names for name in self.origin.part_names])[self.origin.parts]
            object.__setattr__(self, "shadowless", read_only(faces) if faces.any() else None)

    @staticmethod
    def unrepaired(vertices: Array, faces: Array, name: str = "mesh") -> Mesh:
        """Triangles exactly as given."""
        count = len(faces)
        origin = Origin(name, np.arange(count), np.zeros(count, bool), count)
        return Mesh(vertices, faces, Albedo.uniform(DEFAULT_ALBEDO, count), origin)

    def __repr__(self) -> str:
        return f"<Mesh {self.name!r}, {len(self.faces):,} triangles>"

    def with_albedo(self, albedo: float | None) -> Mesh:
        """The same shape with one albedo everywhere; with None, this mesh."""
        if albedo is None:
            return self
        if not 0 < albedo <= 1:
            raise InputError(f"albedo must be above 0 and at most 1, not {albedo}")
        copy = replace(self, albedo=Albedo.uniform(albedo, len(self.faces)))
        object.__setattr__(copy, "cache", self.cache)
        return copy

    @property
    def name(self) -> str:
        return self.origin.name

    @property
    def repairs(self) -> tuple[str, ...]:
        return self.origin.repairs

    @property
    def warnings(self) -> tuple[str, ...]:
        return self.origin.warnings

    @property
    def subject(self) -> Mesh:
        """What a camera frames: neither a ground nor hiding a part moves it."""
        return self.origin.subject or self

    @cached
    def casts(self) -> Array:
        """(F,) bool: the faces that cast shadows."""
        return np.ones(len(self.faces), bool) if self.shadowless is None else ~self.shadowless

    def check_casts_shadows(self) -> None:
        """For the theorems and the proofs, which take every face to block the light."""
        if self.shadowless is not None:
            raise InputError(
                f"{self.name}: the theorems and proofs need every part to cast a shadow, so let "
                f"{listed(self.origin.shadowless)} cast one, or hide it"
            )

    @cached
    def centre(self) -> Array:
        return (self.vertices.min(axis=0) + self.vertices.max(axis=0)) / 2

    @cached
    def radius(self) -> float:
        return float(lengths(self.vertices - self.centre).max())

    @cached
    def points(self) -> Array:
        return self.unit_from_file(self.vertices)

    def unit_from_file(self, positions: Array) -> Array:
        return (positions - self.centre) / self.radius

    def file_from_unit(self, positions: Array) -> Array:
        return positions * self.radius + self.centre

    def points_at(self, faces: Array, weights: Array) -> Array:
        """(N, 3) in the unit frame: the points with barycentric `weights` (N, 3) on `faces` (N,)."""
        return np.einsum("nc,ncx->nx", weights, self.points.take(self.faces.take(faces, axis=0), axis=0))

    @cached
    def _area_vectors(self) -> Array:
        a, b, c = (self.points[self.faces[:, k]] for k in range(3))
        return np.cross(b - a, c - a) / 2

    @cached
    def normals(self) -> Array:
        """(F, 3) unit face normals."""
        return unit(self._area_vectors)

    @cached
    def face_areas(self) -> Array:
        """(F,) in the file's units."""
        return lengths(self._area_vectors) * self.radius**2

    @cached
    def area(self) -> float:
        return float(self.face_areas.sum())

    @cached
    def diameter(self) -> float:
        """The largest distance between two vertices."""
        from explorer.mesh.diameter import diameter

        return diameter(self.points) * self.radius

    @cached
    def edges(self) -> Edges:
        return edge_table(self.faces)

    @cached
    def closed(self) -> bool:
        """Whether no edge is a border."""
        return bool((self.edges.face_counts > 1).all())

    @cached
    def rays(self) -> RayTracer:
        """Ray queries in the unit frame."""
        # A sheet stored in both windings is parted by a hair, so that a ray meets the side that faces it.
        doubled = back_to_back(self.edges, self.normals)
        parted = self.points[self.faces[doubled]] + LIFT / 4 * self.normals[doubled, None]
        faces = self.faces.copy()
        faces[doubled] = len(self.points) + np.arange(3 * len(doubled)).reshape(-1, 3)
        return RayTracer(np.concatenate([self.points, parted.reshape(-1, 3)]), faces, self.shadowless)

    def ray_origins(self, faces: Array, weights: Array) -> Array:
        """(N, 3) float32 in the unit frame: surface points, lifted clear of their own faces."""
        return (self.points_at(faces, weights) + LIFT * self.normals[faces]).astype(np.float32)
