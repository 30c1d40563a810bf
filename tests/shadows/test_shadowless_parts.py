"""A part that casts no shadow is lit as if it alone had been added to the casters, and darkens nothing."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

import explorer
from explorer.base.arrays import unit
from explorer.base.errors import InputError
from explorer.cli.main import run
from explorer.mesh.edits import with_origin, without
from explorer.mesh.mesh import Mesh
from explorer.shadows.receivers import light_frames, receivers_of
from explorer.shadows.shadow import LIT, Shadow
from tests.support import cards
from tests.support import mesh_files as files

pytestmark = pytest.mark.filterwarnings("ignore::explorer.mesh.warning.MeshWarning")


def of_parts(**shapes):
    mesh = Mesh.unrepaired(*files.together(*shapes.values()))
    parts = np.repeat(np.arange(len(shapes)), [len(faces) for _, faces in shapes.values()])
    return with_origin(mesh, part_names=tuple(shapes), parts=parts)


def square(half, z):
    return (cards.SQUARE - (0.5, 0.5, 1)) * 2 * half + (0, 0, z), cards.HALVES


def stack():
    return of_parts(floor=square(4, 0), veil=square(2, 1), roof=square(0.5, 2))


def is_lit_by_brute_force(mesh, casts, faces, weights, light):
    """Möller and Trumbore's test of every ray against every caster."""
    points = np.einsum("nc,ncx->nx", weights, mesh.vertices[mesh.faces[faces]])
    a, b, c = mesh.vertices[mesh.faces[casts]].transpose(1, 0, 2)
    frames = np.stack([b - a, c - a, np.broadcast_to(-light, a.shape)], axis=2)
    usable = abs(np.linalg.det(frames)) > 1e-12
    s, t, distance = np.einsum("fij,nfj->inf", np.linalg.inv(frames[usable]), points[:, None] - a[usable])
    is_blocked = ((s >= 0) & (t >= 0) & (s + t <= 1) & (distance > 1e-7)).any(axis=1)
    return ~is_blocked & (mesh.normals[faces] @ light > 1e-9)


def test_a_shadow_falls_on_a_veil_and_goes_on_to_the_floor():
    shadow = explorer.shadow(explorer.arrange(stack(), no_shadow="veil"), (0.2, 0.1, 1))
    assert shadow.part_areas[:, :2] == pytest.approx(np.array([(63, 1), (15, 1), (1, 0)]))
    assert shadow.gnomon_length == pytest.approx(8)
    assert sorted(set(shadow.boundary[..., 2].round(9).ravel())) == [0, 1]
    (point,) = shadow.at([(-0.4, -0.2, 0)])
    assert point.shaded_by == "roof"


@pytest.mark.parametrize("seed", range(12))
def test_exact_shadows_and_shadow_rays_agree_with_brute_force(seed):
    """Boxes that pierce one another. In every other scene they share planes, along which lights run."""
    random = np.random.default_rng(seed)
    shapes = {}
    for name in "abcde":
        low = random.integers(0, 3, 3)
        vertices, faces = files.box(low, low + random.integers(1, 4, 3))
        turn = Rotation.from_rotvec(random.normal(size=3) * (seed % 2))
        shapes[name] = turn.apply(vertices - 2), faces[: 12 - 2 * (name == "c")]
    mesh = explorer.arrange(of_parts(**shapes), no_shadow=("a", "b"))
    casts = mesh.origin.parts > 1
    faces = random.integers(0, len(mesh.faces), 3000)
    weights = random.dirichlet(np.ones(3), len(faces))
    for light in map(unit, [random.normal(size=3), (0, 0, 1), (1, 1, 0), (-1, 1, 1)]):
        expected = is_lit_by_brute_force(mesh, casts, faces, weights, light)
        shadow = Shadow(mesh, light)
        assert ((shadow.states(faces, weights) == LIT) == expected).all()
        alone = Shadow(without(mesh, ~casts), light)
        assert shadow.part_areas[2:] == pytest.approx(alone.part_areas[2:], abs=1e-4)
    light = unit(random.normal(size=3))
    expected = is_lit_by_brute_force(mesh, casts, faces, weights, light)
    origins = mesh.ray_origins(faces, weights)
    assert ((receivers_of(mesh, origins, mesh.normals[faces]).lit(light_frames(light)) > 0) == expected).all()
    assert ((~mesh.rays.blocked(origins, light) & (mesh.normals[faces] @ light > 0)) == expected).all()


def test_it_is_seen_and_takes_no_sky_away():
    model = stack()
    veiled = explorer.arrange(model, no_shadow="veil")
    bare = explorer.arrange(model, hide="veil")
    assert explorer.visibility(veiled, [(1, 0, 0)]) == pytest.approx(explorer.visibility(bare, [(1, 0, 0)]))
    assert explorer.visibility(model, [(1, 0, 0)]) < 0.4
    camera = explorer.Camera((0, 0, 1.5), (0, 0, 0), (0, 1, 0), 20, 4, 4)
    light = (
        0.6,
        0,
        1,
    )  # The roof's shadow ends at x = −0.1 on the veil, and further left on the floor.
    image = explorer.render(veiled, light, camera=replace(camera, eye=(-0.1, 0, 1.5), target=(-0.1, 0, 0)))
    assert (image[:, :2] == 0).all()
    assert (image[:, 2:] > 0).all()


def test_every_part_may_be_shadowless_and_a_ground_then_stays_lit():
    mesh = explorer.arrange(files.box(), no_shadow="mesh", ground=True, up="z")
    assert explorer.shadow(mesh, (1, 0.2, 0.1)).areas.cast == 0
    alone = explorer.arrange(stack(), no_shadow=("floor", "veil", "roof"))
    assert explorer.shadow(alone, (0, 0, 1)).areas.lit == pytest.approx(81)
    assert explorer.visibility(alone, [(0, 0, 0)]) == pytest.approx(1)
    assert not alone.rays.blocked(np.zeros((1, 3)), np.array([0.0, 0, 1])).any()


def test_theorems_and_proofs_refuse_it(tmp_path, capsys, gnomon):
    path = cards.write_card_obj(tmp_path, "Kd 0.5 0.5 0.5")
    scene = [str(path), "--no-shadow", "card", "--size", "4", "--ambient", "0.1"]
    image = str(tmp_path / "image.npy")
    cone = str(tmp_path / "cone.npz")
    gnomon("render", *scene, "--light", "10,10", "-o", image)
    for command in (
        ["verify", *scene, image],
        ["bound", *scene, "--light", "10,10", "--other", "11,10"],
        ["sweep", *scene],
        ["build", *scene, "--certify", "-o", cone],
    ):
        assert run(command) == 2
        assert "need every part to cast a shadow, so let 'card' cast one" in capsys.readouterr().err
    gnomon("build", *scene, "--lights", "12", "-o", cone)
    verdict = explorer.verify(explorer.load_cone(cone), np.load(image))
    assert verdict.proof is None
    assert verdict.bounds is None
    assert "cast a shadow" in verdict.unproven
    with pytest.raises(InputError, match="no part is named 'cart'"):
        explorer.arrange(path, no_shadow="cart")
