import pytest

from explorer.io.meshes.load import load
from explorer.mesh.coarse import coarsened
from tests.support.photographs import off_centre, traced


@pytest.fixture(scope="session")
def rabbit():
    """Coarse, and far from the origin in large units, so that a frame that is mixed up shows."""
    coarse = coarsened(load("rabbit"), 6000)
    return load((coarse.vertices * 40 + [300, -20, 75], coarse.faces))


@pytest.fixture(scope="session")
def shot(rabbit):
    """The true camera, and its picture of the rabbit in clutter."""
    pinhole = off_centre(rabbit)
    return pinhole, traced(rabbit, pinhole)
