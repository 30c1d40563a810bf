import pytest

from explorer.imaging.camera import Camera
from explorer.imaging.renderer import Renderer
from explorer.mesh.load import load


@pytest.fixture(scope="session")
def toy_scene():
    mesh = load("toy").with_albedo(1.0)
    return Renderer(mesh, Camera.framing(mesh, (125, 30), "z", size=60))


@pytest.fixture(scope="session")
def sphere_scene():
    mesh = load("sphere")
    return Renderer(mesh, Camera.framing(mesh, size=40))
