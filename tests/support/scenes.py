"""Small scenes that the tests of several packages share."""

import pytest

from explorer.cones.subject import ConeRenderer
from explorer.io.meshes.load import load
from explorer.mesh.coarse import coarsened
from explorer.rendering.renderer import Renderer
from explorer.scene.camera import Camera
from explorer.scene.scene import Scene


@pytest.fixture(scope="session")
def toy_scene():
    mesh = load("toy").with_albedo(1.0)
    return Renderer(Scene(mesh, Camera.framing(mesh, (125, 30), "z", size=60)))


@pytest.fixture(scope="session")
def sphere_scene():
    mesh = load("sphere")
    return Renderer(Scene(mesh, Camera.framing(mesh, size=40)))


@pytest.fixture(scope="session")
def corner():
    """The toy's floor and wall from the side on which both are seen: cast shadows, at next to no cost."""
    mesh = load("toy")
    return ConeRenderer(Renderer(Scene(mesh, Camera.framing(mesh, (160, 35), "z", size=12))))


@pytest.fixture(scope="session")
def face():
    mesh = load("face1")
    return ConeRenderer(Renderer(Scene(mesh, Camera.framing(mesh, size=16))))


@pytest.fixture
def impatient(monkeypatch):
    """Proofs give up splitting early. What they then claim must still be true."""
    monkeypatch.setattr("explorer.cones.proof.full_cone._MOST_SPLITS", 6000)
    monkeypatch.setattr("explorer.cones.proof.delta._MOST_SPLITS", 12000)
    monkeypatch.setattr("explorer.cones.proof.delta._PROBES", 1000)


@pytest.fixture(scope="session")
def rabbit():
    """Coarse, and far from the origin in large units, so that a frame that is mixed up shows."""
    coarse = coarsened(load("rabbit"), 6000)
    return load((coarse.vertices * 40 + [300, -20, 75], coarse.faces))
