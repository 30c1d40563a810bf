import pytest

from tests.support.site import write_site


@pytest.fixture(scope="session")
def site(tmp_path_factory):
    return write_site(tmp_path_factory.mktemp("site") / "site.obj")


@pytest.fixture(autouse=True)
def coarse_maps(monkeypatch):
    monkeypatch.setattr("explorer.world.sunlight.NODES", 15_000)
