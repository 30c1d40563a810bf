"""The two methods, checked from their stored arrays with NumPy alone, and against CVXPY."""

import json
from threading import Event

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import nnls

from explorer.base.arrays import even_spread
from explorer.base.errors import Cancelled, InputError
from explorer.base.progress import Progress
from explorer.cones.cone import Cone
from explorer.cones.file import save_cone
from explorer.cones.reduction.baselines import truncated_svd
from explorer.cones.reduction.curve import complexity_curves
from explorer.cones.reduction.parts import basis_images, column_parts
from explorer.cones.reduction.reduce import METHODS, reduce
from explorer.cones.reduction.spectrum import spectrum
from explorer.io.meshes.load import load
from explorer.plots import reduction as charts
from explorer.rendering.renderer import Renderer
from explorer.scene.camera import Camera
from explorer.scene.scene import Scene


def shaded(pixels, lights, ambient=0.0, seed=0):
    """Patches facing about +z, so that lights from behind give black images, with random cast shadows."""
    rng = np.random.default_rng(seed)
    normals = rng.normal(size=(pixels, 3)) * 0.3 + (0, 0, 1)
    images = np.maximum(normals @ even_spread(lights).T, 0) * (rng.random((pixels, lights)) > 0.05)
    return 1e-5 * (images + ambient)


def recheck(images, left, right, sparse, gamma, mu):
    """Theorem 6.3, in the stored scale and on unit columns."""
    images = images.astype(float)
    allowed = gamma / (1 + gamma)
    errors = left.astype(float) @ right.astype(float) + sparse - images
    rest = allowed**2 * images.T @ images - errors.T @ errors - mu
    norms = np.linalg.norm(images, axis=0)
    lit = norms > 0
    assert mu.min() >= 0 and np.array_equal(mu, mu.T)
    assert not rest[~lit].any()
    rest = rest[np.ix_(lit, lit)]
    assert np.linalg.eigvalsh(rest / np.outer(norms[lit], norms[lit]))[0] > 9e-6 * allowed**2
    np.linalg.cholesky(rest)


def check(images, result):
    factors = result.factors
    recheck(
        images,
        factors.left,
        factors.right,
        factors.sparse.toarray(),
        result.gamma_certified,
        result.certificate,
    )
    assert result.worst.gamma <= result.gamma_certified <= result.gamma


@given(
    st.integers(1, 40),
    st.integers(1, 60),
    st.sampled_from([0, 0.1, 1]),
    st.sampled_from([1e-9, 1e-4, 0.01, 0.11, 0.5, 0.99]),
    st.integers(0, 999),
)
def test_fast_is_certified_at_any_size_and_scale(pixels, lights, ambient, gamma, seed):
    images = shaded(pixels, lights, ambient, seed)
    images[0, 0] = 1e-5
    images *= 10.0 ** np.random.default_rng(seed).uniform(-3, 3, lights)
    result = reduce(images, gamma)
    check(images, result)
    assert result.factors.complexity <= np.count_nonzero(images) / images.size


def awkward():
    rng = np.random.default_rng(1)
    black = shaded(30, 40)
    black[:, ::7] = 0
    black[::5] = 0
    return {
        "black rows and columns": black,
        "one column": rng.random((30, 1)),
        "one pixel": rng.random((1, 9)),
        "rank one": np.outer(rng.random(30), rng.random(20)),
        "repeated columns": np.tile(shaded(30, 6, 0.1), 4),
        "disjoint images": np.eye(12),
        "bytes": rng.integers(0, 256, (30, 12), dtype=np.uint8),
        "float32": shaded(30, 20).astype(np.float32),
        "beyond float32": shaded(30, 20) * 1e-60,
        "negative pixels": rng.normal(size=(150, 55)),
    }


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("name", awkward())
def test_awkward_dictionaries(name, method):
    images = awkward()[name]
    result = reduce(images, 0.11, method)
    check(images, result)
    assert result.status == "solved"


def test_rank_one_data_needs_one_basis_image_and_next_to_no_gamma():
    result = reduce(awkward()["rank one"], 0.11)
    assert (result.factors.rank, result.factors.nonzeros) == (1, 0)
    assert result.gamma_certified < 1e-5


def test_fast_finds_a_planted_decomposition():
    rng = np.random.default_rng(2)
    spikes = 3.0 * (rng.random((200, 120)) < 0.02)
    images = rng.random((200, 3)) @ rng.random((3, 120)) + spikes
    factors = reduce(images, 0.01).factors
    assert factors.rank == 3
    assert np.array_equal(factors.sparse.toarray() != 0, spikes != 0)


def test_each_cone_is_within_gamma_of_the_other():
    images = shaded(60, 50)
    rng = np.random.default_rng(3)
    result = reduce(images, 0.2)
    reduced = result.factors.dense()
    for one, other in ((images, reduced), (reduced, images)):
        for image in (one @ rng.random((50, 100)) ** 20).T:
            assert nnls(other, image / np.linalg.norm(image))[1] <= result.gamma_certified


@pytest.mark.parametrize(
    ("pixels", "lights", "ambient", "gamma"), [(14, 12, 0, 0.11), (9, 14, 0.1, 0.3), (30, 6, 1, 0.05)]
)
def test_convex_objective_matches_cvxpy(pixels, lights, ambient, gamma):
    cp = pytest.importorskip("cvxpy")
    images = shaded(pixels, lights, ambient)
    images = images[:, images.any(axis=0)]
    norms = np.linalg.norm(images, axis=0)
    unit = images / norms
    m, n = images.shape
    weight = max(m, n) ** -0.5
    allowed = gamma / (1 + gamma)
    low_rank = cp.Variable((m, n))
    sparse = cp.Variable((m, n))
    mu = cp.Variable((n, n), symmetric=True)
    errors = (low_rank + sparse - unit) / allowed
    block = cp.bmat([[np.eye(m), errors], [errors.T, unit.T @ unit - mu]])
    problem = cp.Problem(
        cp.Minimize(cp.normNuc(low_rank) + weight * cp.sum(cp.abs(sparse))), [block >> 0, mu >= 0]
    )
    best = problem.solve(solver="SCS", eps=1e-6)

    result = reduce(images, gamma, "convex")
    check(images, result)
    factors = result.factors
    ours = np.linalg.norm(factors.left @ factors.right / norms, "nuc")
    ours += weight * abs(factors.sparse.toarray() / norms).sum()
    assert result.status == "solved"
    assert best * (1 - 1e-4) <= ours <= best * 1.01


@pytest.mark.parametrize("iterations", [1, 4, 15])
def test_convex_out_of_iterations_says_so_and_is_repaired(iterations):
    images = shaded(50, 40)
    result = reduce(images, 0.11, "convex", iterations=iterations)
    assert result.status == "out of iterations"
    assert sum(step.stage == "L-ADMM" for step in result.history) == iterations
    check(images, result)


def test_convex_stopped_early_is_repaired():
    images = shaded(50, 40)
    enough = Event()
    result = reduce(images, 0.11, "convex", Progress(on_preview=lambda _: enough.set()), enough=enough)
    assert result.status == "stopped"
    check(images, result)


@pytest.mark.parametrize("method", METHODS)
def test_progress_rises_previews_grow_and_cancelling_raises(method):
    images = shaded(40, 30)
    fractions = []
    previews = []
    stop = Event()
    result = reduce(images, 0.11, method, Progress(lambda done, _: fractions.append(done), previews.append))
    assert fractions == sorted(fractions) and fractions[-1] > 0.98
    assert [len(history) for history in previews] == list(range(1, len(result.history) + 1))
    with pytest.raises(Cancelled):
        reduce(images, 0.11, method, Progress(on_preview=lambda _: stop.set(), stop=stop))


@pytest.mark.parametrize(
    ("images", "gamma", "method", "cause"),
    [
        *((np.eye(2), gamma, "fast", "above 0 and below 1") for gamma in (0, 1, -0.1, np.nan)),
        (np.eye(2), 1e-300, "fast", "at least 1e-12"),
        (np.eye(2), 0.1, "quick", "fast or convex"),
        (np.ones((1, 8193)), 0.1, "fast", "8,192 images"),
        (np.ones((1, 3001)), 0.1, "convex", "3,000 images"),
        (np.zeros((3, 2)), 0.1, "fast", "black"),
        (np.full((3, 2), np.nan), 0.1, "fast", "NaN"),
        (np.ones(3), 0.1, "fast", "m×n"),
        (np.eye(2) * 1e200, 0.1, "fast", "must peak"),
        (np.array([[1.0, -1.0]]), 0.1, "fast", "cancels to black"),
    ],
)
def test_refusals(images, gamma, method, cause):
    with pytest.raises(InputError, match=cause):
        reduce(images, gamma, method)


def test_truncated_svd_is_certified_at_the_planted_rank():
    rng = np.random.default_rng(4)
    images = rng.random((40, 5)) ** 4 @ rng.random((5, 30)) ** 4 + 1e-5 * rng.random((40, 30))
    found = truncated_svd(images, 0.02)
    assert (found.factors.rank, found.factors.nonzeros) == (5, 0)
    recheck(images, found.factors.left, found.factors.right, 0, 0.02, found.certificate.mu)


def test_curves_fall_with_gamma_and_beat_both_baselines(tmp_path):
    images = shaded(80, 60, 0.1)
    previews = []
    curves = complexity_curves({"_$a$": images}, (0.3, 0.05), progress=Progress(on_preview=previews.append))
    tight, loose = curves[0].points
    assert loose.complexity < tight.complexity < min(tight.svd_complexity, curves[0].sparse_complexity)
    assert [len(shown[0].points) for shown in previews] == [1, 2]
    charts.complexity_chart(curves).save(tmp_path / "curve.svg")
    assert "$a$" in (tmp_path / "curve.svg").read_text().replace("\\", "")


def test_parts_add_up_and_the_basis_is_orthonormal(tmp_path):
    images = shaded(48, 60, 0.1)
    factors = reduce(images, 0.11).factors
    parts = column_parts(images, factors, 5, (6, 8))
    assert np.allclose((parts.original + parts.error).ravel(), factors.dense()[:, 5], rtol=0, atol=1e-16)
    assert 0 < parts.relative_error < 0.11 / 1.11
    basis = basis_images(factors, (6, 8))
    assert np.allclose(np.einsum("ayx,byx->ab", basis, basis), np.eye(factors.rank), atol=1e-6)
    expected = np.linalg.svd(factors.left @ factors.right / np.linalg.norm(images, axis=0), compute_uv=False)
    assert np.allclose(spectrum(images, factors).low_rank, expected[: factors.rank], rtol=1e-5)
    charts.parts_chart(parts).save(tmp_path / "parts.csv")
    assert np.allclose(
        np.loadtxt(tmp_path / "parts.csv", delimiter=",", skiprows=1)[:, 2], images[:, 5], atol=0
    )


@pytest.fixture(scope="module")
def bunny(data):
    mesh = load(data / "scans/bunny_69451.ply")
    renderer = Renderer(Scene(mesh, Camera.framing(mesh, size=40)))
    return renderer.images(even_spread(648)).T, renderer.ambient_image().reshape(-1, 1)


@pytest.mark.parametrize(("ambient", "most"), [(0, 0.0824), (0.1, 0.0535), (1, 0.0255)])
def test_the_bunny_is_small_and_certified(bunny, ambient, most):
    images, sky = bunny
    images = np.hstack([images + ambient * sky, sky]) if ambient else images
    result = reduce(images, 0.11)
    check(images, result)
    assert result.factors.complexity <= most


@pytest.fixture
def cone_file(tmp_path):
    images = shaded(144, 90)
    images[:, 3] = 0
    save_cone(Cone("patches", (12, 12), images=images, epsilon=0.02), tmp_path / "full.npz")
    return tmp_path / "full.npz"


def recheck_files(full, small, mu, figures):
    with np.load(full) as before, np.load(small) as after:
        sparse = np.zeros(before["images"].shape)
        columns = np.repeat(np.arange(sparse.shape[1]), np.diff(after["sparse_indptr"]))
        sparse[after["sparse_indices"], columns] = after["sparse_data"]
        recheck(
            before["images"], after["left"], after["right"], sparse, figures["gamma_certified"], np.load(mu)
        )
        stored = after["left"].size + after["right"].size + np.count_nonzero(sparse)
        assert figures["complexity"] == pytest.approx(stored / sparse.size)
        assert json.loads(after["meta"].item())["gamma"] == figures["gamma_certified"]
        assert "images" not in after


@pytest.mark.parametrize("options", [(), ("--method", "convex", "--iterations", 20)])
def test_command_saves_a_smaller_file_and_its_certificate(gnomon, cone_file, tmp_path, options):
    small = tmp_path / "small.npz"
    mu = tmp_path / "mu.npy"
    extras = ("--convergence", tmp_path / "steps.png", "--spectrum", tmp_path / "values.csv")
    extras += ("--worst", tmp_path / "worst.png", "--certificate", mu)
    figures = gnomon("reduce", cone_file, "--gamma", 0.11, "-o", small, *extras, *options)
    recheck_files(cone_file, small, mu, figures)
    assert figures["status"] == ("out of iterations" if options else "solved")
    assert figures["delta"] == pytest.approx(0.02 + figures["gamma_certified"])
    assert small.stat().st_size < cone_file.stat().st_size / 2
    assert all(path.stat().st_size for path in extras[1::2])


def test_command_on_photographs(gnomon, data, tmp_path):
    full = tmp_path / "cat.npz"
    small = tmp_path / "small.npz"
    mu = tmp_path / "mu.npy"
    gnomon("build", data / "photos/cat", "--size", 110, "-o", full)
    figures = gnomon("reduce", full, "--gamma", 0.11, "-o", small, "--certificate", mu)
    recheck_files(full, small, mu, figures)
    assert figures["complexity"] < figures["sparse_complexity"]


def test_command_refusals_leave_the_files_alone(gnomon, refusal, cone_file, tmp_path):
    small = tmp_path / "small.npz"
    gnomon("reduce", cone_file, "--gamma", 0.2, "-o", small)
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    usual = ("reduce", cone_file, "--gamma", 0.1, "-o", small)
    assert "--gamma" in refusal("reduce", cone_file, "--gamma", 1, "-o", small)
    assert "already reduced" in refusal("reduce", small, "--gamma", 0.1, "-o", tmp_path / "again.npz")
    assert "overwrite the input" in refusal("reduce", cone_file, "--gamma", 0.1, "-o", cone_file)
    assert ".npy" in refusal(*usual, "--certificate", tmp_path / "mu.txt")
    assert "--method convex" in refusal(*usual, "--iterations", 5)
    assert before == {path: path.read_bytes() for path in tmp_path.iterdir()}
