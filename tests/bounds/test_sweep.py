import tracemalloc
from threading import Event

import numpy as np
import pytest

from explorer.base.errors import Cancelled
from explorer.base.progress import Progress
from explorer.bounds.curve import DISTANCES, measure_curve
from explorer.bounds.difference import measure_difference
from explorer.bounds.grid import Grid
from explorer.bounds.sweep import ABSENT, INTEGRATED, SCREENED, UNRESOLVED, measure_sweep
from explorer.rendering.renderer import Renderer
from explorer.scene.directions import from_angles


def test_the_grid_has_each_pair_of_neighbours_once():
    grid = Grid.with_step(32)
    places = [place for place in map(grid.place, range(np.prod(grid.shape))) if place.side or place.row]
    ends = [from_angles(*grid.ends(place)).round(9) + 0.0 for place in places]
    assert grid.step == 30 and len({frozenset(map(tuple, pair)) for pair in ends}) == grid.pairs == len(
        places
    )
    distances = [grid.distances[place.side, place.row, 0] for place in places]
    assert [np.linalg.norm(a - b) for a, b in ends] == pytest.approx(distances)
    assert Grid.with_step(0.5).pairs == 720 * 360 + 720 * 359


def test_r_is_the_maximum_of_all_pairs_integrated(toy_scene):
    sweep = measure_sweep(toy_scene, 20)
    pairs = [sweep.pair(sweep.grid.place(index)) for index in np.flatnonzero(sweep.methods != ABSENT)]
    truth = np.array([measure_difference(toy_scene, p.light, p.other).reading.image.measured for p in pairs])
    assert len(pairs) == sweep.grid.pairs and sweep.count(SCREENED) > sweep.count(INTEGRATED) > 0
    assert sweep.worst.ratio == pytest.approx(max(truth / [pair.bound for pair in pairs]))
    assert np.nan_to_num([pair.measured for pair in pairs]) == pytest.approx(truth, abs=0.03 * truth.max())


class Noisy(Renderer):
    """Screening at its worst: each image has a speck that makes any pair look like a violation."""

    def images(self, lights, progress=None):
        images = super().images(lights)
        images[:, 0] += np.sin(1e3 * lights @ [1, 2, 3])
        return images


def test_what_screening_cannot_resolve_is_neither_data_nor_r(sphere_scene):
    sweep = measure_sweep(Noisy(sphere_scene.scene), 15)
    assert sweep.count(SCREENED) == sweep.violations == 0 and sweep.count(UNRESOLVED) > 300
    assert np.isnan(sweep.measured[sweep.methods == UNRESOLVED]).all()
    assert sweep.worst.ratio == np.nanmax(sweep.ratios)
    assert sweep.worst.ratio == pytest.approx(measure_sweep(sphere_scene, 15).worst.ratio, rel=0.1)


def test_memory_does_not_grow_with_the_images(sphere_scene, monkeypatch, unshared):
    monkeypatch.setattr("explorer.bounds.sweep._ROW_PIXELS", 12 * 40 * 40)
    peaks = []
    for step in (15, 6):
        tracemalloc.start()
        measure_sweep(sphere_scene, step)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    all_images = 60 * 30 * 40 * 40 * 8
    assert peaks[1] - peaks[0] < all_images / 5


def test_the_curve_arrives_coarse_to_fine(sphere_scene):
    previews = []
    curve = measure_curve(sphere_scene, [0, 0, 1], [1, 0, 0], Progress(on_preview=previews.append))
    assert [len(early.readings) for early in previews] == list(range(1, len(DISTANCES)))
    assert previews[3].distances[[0, -1]] == pytest.approx([1e-4, 2**0.5])
    assert curve.final and not previews[-1].final
    assert curve.light_at(1) == pytest.approx([3**0.5 / 2, 0, 0.5])


def test_a_sweep_previews_and_stops(sphere_scene):
    stop = Event()
    previews = []
    progress = Progress(on_preview=lambda early: (previews.append(early), stop.set()), stop=stop)
    with pytest.raises(Cancelled):
        measure_sweep(sphere_scene, 10, progress)
    (early,) = previews
    assert early.worst is None and 0 < early.count(SCREENED) < early.grid.pairs / 2
