"""NumPy 1 on Windows makes integers of 32 bits unless it is told otherwise."""

import sys

import numpy as np
import pytest

from explorer.io.meshes.load import load
from explorer.mesh.bvh_queries import morton_order
from explorer.mesh.coarse import coarsened
from explorer.mesh.runs import run_indices
from tests.support.mesh_files import box, inverted, together
from tests.support.towns import town

pytestmark = pytest.mark.filterwarnings("ignore::explorer.mesh.warning.MeshWarning")


class ShortNumPy:
    def __getattr__(self, name):
        function = getattr(np, name)
        if name not in ("arange", "array", "asarray", "empty", "zeros", "full", "where", "cumsum", "sum"):
            return function

        def short(*arguments, **options):
            given = (*arguments, *options.values())
            is_long = any(
                one is np.int64 or getattr(one, "dtype", None) is np.dtype(np.int64) for one in given
            )
            result = function(*arguments, **options)
            return result.astype(np.int32) if result.dtype == np.int64 and not is_long else result

        return short


def results():
    nested = inverted(together(box(0, 5), inverted(box(1, 4)), box(2, 3)))
    meshes = [load(nested), load(town(2)), coarsened(load("rabbit"), 500)]
    offsets = run_indices(np.int32([0, 2**31 - 8]), np.int32([1, 3]), 8)
    order = morton_order(np.random.default_rng(0).uniform(-1, 1, (50, 3)))
    return [(mesh.faces.tolist(), mesh.repairs) for mesh in meshes], offsets.tolist(), order.tolist()


def test_nothing_overflows(monkeypatch):
    expected = results()
    for name, module in list(sys.modules.items()):
        if name.startswith(("explorer.mesh", "explorer.io.meshes")) and hasattr(module, "np"):
            monkeypatch.setattr(module, "np", ShortNumPy())
    assert results() == expected
    assert expected[1] == [0, 2**31 - 8, 2**31, 2**31 + 8]
