"""The paper's ROC experiment: models of one subject, against its own images and impostors'."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from explorer.base.arrays import Array
from explorer.base.blas import one_blas_thread
from explorer.base.cached import cached
from explorer.base.errors import InputError
from explorer.base.parallel import chunks, each
from explorer.base.progress import SILENT, Progress
from explorer.cones.angles import angles_between
from explorer.cones.cone import Cone, check_size
from explorer.cones.dictionary import unit_rows
from explorer.cones.light_sets import random_lights
from explorer.cones.reduction.reduce import reduce_cone
from explorer.cones.reduction.unit_columns import check_gamma, check_shape
from explorer.cones.subject import ConeRenderer, LightChoice
from explorer.rendering.renderer import Renderer
from explorer.scene.placing import placing_note
from explorer.verification.impostors import impostor_scene
from explorer.verification.verifier import Verifier

if TYPE_CHECKING:
    from explorer.mesh.mesh import Mesh

LIGHTINGS = {"uniform": (-1.0, 1.0), "extreme": (-0.1, 0.4)}
"""The range of u·c, with c pointing at the camera."""
COMPONENTS = 9
DEFAULT_PROOFS = 400


@dataclass(frozen=True, eq=False)
class Trials:
    """The test images under one kind of lighting."""

    images: Array
    """(N, H, W) float32."""
    lights: Array
    """(N, 3) in the meshes' coordinates."""
    who: Array
    """(N,): 0 for the subject, and from 1 for the impostors."""

    def fewer(self, count: int) -> Trials:
        """About so many: the same share of each mesh's, and at least one."""
        groups = [np.flatnonzero(self.who == one) for one in np.unique(self.who)]
        kept = np.concatenate(
            [group[: max(round(len(group) * count / len(self.who)), 1)] for group in groups]
        )
        return Trials(self.images[kept], self.lights[kept], self.who[kept])


@dataclass(frozen=True, eq=False)
class Failure:
    image: Array
    light: Array
    who: int
    angle: float


@dataclass(frozen=True, eq=False)
class OperatingPoint:
    threshold: float
    """Degrees."""
    false_rate: float
    """The share of the impostors' images that is accepted."""
    true_rate: float
    rejected: tuple[Failure, ...]
    """Some of the subject's images that are rejected, the worst first."""
    accepted: tuple[Failure, ...]
    """Some of the impostors' images that are accepted, the worst first."""


@dataclass(frozen=True, eq=False)
class RocCurve:
    model: str
    """C1, C2, C3, C4, S, or C for the cone of all lights."""
    description: str
    lighting: str
    trials: Trials
    angles: Array
    """(N,) degrees from each trial to the model."""

    @cached
    def points(self) -> Array:
        """(3, T) rows: threshold, false rate and true rate, from accepting nothing to accepting all."""
        thresholds = np.unique(self.angles)
        rates = [
            np.searchsorted(np.sort(self.angles[group]), thresholds, side="right") / group.sum()
            for group in (self.trials.who > 0, self.trials.who == 0)
        ]
        return np.column_stack([[-np.inf, 0, 0], [thresholds, *rates]])

    @property
    def area(self) -> float:
        """Estimated: the chance that an image of the subject is nearer than one of an impostor."""
        _, false, true = self.points
        return float(np.diff(false) @ (true[1:] + true[:-1]) / 2)

    def near(self, false_rate: float, true_rate: float, most: int = 8) -> OperatingPoint:
        """The curve's point nearest to a click, with up to `most` failures of each kind."""
        _, false, true = self.points
        threshold, false, true = self.points[
            :, np.hypot(false - false_rate, true - true_rate).argmin()
        ].tolist()
        order = np.argsort(self.angles, kind="stable")
        passed = self.angles[order] <= threshold
        genuine = self.trials.who[order] == 0
        rejected = order[genuine & ~passed][::-1]
        accepted = order[passed & ~genuine]
        return OperatingPoint(
            threshold, false, true, self._failures(rejected, most), self._failures(accepted, most)
        )

    def _failures(self, ranked: Array, most: int) -> tuple[Failure, ...]:
        """From all down the list, since the very worst are near twins."""
        trials = self.trials
        chosen = ranked[np.linspace(0, len(ranked) - 1, min(most, len(ranked))).round().astype(int)]
        return tuple(
            Failure(trials.images[k], trials.lights[k], int(trials.who[k]), float(self.angles[k]))
            for k in chosen
        )


@dataclass(frozen=True, eq=False)
class Roc:
    names: tuple[str, ...]
    """The subject's, then the impostors': what `who` counts."""
    curves: tuple[RocCurve, ...]
    reduced: Cone | None = None
    """C2"""
    notes: tuple[str, ...] = ()
    """On the impostors that were moved to the subject's place."""

    def curve(self, model: str, lighting: str) -> RocCurve:
        return next(curve for curve in self.curves if (curve.model, curve.lighting) == (model, lighting))

    def nearest_curve(self, lighting: str, false_rate: float, true_rate: float) -> RocCurve:
        """The one that a click on the axes of this lighting means."""
        return min(
            (curve for curve in self.curves if curve.lighting == lighting),
            key=lambda curve: np.hypot(curve.points[1] - false_rate, curve.points[2] - true_rate).min(),
        )


def roc_experiment(
    subject: ConeRenderer,
    impostors: Sequence[Mesh],
    lights: LightChoice = "grid2592",
    gamma: float | None = 0.11,
    positives: int = 1000,
    negatives: int = 3000,
    seed: int = 0,
    progress: Progress = SILENT,
    proofs: int = DEFAULT_PROOFS,
    align: bool = False,
) -> Roc:
    """The impostors stand in the subject's place, fitted to it if `align`. With no `gamma`, C2 is left out.

    Under each lighting, `proofs` of the images are also tried against the cone of all lights. Previews a
    `Roc` after each model.
    """
    if not impostors or min(positives, negatives) < 1:
        raise InputError("the experiment needs an impostor, and images of both kinds")
    check_size(subject.shape, positives + negatives, "the test images")
    directions = subject.lights(lights)
    if gamma is not None:
        check_gamma(gamma)
        check_shape(subject.pixels, len(directions) + (subject.ambient > 0))
    proving = progress.part(0.7, 1)
    progress = progress.part(0, 0.7 if proofs else 1, on_preview=progress.on_preview)
    placing = progress.part(0, 0, "Placing the impostors")
    everyone = [subject, *(_impostor(subject, mesh, align, placing) for mesh in impostors)]
    counts = [positives, *(len(part) for part in np.array_split(range(negatives), len(impostors)))]
    trials = _trials(everyone, counts, seed, progress.part(0, 0.35, "Rendering test images"))
    full = subject.cone(directions, progress.part(0.35, 0.45, "Rendering the subject's cone"))
    names = tuple(one.renderer.mesh.name for one in everyone)
    curves = list[RocCurve]()
    notes = tuple(filter(None, (placing_note(one.renderer.mesh) for one in everyone)))

    def score(
        model: str,
        description: str,
        angles: Callable[[Array, Progress], Array],
        step: Progress,
        most: int | None = None,
    ) -> None:
        for k, (lighting, every) in enumerate(trials.items()):
            tried = every if most is None else every.fewer(most)
            found = angles(
                tried.images.reshape(len(tried.who), -1), step.part(k / 2, (k + 1) / 2, f"Testing {model}")
            )
            curves.append(RocCurve(model, description, lighting, tried, found))
        curves.sort(key=lambda curve: curve.model)
        progress.preview(Roc(names, tuple(curves), notes=notes))

    score("C1", f"{len(directions)} lights", full.solver.angles, progress.part(0.45, 0.52))
    for model, name, start in (("C3", "yale19", 0.52), ("C4", "yale64", 0.54)):
        few = subject.lights(name)
        cone = subject.cone_of(few, subject.images(few, progress.part(start, start)))
        score(model, f"{len(few)} lights", cone.solver.angles, progress.part(start, start + 0.02))
    score(
        "S", f"{COMPONENTS} components", _subspace_angles(np.asarray(full.images)), progress.part(0.56, 0.58)
    )
    reduced = None
    if gamma is not None:
        reduced = reduce_cone(full, gamma, progress=progress.part(0.58, 0.92, "Reducing the cone"))[0]
        score("C2", f"reduced, γ = {gamma:g}", reduced.solver.angles, progress.part(0.92, 1))
    if proofs:
        try:
            angles = _proven_angles(full, proving.part(0, 0.5))
        except InputError as error:
            notes += (f"The cone of all lights is left out: {error}.",)
        else:
            score("C", "all lights", angles, proving.part(0.5, 1), proofs)
    return Roc(names, tuple(curves), reduced, notes)


def _proven_angles(cone: Cone, progress: Progress) -> Callable[[Array, Progress], Array]:
    """The upper ends of certified intervals, which real lightings reach."""
    if cone.bounces:
        raise InputError("so many proofs with interreflection would take minutes")
    _, prover, unproven = Verifier(cone).prepare(progress)
    if prover is None:
        raise InputError(unproven)
    full = prover.full_cone(0)

    def angle(row: Array) -> float:
        return full.prove(row.reshape(cone.shape), 90).high if row.any() else 0.0

    def angles(rows: Array, progress: Progress) -> Array:
        with one_blas_thread():
            return np.array(each(angle, list(rows), progress))

    return angles


def _impostor(subject: ConeRenderer, mesh: Mesh, align: bool, progress: Progress) -> ConeRenderer:
    scene = impostor_scene(mesh, subject.renderer.scene, align, progress)
    return ConeRenderer(Renderer(scene, progress), subject.ambient)


def _trials(
    everyone: list[ConeRenderer], counts: list[int], seed: int, progress: Progress
) -> dict[str, Trials]:
    rng = np.random.default_rng(seed)
    who = np.repeat(np.arange(len(counts)), counts)
    camera = everyone[0].renderer.camera
    trials = {}
    edges = np.cumsum([0, *counts]) / len(who)
    for k, (lighting, band) in enumerate(LIGHTINGS.items()):
        lights = random_lights(len(who), rng, band) @ camera.axes
        half = progress.part(k / 2, (k + 1) / 2)
        images = [
            one.images(lights[who == j], half.part(edges[j], edges[j + 1]), np.float32)
            for j, one in enumerate(everyone)
        ]
        trials[lighting] = Trials(np.concatenate(images).reshape(-1, *camera.shape), lights, who)
    return trials


def _subspace_angles(images: Array) -> Callable[[Array, Progress], Array]:
    """To the span of the leading singular vectors. A subspace passes through 0, so no mean is taken out."""
    from scipy.sparse.linalg import svds

    small = min(images.shape) <= 4 * COMPONENTS
    images = unit_rows(images.T)[0].T  # The test is of angles, in which a dim image counts as much.
    start = np.ones(min(images.shape))
    basis = (np.linalg.svd(images, full_matrices=False) if small else svds(images, COMPONENTS, v0=start))[0]
    basis = basis[:, :COMPONENTS]

    def angles(rows: Array, progress: Progress) -> Array:
        progress(0.0)
        blocks = (unit_rows(rows[block])[0] for block in chunks(len(rows), 256))
        return np.concatenate([angles_between(units, units @ basis @ basis.T) for units in blocks])

    return angles
