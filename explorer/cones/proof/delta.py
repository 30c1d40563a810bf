"""A certified δ: how far any image of the full cone C can be from a stored cone Ĉ.

Distance to a cone is subadditive, and v·c ≤ ‖c‖. So the largest quotient d(c, Ĉ) / v·c over single lights
bounds δ for all their mixtures. Lights are added where it is too large, and Ĉ only grows, so a cell that is
proved stays proved.
"""

from __future__ import annotations

import time
from dataclasses import dataclass

import numpy as np

from explorer.base.arrays import Array, even_spread, lengths, unit
from explorer.base.blas import one_blas_thread
from explorer.base.errors import InputError
from explorer.base.parallel import chunks, each
from explorer.base.progress import SILENT, Progress
from explorer.cones.adaptive import MOST_LIGHTS, unlike
from explorer.cones.angles import Solver
from explorer.cones.cone import LARGEST_DICTIONARY, Cone
from explorer.cones.interval import obstacle_to_delta
from explorer.cones.proof.cover import FINEST_SHOWN, OPEN, PROVED, SPLIT, Cover
from explorer.cones.proof.distances import Nodes, Quotients, images_of, quotients_of
from explorer.cones.proof.full_cone import Columns, FullCone
from explorer.cones.proof.sampled_camera import FINEST_SIDE
from explorer.shadows.skies.chart import CHILDREN, FAN, FRAME, LightCells

# Shares of the target. The rest is left for the cells' doubt, and the less that is, the smaller they must be.
_AIM = 0.7
_CROWDED = 0.8
_HOPELESS = 0.88
_PROBES = 6000
_MOST_SPLITS = 2_000_000
_NUMBERS_AT_ONCE = 400_000
_SAFE = 1 + 1e-9
_PREVIEW_SECONDS = 0.3


@dataclass(frozen=True, eq=False)
class CertifiedCone:
    cone: Cone
    """Its `certified` is the δ. Its images are the sampled camera's."""
    target: float | None
    cover: Cover
    cells: int
    """How many the proof has."""
    worst_quotient: float
    """The largest that a real light was seen to reach. No proof of this kind can go below it."""

    @property
    def reached(self) -> bool:
        return self.target is None or (self.cone.certified or 0.0) <= self.target

    @property
    def advice(self) -> str:
        """What would help, if the target was not reached."""
        if self.reached or self.target is None:
            return ""
        if self.worst_quotient < _HOPELESS * self.target:
            return "The proof's cells cannot be finer: allow a larger error δ, or raise the ambient level α."
        # The error falls about as the root of the number of lights.
        needed = len(self.cone.lights) * (self.worst_quotient / (_AIM * self.target)) ** 2
        more = (
            f"Allow more lights (roughly {float(f'{needed:.1g}'):,.0f})"
            if needed < 1e5
            else "Allow more lights"
        )
        return f"{more}, allow a larger error δ, or raise the ambient level α."


def certify(
    full: FullCone,
    lights: Array | None = None,
    target: float | None = None,
    most: int = MOST_LIGHTS,
    progress: Progress = SILENT,
) -> CertifiedCone:
    """Prove δ for these `lights`. With a `target`, add to them until it is proved or there are `most`.

    Previews a `Cover` a few times a second.
    """
    if obstacle := obstacle_to_delta(full.ambient, full.scene.bounces):
        raise InputError(f"the error δ cannot be certified: {obstacle}")
    most = min(most, LARGEST_DICTIONARY // full.used.size - 1) if target else 0
    lights = even_spread(max(min(12, most), 1)) if lights is None else lights
    with one_blas_thread():
        proof = _Certifier(full, full.columns(lights, progress.part(0, 0)), target or 0.0, most, progress)
        proof.grow()
        proof.prove()
    columns = proof.columns
    v = unit(full.sampled.ambient_image)
    # Rounding puts the stored images a hair outside C, and δ is the larger of the distances either way.
    excess = float(_at_most_one(_SAFE * columns.errors / (columns.images @ v)).max())
    delta = max(float(_at_most_one(_SAFE * proof.delta)), excess)
    cone = full.cone_of(columns.lights, columns, certified=delta, excess=excess)
    return CertifiedCone(cone, target, proof.cover(), proof.cells, proof.worst)


def _at_most_one(sines: Array | float) -> Array:
    """1 bounds every sine, so it also stands for a bound that is not a number."""
    return np.where(np.less(sines, 1), sines, 1.0)


class _Certifier:
    def __init__(
        self, full: FullCone, columns: Columns, target: float, most: int, progress: Progress
    ) -> None:
        self._full = full
        self._camera = full.sampled
        self._most = most
        self._progress = progress
        self._v = unit(full.sampled.ambient_image)
        self._goal = target / _SAFE**2
        """What each cell is held to. It rises above the target once that is seen to be out of reach."""
        self._shown = [(LightCells.roots(), np.full(len(LightCells.roots().lunes), OPEN))]
        self._shown_at = 0.0
        self._area = 0.0
        self._splits = 0
        self.delta = 0.0
        self.worst = 0.0
        self.cells = 0
        self._store(columns)

    def cover(self) -> Cover:
        return Cover.of(self._shown, self.columns.lights)

    def grow(self) -> None:
        """Add the worst of many probes, until none is near the goal."""
        count = min(_PROBES, 50 * _NUMBERS_AT_ONCE // len(self._v))
        probes = self._full.columns(even_spread(count), self._progress.part(0, 0.03, "Trying lights"))
        # A quotient only falls as lights are added, so an old one is measured again only when it leads.
        quotients = np.full(count, np.inf)
        fresh = np.zeros(count, bool)
        while True:
            leading = np.argsort(-quotients)[:300]
            if len(stale := leading[~fresh[leading]]):
                quotients[stale] = lengths(self._residuals(probes.take(stale)))
                fresh[stale] = True
                continue
            self.worst = float(quotients.max())
            if self.worst <= _AIM * self._goal or not self._add(probes.take(leading), _AIM * self._goal):
                break
            fresh[:] = False
            self._report(0.03 + 0.2 * _AIM * self._goal / self.worst, "Adding lights")
        self._yield_to(self.worst)

    def prove(self) -> None:
        roots = self._camera.levels[0]
        size = len(self._v)
        count = len(roots.radii)
        self._shown[0][1][:] = SPLIT
        self._descend(Nodes(roots, np.arange(count), np.zeros((count, 3, size)), np.zeros((count, 4, size))))

    def _descend(self, nodes: Nodes) -> None:
        """Prove every child of these nodes, or split it."""
        quotients = quotients_of(self._camera, self._full.ambient, nodes)
        parents, which = np.divmod(np.arange(len(quotients.gaps)), CHILDREN)
        cells = nodes.blocks.cells.children(nodes.places[parents], which)
        proved = self._settle(quotients.bounds, cells.side, False)
        states = np.where(proved, PROVED, OPEN)
        self._shown += [(cells, states)] if cells.side <= FINEST_SHOWN else []
        left = np.flatnonzero(~proved)
        for part in chunks(len(left), max(_NUMBERS_AT_ONCE // len(self._v), 1)):
            self._report(0.25 + 0.75 * self._area, "Proving the cells")
            batch = left[part]
            lit, targets, fits = images_of(self._camera, self._full.ambient, nodes, batch)
            own = quotients.take(batch)
            self._refit(nodes, batch, own, targets, fits)
            split = ~self._settle(
                own.bounds, cells.side, cells.side >= FINEST_SIDE or self._splits > _MOST_SPLITS
            )
            states[batch] = np.where(split, SPLIT if cells.side < FINEST_SHOWN else OPEN, PROVED)
            if split.any():
                self._splits += int(split.sum())
                below = self._camera.split(
                    nodes.blocks, nodes.places[parents[batch[split]]], which[batch[split]]
                )
                self._descend(Nodes(*below, lit[split], fits[split]))
                states[batch[states[batch] == OPEN]] = PROVED

    def _settle(self, bounds: Array, side: int, last: bool) -> Array:
        """Which cells are done with. δ is the largest of their bounds, and never needs to be above 1."""
        bounds = _at_most_one(bounds)
        done = (bounds <= max(self._goal, self.delta)) | last
        self.delta = float(bounds[done].max(initial=self.delta))
        self.cells += int(done.sum())
        self._area += done.sum() / (8 * side * side)
        return done

    def _refit(self, nodes: Nodes, cells: Array, quotients: Quotients, targets: Array, fits: Array) -> None:
        """Improve `fits` and the `quotients` in place, where splitting alone is unlikely to do."""

        def fit(chosen: Array) -> None:
            fits[chosen] = self._nearest(targets[chosen].reshape(-1, len(self._v))).reshape(
                -1, *fits.shape[1:]
            )
            quotients.gaps[chosen] = lengths(targets[chosen] - fits[chosen])

        # A split leaves about a quarter of the doubt, except where an arc of many samples runs.
        misfits = quotients.misfits
        left = 1 / 3 if nodes.blocks.cells.side <= FINEST_SHOWN else 1
        fit(np.flatnonzero(misfits + left * (quotients.bounds - misfits) > self._goal))
        crowded = np.flatnonzero(
            (quotients.misfits > _CROWDED * self._goal) & (quotients.bounds > self._goal)
        )
        if not len(crowded):
            return
        # The real lights at their worst corners tell whether it is the cone that falls short.
        corners = (quotients.gaps / quotients.floors)[crowded].argmax(axis=1)
        parents, which = np.divmod(cells[crowded], CHILDREN)
        at = nodes.places[parents], which // FAN + corners // 2, which % FAN + corners % 2
        trials = self._full.columns(nodes.blocks.corners[at] @ FRAME)
        added = False
        while (worst := lengths(self._residuals(trials)).max()) > _CROWDED * self._goal:
            if not self._add(trials, _CROWDED * self._goal):
                break
            added = True
        self._yield_to(float(worst))
        if added:
            fit(crowded)

    def _yield_to(self, quotient: float) -> None:
        self.worst = max(self.worst, quotient)
        if quotient > _HOPELESS * self._goal:
            self._goal = quotient / (_HOPELESS - 0.03)

    def _add(self, trials: Columns, floor: float) -> bool:
        """Store a few of the worst, none of which makes another needless. False if there is no room."""
        have = len(self.columns.lights)
        if have >= self._most:
            return False
        residuals = self._residuals(trials)
        floor = max(floor, 0.6 * float(lengths(residuals).max()))
        picks = unlike(residuals, min(max(have // 8, 3), self._most - have), floor)
        self._store(self.columns.plus(trials.take(np.array(picks))))
        return True

    def _store(self, columns: Columns) -> None:
        self.columns = columns
        self._solver = Solver.of(columns.plus(self._full.ambient_column).images.T)

    def _residuals(self, trials: Columns) -> Array:
        """Whose lengths are the quotients."""
        return (trials.images - self._nearest(trials.images)) / (trials.images @ self._v)[:, None]

    def _nearest(self, images: Array) -> Array:
        parts = each(lambda part: self._solver.near(images[part]), chunks(len(images), 128), self._quiet)
        return np.concatenate([images[:0], *parts])

    @property
    def _quiet(self) -> Progress:
        return Progress(stop=self._progress.stop)

    def _report(self, done: float, label: str) -> None:
        self._progress(done, f"{label}: {len(self.columns.lights):,} lights")
        if self._progress.on_preview and time.monotonic() - self._shown_at > _PREVIEW_SECONDS:
            self._progress.preview(self.cover())
            self._shown_at = time.monotonic()
