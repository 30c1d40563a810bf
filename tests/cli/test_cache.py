"""Each command opens its mesh anew, so only the disk can carry a result from one to the next."""

import numpy as np
import pytest

from explorer.base import disk_cache
from explorer.cones.proof import sampled_camera
from explorer.io.meshes.load import load
from explorer.mesh.digest import shape_digest
from explorer.mesh.mesh import Mesh
from explorer.rendering import interreflection
from explorer.shadows import visibility

pytestmark = pytest.mark.usefixtures("rough", "unshared")


def forbid(monkeypatch, module, name):
    monkeypatch.setattr(module, name, lambda *given: pytest.fail(f"{name} was called again"))


def test_a_proof_from_the_cache_equals_a_fresh_one(gnomon, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    np.save("image.npy", np.random.default_rng(0).random((6, 6)))

    def prove(name, *more):
        answer = gnomon("verify", "toy", "image.npy", "--size", 6, "--precision", 20, "--proof", name, *more)
        return answer["results"][0]["angle_low_deg"], dict(np.load(name))

    low, fresh = prove("fresh.npz", "--bounces", 1)
    assert low > 5
    with monkeypatch.context() as patch:
        forbid(patch, sampled_camera, "_trace")
        forbid(patch, interreflection, "_transfer")
        _, again = prove("again.npz", "--bounces", 1)
    assert fresh.keys() == again.keys()
    assert all(np.array_equal(fresh[name], again[name]) for name in fresh)
    assert set(gnomon("cache")["bytes_by_kind"]) == {"skies", "transfer"}

    _, darker = prove("darker.npz", "--albedo", 0.4, "--bounces", 0)
    assert darker["gains"] == pytest.approx(fresh["gains"] / 2)


def test_visibility_is_kept_until_the_cache_is_cleared(gnomon, monkeypatch, empty_cache):
    fresh = gnomon("visibility", "toy")
    forbid(monkeypatch, visibility, "open_shares")
    assert gnomon("visibility", "toy") == fresh
    (file,) = empty_cache.iterdir()
    assert gnomon("cache")["bytes"] == file.stat().st_size
    assert gnomon("cache", "--clear")["results"] == 0
    assert not disk_cache.entries()


def test_the_least_change_to_a_mesh_makes_it_another():
    mesh = load("toy")
    moved = mesh.vertices.copy()
    moved[0, 0] = np.nextafter(moved[0, 0], 9)
    others = Mesh.unrepaired(moved, mesh.faces), Mesh.unrepaired(mesh.vertices, mesh.faces[:, ::-1])
    assert shape_digest(Mesh.unrepaired(mesh.vertices, mesh.faces)) == shape_digest(mesh)
    assert shape_digest(mesh) not in map(shape_digest, others)
