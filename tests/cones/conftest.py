import pytest

from explorer.cones.subject import Subject
from explorer.imaging.camera import Camera
from explorer.imaging.renderer import Renderer
from explorer.mesh.load import load


@pytest.fixture(scope="session")
def corner():
    """The toy's floor and wall from the side on which both are seen: cast shadows, at next to no cost."""
    mesh = load("toy")
    return Subject(Renderer(mesh, Camera.framing(mesh, (160, 35), "z", size=12)))


@pytest.fixture(scope="session")
def face():
    mesh = load("face1")
    return Subject(Renderer(mesh, Camera.framing(mesh, size=16)))
