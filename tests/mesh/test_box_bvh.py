"""The static BVH finds what a search of every box finds."""

import numpy as np
import pytest

from explorer.mesh.bvh_queries import BoxQueries


@pytest.mark.parametrize("count", [1, 7, 8, 9, 64, 65, 700])
def test_segments_meet_the_boxes_that_they_would_without_a_tree(count):
    random = np.random.default_rng(count)
    low = random.uniform(-1, 0.5, (count, 3))
    high = low + random.uniform(0.1, 0.5, (count, 3))
    starts, stops = random.uniform(-1, 1, (2, 400, 3))
    times = (np.stack([low, high])[:, None] - starts[:, None]) / (stops - starts)[:, None]
    enters = times.min(axis=0).max(axis=2).clip(min=0)
    leaves = times.max(axis=0).min(axis=2).clip(max=1)
    expected = np.argwhere(enters <= leaves).tolist()

    batches = BoxQueries(low, high).crossings(starts, stops - starts)
    assert expected
    assert sorted(np.hstack(list(batches)).T.tolist()) == expected
