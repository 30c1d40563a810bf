import pytest

from tests.support.photographs import off_centre, traced


@pytest.fixture(scope="session")
def shot(rabbit):
    """The true camera, and its picture of the rabbit in clutter."""
    camera = off_centre(rabbit)
    return camera, traced(rabbit, camera)
