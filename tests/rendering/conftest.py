import pytest


@pytest.fixture(autouse=True)
def afresh(unshared):
    """These tests are about the very functions whose answers the others share."""
