"""Proofs with interreflection, against rays and a transport solve that share no code with them."""

import re
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np
import pytest
from scipy.sparse import csr_array, identity
from scipy.sparse.linalg import gmres

from explorer.app.results.proof_record import ProofRecord
from explorer.app.study.result_file import result_bytes, result_from
from explorer.app.study.stored_results import ResultSerialiser, record_of
from explorer.base.errors import InputError
from explorer.cones.interval import NoLightError
from explorer.cones.proof import slopes
from explorer.cones.proof.delta import certify
from explorer.cones.proof.full_cone import FullCone
from explorer.cones.proof.sampled_bounces import SampledBounces
from explorer.cones.proof.transport import MOST_TERMS, truncated
from explorer.rendering.renderer import Renderer
from explorer.scene.camera import Camera
from explorer.scene.scene import Scene
from tests.support.awkward_parts import box, flipped, floor, quad, random_lights, welded
from tests.support.mitsuba_scene import mitsuba_image, relative_error
from tests.support.proof_scenes import SIDE, clear, scene_of

pytestmark = pytest.mark.usefixtures("impatient")

PIXELS = SIDE * SIDE
# A floor, a wall and half a roof, which all face one another.
PORCH = welded(
    floor(1),
    quad((-1, 1, 0), (1, 1, 0), (1, 1, 1), (-1, 1, 1)),
    quad((-1, 0, 1), (-1, 1, 1), (1, 1, 1), (1, 0, 1)),
)
# The same roof, on a box that is open at the top.
_CORNERS, _SIDES = flipped(box((-1, -1, 0), (1, 1, 1)))
ROOM = welded(
    quad((-1, 0, 1), (-1, 1, 1), (1, 1, 1), (1, 0, 1)),
    (_CORNERS, _SIDES[_CORNERS[_SIDES, 2].min(axis=1) < 1]),
)


@pytest.fixture(autouse=True)
def few_patches(monkeypatch):
    """These are enough for a few walls, and much quicker. No other test uses these meshes."""
    monkeypatch.setattr("explorer.rendering.interreflection.PATCHES", 2048)
    monkeypatch.setattr("explorer.cones.proof.sampled_bounces._PAIRED_PATCHES", 1024)


@cache
def porch():
    return scene_of(PORCH)


class Witnessed:
    """The images that a proof is about, from its own tables, by Cramer's rule and GMRES."""

    def __init__(self, scene, proof):
        self.scene = scene
        self.proof = proof
        tables = proof.bounce_tables
        count = len(tables.patch_albedo)
        factors = csr_array((tables.form_factors, tuple(tables.form_factor_indices)), (count, count))
        gather = csr_array((tables.gather, tuple(tables.gather_indices)), (PIXELS, count)).toarray()
        if proof.bounces == "all":
            system = (identity(count) - factors * tables.patch_albedo).T.tocsr()
            rows = np.array([gmres(system, row, rtol=1e-9)[0] for row in gather])
        else:
            rows = gather
            for _ in range(proof.bounces - 1):
                rows = gather + (rows @ factors) * tables.patch_albedo
        self.from_probes = (rows @ factors)[:, tables.probe_patches]

    def bounced(self, lights):
        tables = self.proof.bounce_tables
        cosines = np.maximum(lights @ tables.probe_normals.T, 0)
        return (
            tables.probe_gains
            * cosines
            * clear(self.scene.mesh, tables.probe_points, lights)
            @ self.from_probes.T
        )

    def images(self, lights):
        fill = self.proof.alpha * self.proof.ambient_image.ravel()
        return self.scene.direct(lights) + self.bounced(lights) + fill

    def breach(self):
        """The largest product of the witness with a unit image, climbing from its own and random lights."""
        rng = np.random.default_rng(0)
        lights = np.concatenate([self.proof.lights, random_lights(40)])
        for step in (0.2, 0.05, 0.01):
            images = self.images(lights)
            products = images @ self.proof.witness.ravel() / np.linalg.norm(images, axis=1)
            best = lights[np.argsort(-products)[:4]]
            lights = np.concatenate([best, best.repeat(6, axis=0) + step * rng.normal(size=(24, 3))])
            lights /= np.linalg.norm(lights, axis=1, keepdims=True)
        return products.max()


def stranger(seed=0):
    return np.random.default_rng(seed).normal(0.5, 1, (SIDE, SIDE))


def sine(degrees):
    return np.sin(np.radians(degrees))


@pytest.mark.parametrize("bounces", [2, "all"])
def test_no_light_breaks_a_witness_and_the_lighting_is_real(bounces):
    y = stranger().ravel()
    proof = porch().cone(0.5, bounces).prove(stranger(), 2, 0.3)
    check = Witnessed(porch(), proof)
    w = proof.witness.ravel()
    fill = proof.ambient_image.ravel()
    assert (proof.verdict, proof.bounces) == ("reject", bounces) and proof.high - proof.low <= 0.3
    assert check.breach() <= 0 and w @ fill <= 0
    assert w @ y / np.linalg.norm(w) / np.linalg.norm(y) >= sine(proof.low)
    nearest = proof.weights @ check.images(proof.lights) + proof.ambient_weight * fill
    assert np.linalg.norm(y - nearest) <= sine(proof.high) * np.linalg.norm(y)
    assert nearest == pytest.approx(proof.nearest.ravel(), abs=1e-4)


def test_without_the_adjoint_term_a_genuine_image_is_rejected_by_a_false_witness(monkeypatch):
    """The camera sees only the ceiling beside a skylight, which no light reaches before it has bounced."""
    ceiling = scene_of(ROOM, faces=[0, 1])
    with pytest.raises(NoLightError):
        ceiling.cone(0.1)
    full = ceiling.cone(0.1, 1)
    light = np.array([[6, -2, 3]]) / 7
    image = Witnessed(ceiling, full.prove(stranger(), 2, 90)).images(light).reshape(SIDE, SIDE)
    assert full.prove(image, 2).verdict == "accept"
    adjoint = SampledBounces.probe_weights
    monkeypatch.setattr(SampledBounces, "probe_weights", lambda *given: 0 * adjoint(*given))
    wrong = full.prove(image, 2)
    assert wrong.verdict == "reject"
    assert Witnessed(ceiling, wrong).breach() > 0


def test_probes_that_are_lit_only_through_a_slit_count_while_they_are_in_doubt(monkeypatch):
    """The skylight is shut but for a slit, which is far narrower than the cells that the search reaches."""
    slit = 1e-3
    shutter = quad((-1, -1, 1), (-1, -slit, 1), (1, -slit, 1), (1, -1, 1))
    ceiling = scene_of(welded((ROOM.vertices, ROOM.faces), shutter), faces=[0, 1])
    full = ceiling.cone(0.1, 1)
    check = Witnessed(ceiling, full.prove(stranger(), 2, 90))
    probes = check.proof.bounce_tables.probe_points
    corner = probes[np.linalg.norm(probes - (0.8, 0.8, 0), axis=1).argmin()]
    light = np.array([[0, -slit / 2, 1]]) - corner
    light /= np.linalg.norm(light)
    image = check.images(light).reshape(SIDE, SIDE)
    assert check.bounced(light).any()
    assert full.prove(image, 2).low < 0.01

    at_roots = slopes._Frontier.at_roots

    def without_doubt(camera, by_w, by_v):
        frontier = at_roots(camera, by_w, by_v)
        frontier.weights[:, 2] *= camera is full.sampled
        return frontier

    monkeypatch.setattr(slopes._Frontier, "at_roots", without_doubt)
    assert full.prove(image, 2).verdict == "reject"


def test_a_series_that_is_cut_short_widens_the_interval_and_stays_true(monkeypatch):
    exact = porch().cone(2.0, "all").prove(stranger(), 2, 0.3)
    monkeypatch.setattr("explorer.cones.proof.sampled_bounces._TRUNCATION", 0.02)
    full = porch().cone(2.0, 400)
    rough = full.prove(stranger(), 2, 0.3)
    assert full.imaging.bounced.transport.terms < 10
    assert 0 < rough.low < exact.low and exact.high < rough.high
    check = Witnessed(porch(), replace(rough, bounces="all"))
    lights = random_lights(20)
    columns = full.columns(lights)
    errors = np.linalg.norm(check.images(lights) - columns.images, axis=1)
    assert (errors <= columns.errors).all() and errors.max() > columns.errors.max() / 100
    assert check.breach() <= 0


@pytest.mark.parametrize("seed", range(5))
def test_the_remainder_bounds_what_the_series_leaves_out(seed):
    rng = np.random.default_rng(seed)
    factors = rng.random((12, 12)) ** 8
    factors *= rng.choice([0.3, 1], (12, 1)) / factors.sum(axis=1, keepdims=True)
    albedo = rng.choice([0.7, 1], 12)
    gather = rng.random((3, 12))
    brightest = rng.random(12)
    transport, remainder = truncated(csr_array(gather), csr_array(factors), albedo, "all", brightest, 0.01)
    whole = gather @ np.linalg.solve(np.eye(12) - factors * albedo, factors)
    computed = transport.forward(np.eye(12))
    assert (computed <= whole).all() and ((whole - computed) @ brightest <= remainder).all()
    assert np.linalg.norm(remainder) <= 0.01
    assert transport.adjoint(np.eye(3)) == pytest.approx(computed.T)


def test_trapped_light_is_refused_and_a_count_is_not():
    mirror = csr_array([[0, 1.0], [1, 0]])
    for bounces in ("all", MOST_TERMS + 1):
        with pytest.raises(InputError, match="does not converge"):
            truncated(mirror, mirror, np.ones(2), bounces, np.ones(2), 0.01)
    transport, remainder = truncated(mirror, mirror, np.ones(2), 7, np.ones(2), 0.01)
    assert transport.forward(np.ones((2, 1))).tolist() == [[7], [7]] and not remainder.any()


def test_path_traced_light_is_accepted_with_bounces_alone_and_only_the_used_pixels_count():
    camera = Camera((0.3, -1, 0.4), (0, 1, 0.5), up=(0, 0, 1), fov=50, width=6, height=6)
    scene = Scene(PORCH, camera, "all")
    used = ~np.eye(6, dtype=bool)
    full = FullCone(scene, 0.1, used)
    direct = FullCone(replace(scene, bounces=0), 0.1, used)
    assert direct.sampled is full.sampled
    renderer = Renderer(scene)
    sky = renderer.ambient_image()
    assert relative_error(full.whole(full.ambient_image), (sky * used).ravel()) < 0.02
    light = np.array([0, 7, 24]) / 25
    traced = mitsuba_image(PORCH, camera, light, bounces="all", samples=4096) + 0.1 * sky
    for image in (traced, renderer.image(light, 0.1)):
        image[~used] = 1e3
        assert full.prove(image, 0.7).verdict == "accept"
        assert direct.prove(image, 0.7).verdict == "reject"


def manual_check():
    page = (Path(__file__).parents[2] / "docs" / "reference/proof-files.md").read_text(encoding="utf-8")
    names = {}
    exec(re.search(r"```python\n(import numpy.*?)```", page, re.DOTALL)[1], names)
    return names["check"]


@pytest.mark.parametrize("bounces", [0, 2, "all"])
def test_a_study_keeps_a_proof_and_the_manual_checks_its_file_with_no_mesh(bounces, tmp_path):
    proof = porch().cone(0.5, bounces).prove(stranger(), 2)
    serialiser = ResultSerialiser("proof", "", ProofRecord)
    data = result_bytes(serialiser.of(record_of(proof, ProofRecord)), [])
    kept = result_from("proof", data, []).value(serialiser).proof()
    assert kept.bounces == bounces
    path = tmp_path / "proof.npz"
    kept.save(path)
    assert manual_check()(path, tries=3) == pytest.approx([proof.low, proof.high], abs=0.01)
    arrays = dict(np.load(path))
    assert np.array_equal(arrays["vertices"][arrays["faces"]], PORCH.vertices[PORCH.faces])
    if bounces:
        np.savez(path, **{**arrays, "gather": 0 * arrays["gather"], "witness": 0 * arrays["witness"]})
        assert abs(manual_check()(path, tries=0)[1] - proof.high) > 0.1


def test_the_manual_still_checks_a_released_proof_file():
    fixtures = Path(__file__).parents[1] / "fixtures"
    claimed = np.load(fixtures / "proof_v1.npz")
    found = manual_check()(fixtures / "proof_v1.npz", fixtures / "proof_v1.obj", 20)
    assert found == pytest.approx([float(claimed[f"angle_{end}_deg"]) for end in ("low", "high")], abs=0.03)
    assert found[0] > claimed["tau_deg"]


def test_where_nothing_bounces_the_proof_is_that_of_direct_light():
    scene = scene_of(welded(floor(0.75)))
    direct, bounced = (scene.cone(0.1, bounces).prove(stranger(), 2) for bounces in (0, "all"))
    assert (bounced.low, bounced.high, bounced.bounce_tables) == (direct.low, direct.high, None)


def test_delta_is_not_certified_with_bounces():
    with pytest.raises(InputError, match="direct light alone"):
        certify(porch().cone(1.0, 1), target=0.5)
