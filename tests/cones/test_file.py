import json
from contextlib import suppress
from dataclasses import fields
from pathlib import Path

import numpy as np
import pytest
from scipy.sparse import csc_array

from explorer.base.errors import InputError
from explorer.cones.cone import Cone
from explorer.cones.factors import Factors
from explorer.cones.file import load_cone, save_cone
from explorer.scene.camera import Camera
from tests.support.verdicts import by_stored_cone

FIXTURES = Path(__file__).parents[1] / "fixtures"
# Three columns of 2x2 pixels, which span all that is positive in the first three pixels.
DENSE = Cone(
    "corner",
    (2, 2),
    np.eye(3)[:2],
    np.eye(4, 3) / 1024,
    ambient=0.1,
    epsilon=0.03,
    camera=Camera((0, 0, 3), (0, 0, 0), width=2, height=2),
    bounces="all",
)
REDUCED = DENSE.reduced(Factors(np.eye(4, 1) / 1024, np.eye(1, 3), csc_array(DENSE.images * [0, 1, 1])), 0.05)


@pytest.mark.parametrize("cone", [DENSE, REDUCED])
def test_a_cone_comes_back_as_it_was_saved(tmp_path, cone):
    save_cone(cone, tmp_path / "c.NPZ")
    loaded = load_cone(tmp_path / "c.NPZ")
    for name in {field.name for field in fields(Cone)} - {"factors"}:
        assert np.array_equal(getattr(loaded, name), getattr(cone, name)), name
    assert all((loaded.image(k) == DENSE.image(k)).all() for k in range(3))


@pytest.mark.parametrize(("name", "delta"), [("dense", 0.03), ("reduced", 0.08)])
def test_files_of_version_1_stay_readable(name, delta):
    cone = load_cone(FIXTURES / f"cone_v1_{name}.npz")
    assert cone.delta == pytest.approx(delta)
    assert by_stored_cone(cone, np.ones((2, 2))).angle == pytest.approx(30)


def test_plain_numpy_reads_the_factors(tmp_path):
    save_cone(REDUCED, tmp_path / "c.npz")
    with np.load(tmp_path / "c.npz") as file:
        assert "images" not in file and json.loads(file["meta"].item())["version"] == 1
        sparse = csc_array((file["sparse_data"], file["sparse_indices"], file["sparse_indptr"]), shape=(4, 3))
        assert (file["left"] @ file["right"] + sparse == DENSE.images).all()


@pytest.mark.parametrize(
    ("kind", "arrays", "meta", "cause"),
    [
        ("dense", {"images": np.array([[print]], object)}, {}, "never unpickled"),
        ("dense", {"images": np.full((4, 3), np.nan)}, {}, "NaN"),
        ("dense", {"images": np.ones((5, 3))}, {}, "not 2x2"),
        ("dense", {"images": np.ones((4, 0))}, {}, "0 images"),
        ("dense", {"lights": np.ones((9, 3))}, {}, "lights"),
        ("dense", {"meta": np.array("[]")}, {}, "not a cone file"),
        ("dense", {}, {"version": 2}, "version is 2"),
        ("dense", {}, {"epsilon": -1}, "epsilon"),
        ("dense", {}, {"camera": {"eye": 1}}, "camera"),
        ("reduced", {}, {"gamma": None}, "γ"),
        ("reduced", {"sparse_indices": np.array([1, 4])}, {}, "do not fit"),
        ("reduced", {"sparse_indptr": np.array([0, 9, 1, 2])}, {}, "do not fit"),
        ("reduced", {"right": np.ones((2, 3))}, {}, "do not fit"),
    ],
)
def test_bad_contents_are_refused(tmp_path, kind, arrays, meta, cause):
    with np.load(FIXTURES / f"cone_v1_{kind}.npz") as file:
        text = json.dumps(json.loads(file["meta"].item()) | meta)
        np.savez(tmp_path / "bad.npz", **{**file, "meta": text, **arrays})
    with pytest.raises(InputError, match=rf"bad\.npz: .*{cause}"):
        load_cone(tmp_path / "bad.npz")


def test_foreign_cut_and_missing_files_are_refused(tmp_path):
    np.savez(tmp_path / "foreign.npz", weights=np.ones(3))
    (tmp_path / "page.npz").write_text("<html>")
    (tmp_path / "cut.npz").write_bytes((FIXTURES / "cone_v1_dense.npz").read_bytes()[:900])
    for name, cause in {
        "foreign": "not a cone",
        "page": "not a cone",
        "cut": "cut off",
        "no": "No such",
    }.items():
        with pytest.raises(InputError, match=cause):
            load_cone(tmp_path / f"{name}.npz")


def test_damage_never_gets_past_input_error(tmp_path):
    rng = np.random.default_rng(0)
    good = np.fromfile(FIXTURES / "cone_v1_reduced.npz", np.uint8)
    for _ in range(500):
        damaged = good.copy()
        damaged[rng.integers(len(good) * rng.choice([0, 0.85]), len(good), 2)] = rng.integers(0, 256, 2)
        damaged.tofile(tmp_path / "c.npz")
        with suppress(InputError):
            assert by_stored_cone(load_cone(tmp_path / "c.npz"), np.ones((2, 2))).angle == pytest.approx(30)
