import warnings

import pytest

from explorer.io.meshes.load import load
from tests.support.site import write_site


@pytest.fixture(scope="session")
def site(tmp_path_factory):
    return write_site(tmp_path_factory.mktemp("site") / "site.obj")


@pytest.fixture(scope="session")
def site_mesh(site):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # The floors of the house and the annex overlap.
        return load(site)


@pytest.fixture(autouse=True)
def coarse_maps(monkeypatch):
    monkeypatch.setattr("explorer.shadows.sunlight.NODES", 15_000)
