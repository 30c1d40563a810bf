"""The pose at which the mesh best explains a photograph: a local search, with no promise of the best."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from explorer.base.blas import one_blas_thread
from explorer.base.progress import SILENT, Progress
from explorer.mesh.mesh import Mesh
from explorer.scene.camera import Camera
from explorer.verification.options import DEFAULT_SIZE, Background
from explorer.verification.photographs.colour_gate import gate_for
from explorer.verification.photographs.gbuffer import gbuffer_of
from explorer.verification.photographs.move import MOST_SHIFT, PoseChange
from explorer.verification.photographs.photograph import Photograph
from explorer.verification.photographs.rough_fit import WHOLE, FitProblem, RoughFit, interior
from explorer.verification.photographs.shading import SPACING, Shading, shading_of
from explorer.verification.photographs.view import view_of

_WIDENING = 1.4
"""The view is this much wider than the mesh, which may move in it."""
_SETTLED = 0.003
"""A step that lowers the cost by a smaller share is the last."""
_CLOSE = np.sin(np.radians(4)) ** 2
"""A cost on black that no wrong pose reaches."""
_NEARLY_ALL = 0.98
_MOST_LIGHTS = 12
_LEAST_SHARE = 0.02
_REACHES = SPACING / 2.5, SPACING / 6
"""Radians from each strong light to those that are added around it, in two rounds."""


@dataclass(frozen=True, eq=False)
class Alignment:
    start: Camera
    camera: Camera
    """The photograph's camera at the pose that was found."""
    move: PoseChange
    shading: Shading
    """With more lights around those that were found."""
    is_at_bound: bool


def align(
    mesh: Mesh,
    photograph: Photograph,
    camera: Camera,
    background: Background,
    ambient: float = 0.1,
    size: float = DEFAULT_SIZE,
    progress: Progress = SILENT,
    in_colour: bool = False,
    gated: bool = False,
) -> Alignment:
    """Fit the six parameters of the pose from `camera`, within `move.BOUNDS`. Previews `Camera`s.

    `in_colour` needs a photograph and a mesh that have it. If `gated`, the photograph's colours may also
    rule out pixels that show something else.
    """
    view = view_of(photograph, camera, mesh, background, size, _WIDENING, in_colour or gated)
    shading = shading_of(mesh, progress.part(0, 0.2, "Lighting the mesh"), in_colour)
    problem = FitProblem(shading, view, background, ambient)
    if in_colour:
        problem = _in_own_colour(problem)
    if gated:
        problem = _gated(problem)

    def pose(move: PoseChange) -> Camera:
        moved = move.applied(view.camera, mesh)
        back = camera.R @ view.camera.R.T
        return camera.with_pose(back @ moved.R, back @ moved.t)

    with one_blas_thread():
        search = _search_on_black if background == "black" else _search_in_clutter
        fit = search(problem, progress.part(0.2, 0.7, "Searching for the pose"))
        progress.preview(pose(fit.move))
        fit = _polished(fit, progress.part(0.7, 1, "Refining the pose"))
    shading = replace(fit.problem.shading, albedo=shading.albedo)
    return Alignment(camera, pose(fit.move), fit.move, shading, fit.move.is_at_bound)


def rough_angle(
    mesh: Mesh,
    photograph: Photograph,
    camera: Camera,
    background: Background,
    ambient: float = 0.1,
    size: float = DEFAULT_SIZE,
) -> float | None:
    """An estimate in degrees at this pose, in a few milliseconds. None if no pixel there holds any light."""
    view = view_of(photograph, camera, mesh, background, size)
    return FitProblem(shading_of(mesh), view, background, ambient).fit(PoseChange()).angle


def closely_lit(problem: FitProblem, progress: Progress = SILENT) -> Shading:
    """The problem's shading, with more lights around those that explain its view. The pose stays."""
    for k, reach in enumerate(_REACHES):
        shading = _refined(problem.fit(PoseChange()), reach, progress.part(k / 2, (k + 1) / 2))
        problem = replace(problem, shading=shading)
    return problem.shading


def _gated(problem: FitProblem) -> FitProblem:
    view = problem.view
    gbuffer = gbuffer_of(problem.shading.mesh, view.camera, problem.fine)
    own = view.usable & (interior(gbuffer.cover) > WHOLE)
    return replace(problem, gate=gate_for(view, gbuffer.tints(problem.shading), own))


def _in_own_colour(problem: FitProblem) -> FitProblem:
    """As through a filter of the mesh's mean colour. The luminance of a red thing is mostly its gloss."""
    shading = problem.shading
    view = problem.view
    assert shading.colours is not None and view.colour is not None
    mean = shading.colours.mean(axis=0)
    mix = mean / mean.sum()
    return replace(
        problem,
        shading=replace(shading, albedo=shading.colours @ mix),
        view=replace(view, image=view.colour @ mix),
    )


def _search_on_black(problem: FitProblem, progress: Progress) -> RoughFit:
    """The outline draws the mesh in from afar. Other starts are tried only if that ends badly."""
    turns = 0.17 * np.array([[0, 0, 0], [1, 0, 0], [-1, 0, 0], [0, 1, 0], [0, -1, 0]])
    fits = []
    for k, turn in enumerate(turns):
        progress(k / len(turns))
        fits.append(_settled(problem, PoseChange(tuple(turn)), (2, 1, 0) if not k else (1, 0), progress))
        if fits[-1].cost < _CLOSE:
            break
    return min(fits, key=lambda fit: fit.cost)


def _search_in_clutter(problem: FitProblem, progress: Progress) -> RoughFit:
    """What a gate shuts out may only be lit in another colour, so the search is repeated without it."""
    fit = _best_of_starts(problem, 3, progress.part(0, 0.7))
    if fit.passed > _NEARLY_ALL:
        return fit
    plain = _best_of_starts(replace(problem, gate=None), 1, progress.part(0.7, 1))
    return plain if plain.cost < fit.cost else fit


def _best_of_starts(problem: FitProblem, shifts: int, progress: Progress) -> RoughFit:
    starts = [PoseChange(), *_likely_places(problem, shifts)]
    fits = []
    for k, start in enumerate(starts):
        progress(k / len(starts))
        fits.append(_settled(problem, start, (1, 0), progress))
    return min(fits, key=lambda fit: fit.cost)


def _likely_places(problem: FitProblem, count: int) -> list[PoseChange]:
    """The whole-pixel shifts, at three distances, at which the rough images' leading components fit best."""
    view = problem.view
    mesh = problem.shading.mesh
    per_radius = view.camera.focal * mesh.radius / view.camera.from_file(mesh.centre)[2]
    reach = int(min(MOST_SHIFT * per_radius, max(view.shape) / 4))
    shifts = np.argwhere(np.hypot(*np.mgrid[-reach : reach + 1, -reach : reach + 1]) <= reach) - reach
    image = np.pad(np.where(view.usable, view.image, np.nan), reach, constant_values=np.nan)
    gate = problem.gate
    if gate is not None:
        gate = replace(gate, image=np.pad(gate.image, ((reach, reach), (reach, reach), (0, 0))))
    found = []
    for away in (-0.08, 0.0, 0.08):
        gbuffer = problem.fit(PoseChange(away=away)).gbuffer
        rows, columns = np.nonzero(interior(gbuffer.cover) > WHOLE)
        lit = gbuffer.images(problem.shading)[rows, columns].astype(float)
        if len(rows) < 32:
            continue
        basis = np.linalg.qr(lit @ np.linalg.eigh(lit.T @ lit)[1][:, -9:])[0]
        tints = gbuffer.tints(problem.shading)[rows, columns]
        for shift in shifts:
            places = rows + reach + shift[0], columns + reach + shift[1]
            patch = image[places]
            seen = ~np.isnan(patch)
            passed = 1.0
            if gate is not None and seen.any():
                agrees = gate.agreement(tints, places) > 0.5
                passed = agrees[seen].mean()
                seen &= agrees
            if seen.sum() >= 32 and (variance := patch[seen].var()) > 0:
                weights = np.linalg.lstsq(basis[seen], patch[seen], rcond=None)[0]
                found.append(
                    (
                        np.mean((patch[seen] - basis[seen] @ weights) ** 2) / variance / passed,
                        away,
                        shift,
                    )
                )
    chosen: list[tuple[float, np.ndarray]] = []
    for _, away, shift in sorted(found, key=lambda entry: entry[0]):
        if len(chosen) < count and all(np.hypot(*(shift - other)) > 2 for _, other in chosen):
            chosen.append((away, shift))
    return [
        PoseChange().followed_by(np.r_[0, 0, 0, shift[::-1] / per_radius, away]) for away, shift in chosen
    ]


def _settled(problem: FitProblem, move: PoseChange, blurs: tuple[float, ...], progress: Progress) -> RoughFit:
    for blur in blurs:
        fit = _descended(replace(problem, blur=blur, fine=3 if blur else 4).fit(move), progress, 0.02)
        move = fit.move
    return fit


def _polished(fit: RoughFit, progress: Progress) -> RoughFit:
    """A shadow cast from the wrong side of a light would pull at the pose, so the lights are refined too."""
    for k, reach in enumerate(_REACHES):
        if not (fit.shares > _LEAST_SHARE).any():
            break
        shading = _refined(fit, reach, progress.part(k / 2, (k + 1) / 2))
        fit = _descended(replace(fit.problem, shading=shading, fine=6).fit(fit.move), progress, _SETTLED)
    return fit


def _refined(fit: RoughFit, reach: float, progress: Progress) -> Shading:
    shading = fit.problem.shading
    shares = fit.shares
    strongest = np.argsort(-shares)[: min(np.count_nonzero(shares > _LEAST_SHARE), _MOST_LIGHTS)]
    return shading.refined(shading.lights[strongest], reach, progress) if len(strongest) else shading


def _descended(fit: RoughFit, progress: Progress, settled: float) -> RoughFit:
    """Levenberg and Marquardt's method."""
    damping = 1e-3
    failures = 0
    matrix, slope = fit.normal_equations()
    for _ in range(15):
        progress.check()
        if not matrix.any():
            break
        damped = matrix + damping * np.diag(np.diag(matrix) + 1e-3 * np.trace(matrix))
        trial = fit.problem.fit(fit.move.followed_by(np.linalg.solve(damped, slope)))
        if trial.cost < fit.cost:
            gain = 1 - trial.cost / fit.cost
            fit = trial
            damping = damping / 4
            failures = 0
            if gain < settled:
                break
            matrix, slope = fit.normal_equations()
        elif (failures := failures + 1) == 2:
            break
        else:
            damping = max(20 * damping, 0.05)
    return fit
