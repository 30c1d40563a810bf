import pytest

from tests.support.photographs import off_centre, traced


@pytest.fixture(scope="session")
def shot(rabbit):
    """The true camera, and its picture of the rabbit in clutter."""
    pinhole = off_centre(rabbit)
    return pinhole, traced(rabbit, pinhole)
