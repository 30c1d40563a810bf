"""The sweep behind the paper's Table 1: measured over bound for all neighbouring lights of a grid.

Every pair is *screened* by the difference of its rendered images. Some are then *integrated* by
`difference_of`: a few at each Δ, to find where screening stops being true, and all that could hold r.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from explorer.base.arrays import Array, lengths, read_only
from explorer.base.cached import cached
from explorer.base.errors import InputError
from explorer.base.parallel import chunks, cores, each
from explorer.base.progress import SILENT, Progress
from explorer.bounds.constants import Constants, measure_constants
from explorer.bounds.difference import Norms, difference_of, prepare
from explorer.bounds.grid import EAST, NORTH, Grid, GridPosition
from explorer.rendering.renderer import Renderer
from explorer.scene.camera import Camera, Vector, as_vector
from explorer.shadows.shadow import Shadow

ABSENT, UNRESOLVED, SCREENED, INTEGRATED = range(4)
METHODS = ("absent", "dark or unresolved", "screened", "integrated")

# The pixels in one row of lights, of which two are held.
_ROW_PIXELS = 2_000_000
# Screening is trusted at a Δ while this many pairs there err by no more than this, root mean square.
_SPOT_CHECKS = 8
_TRUSTED_ERROR = 0.15
# How many pairs may be integrated in case screening has understated them, or could not resolve them.
_SPARE = 96
_BATCH = 8


@dataclass(frozen=True)
class Pair:
    place: GridPosition
    light: Vector
    other: Vector
    distance: float
    measured: float
    bound: float

    @property
    def ratio(self) -> float:
        return self.measured / self.bound


@dataclass(frozen=True, eq=False)
class Sweep:
    """Estimates throughout. Arrays have the grid's shape, or broadcast to it."""

    grid: Grid
    camera: Camera
    bounds: Array
    measured: Array
    """NaN for a pair that is absent or below resolution."""
    methods: Array
    """An index into `METHODS`. Two black images count as below resolution."""
    screening_error: float | None = None
    """Relative, at the worst Δ where screening was trusted."""
    final: bool = False

    @property
    def ratios(self) -> Array:
        return self.measured / self.bounds

    @cached
    def ratio_map(self) -> Array:
        """(rows + 1, columns): each light's higher ratio. The north pole has the pairs that end there."""
        ratios = self.ratios
        return np.vstack([np.fmax(ratios[EAST], ratios[NORTH]), ratios[NORTH, -1:]])

    def ratios_at(self, lights: Array) -> Array:
        """(N,): `ratio_map` at the grid's nearest lights."""
        return self.ratio_map[self.grid.nearest(*self.camera.angles(lights))]

    @cached
    def worst(self) -> Pair | None:
        """The pair that gives r, which is always an integrated one."""
        integrated = self.methods == INTEGRATED
        if not integrated.any():
            return None
        return self.pair(self.grid.place(int(np.where(integrated, self.ratios, -1).argmax())))

    @property
    def violations(self) -> int:
        return int(np.count_nonzero(self.ratios > 1))

    def count(self, method: int) -> int:
        return int(np.count_nonzero(self.methods == method))

    def pair(self, place: GridPosition) -> Pair:
        light, other = map(as_vector, self.camera.light(*self.grid.ends(place)))
        row = place.side, place.row, 0
        figures = self.grid.distances[row], self.measured[place], self.bounds[row]
        return Pair(place, light, other, *map(float, figures))


def measure_sweep(
    renderer: Renderer,
    step: float,
    progress: Progress = SILENT,
    effort: int = 1,
    early: Constants | None = None,
) -> Sweep:
    """The step is in degrees. The screening so far is previewed as a `Sweep`.

    With `early` constants for the previews, screening starts before the search for the final ones ends.
    """
    grid = Grid.with_step(step)
    mesh = renderer.mesh
    camera = renderer.camera
    prepare(renderer, effort, progress)
    share = min(0.3, 1500 / grid.pairs)
    start = 0.0 if early else share
    end = 0.98 - share
    bounds = _bounds(renderer, grid, early or measure_constants(mesh, camera, progress.part(0, start)))

    def preview(measured: Array) -> None:
        if progress.on_preview:
            progress.preview(_sweep(grid, camera, bounds, measured, _screened(measured)))

    screened = end - share + start
    measured = _screen(renderer, grid, progress.part(start, screened, "Screening pairs"), preview)
    bounds = _bounds(renderer, grid, measure_constants(mesh, camera, progress.part(screened, end)))
    work = _Refinement(renderer, grid, bounds, measured, effort)
    error = work.find_resolution(progress.part(end, (1 + end) / 2, "Checking the screening"))
    work.settle_the_top(progress.part((1 + end) / 2, 1, "Integrating the worst pairs"))
    return _sweep(grid, camera, bounds, measured, work.methods, error, True)


def _bounds(renderer: Renderer, grid: Grid, constants: Constants) -> Array:
    bounces = renderer.bounces != 0
    if obstacle := constants.obstacle(bounces):
        raise InputError(f"{renderer.mesh.name}: there is no bound to compare with, because {obstacle}")
    return np.vectorize(lambda distance: constants.image_bound(distance, bounces))(grid.distances)


def _sweep(
    grid: Grid,
    camera: Camera,
    bounds: Array,
    measured: Array,
    methods: Array,
    error: float | None = None,
    final: bool = False,
) -> Sweep:
    data = read_only(np.where(methods >= SCREENED, measured, np.nan))
    return Sweep(grid, camera, bounds, data, read_only(methods), error, final)


def _screened(measured: Array) -> Array:
    return np.select(
        [measured > 0, measured == 0], [np.uint8(SCREENED), np.uint8(UNRESOLVED)], np.uint8(ABSENT)
    )


def _screen(renderer: Renderer, grid: Grid, progress: Progress, preview: Callable[[Array], None]) -> Array:
    """Climb from pole to pole in bands of azimuth, so that only two short rows of images exist at once."""
    camera = renderer.camera
    measured = np.full(grid.shape, np.nan)
    width = int(np.clip(_ROW_PIXELS // (camera.width * camera.height), 4, 16 * max(cores(), 3)))
    bands = chunks(grid.shape[2], width)
    total = len(bands) * grid.rows
    done = 0
    for band in bands:
        columns = np.arange(band.start, band.stop + 1)
        below = renderer.images(camera.light(0, -90)[None]).repeat(len(columns), axis=0)
        for row in range(grid.rows):
            lights = camera.light(*grid.angles(row + 1, columns))
            above = renderer.images(lights, progress.part(done / total, (done + 1) / total))
            measured[NORTH, row, band] = lengths(above[:-1] - below[:-1])
            measured[EAST, row, band] = lengths(below[1:] - below[:-1]) if row else np.nan
            below = above
            done = done + 1
            if done % (total // 16 + 1) == 0:
                preview(measured)
    return measured


class _Refinement:
    """Replaces screened figures by integrated ones, in place. Pairs are indices into flattened arrays."""

    def __init__(self, renderer: Renderer, grid: Grid, bounds: Array, measured: Array, effort: int) -> None:
        self.renderer = renderer
        self.grid = grid
        self.bounds = bounds
        self.effort = effort
        self.measured = measured
        self.methods = _screened(measured)
        self.done = np.zeros(measured.size, bool)

    def integrate(self, pairs: Array, progress: Progress) -> None:
        def measure(index: int) -> Norms:
            lights = self.renderer.camera.light(*self.grid.ends(self.grid.place(index)))
            first, second = (Shadow(self.renderer.mesh, light) for light in lights)
            return difference_of(self.renderer, first, second, self.effort).reading.image

        for index, norms in zip(pairs, each(measure, list(pairs), progress), strict=True):
            self.measured.flat[index] = norms.measured
            self.done[index] = True
            self.methods.flat[index] = INTEGRATED if norms.resolved and norms.measured else UNRESOLVED

    def find_resolution(self, progress: Progress) -> float | None:
        """Halve Δ until screening fails its spot checks, and mark all below. Returns the error above."""
        distances = self.grid.distances
        worst = None
        octaves = np.floor(np.log2(distances.max() / np.maximum(distances, 1e-300)))
        levels = np.unique(octaves[distances > 0])
        for step, level in enumerate(levels):
            pairs = np.flatnonzero((octaves == level) & (self.methods == SCREENED))
            pairs = np.random.default_rng(0).choice(pairs, min(len(pairs), _SPOT_CHECKS), replace=False)
            screened = self.measured.flat[pairs]
            self.integrate(pairs, progress.part(step / len(levels), (step + 1) / len(levels)))
            if not len(pairs):
                continue
            truth = self.measured.flat[pairs]
            error = float(np.linalg.norm(screened - truth) / (np.linalg.norm(truth) or np.nan))
            if not error <= _TRUSTED_ERROR:
                self.methods[(octaves >= level) & (self.methods == SCREENED)] = UNRESOLVED
                break
            worst = max(error, worst or 0.0)
        return worst

    def settle_the_top(self, progress: Progress) -> None:
        """Integrate from the highest screened ratio down, until no trusted pair is left above r."""
        doubtful = np.flatnonzero(
            (self.methods == UNRESOLVED).ravel() & (self.measured > 0).ravel() & ~self.done
        )
        if len(doubtful) <= _SPARE:
            self.integrate(doubtful, progress.part(0, 0.5))
        ratios = (self.measured / self.bounds).ravel()
        best = ratios[self.methods.ravel() == INTEGRATED].max(initial=0)
        queue = np.flatnonzero(~self.done & (ratios > (1 - _TRUSTED_ERROR) * best))
        queue = queue[np.argsort(-ratios[queue], kind="stable")]
        spent = 0
        while len(queue):
            batch, queue = np.split(queue, [max(_BATCH, cores())])
            done = 0.5 + 0.5 * spent / (spent + len(batch) + len(queue))
            self.integrate(batch, progress.part(done, done))
            found = self.measured.flat[batch] / self.bounds.flat[batch // self.grid.shape[2]]
            best = found[self.methods.flat[batch] == INTEGRATED].max(initial=best)
            spent = spent + len(batch)
            if spent < _SPARE:
                queue = queue[ratios[queue] > (1 - _TRUSTED_ERROR) * best]
            else:
                queue = queue[(ratios[queue] > best) & (self.methods.flat[queue] == SCREENED)]
