"""Rough sampling, for tests of wiring.

A picture of 12 by 12 pixels takes as many rays as one of 80 by 80, and the smallest mesh the most lights. A
test that compares a window or a command with the model needs neither, because both sides sample alike. Tests
of accuracy, against closed forms or other programs, keep the product's own effort.
"""

import os
from pathlib import Path

import numpy as np
import pytest

from explorer.base.disk_cache import FOLDER_VARIABLE
from explorer.base.recent import RecentValues

_ROUGH = {
    "explorer.rendering.sensor._EFFORTS": ((np.inf, 64, 4),),  # As for an image of a million pixels.
    "explorer.rendering.renderer._MOST_AMBIENT_LIGHTS": 160,
    "explorer.rendering.interreflection.RAYS": 32,
    "explorer.shadows.visibility.MOST_LIGHTS": 128,
    "explorer.bounds.gnomon_map._MOST_LIGHTS": 64,
}
_LASTING_SCENES = {"toy_scene", "sphere_scene", "corner", "face", "rabbit", "shot", "site_mesh"}


@pytest.fixture
def short_epsilon_search(monkeypatch):
    """The quality of the whole search is tested with the model."""
    for name, value in {"PROBES": 60, "_STARTS": 3, "_GAPS": 20}.items():
        monkeypatch.setattr(f"explorer.cones.epsilon.{name}", value)


@pytest.fixture(scope="module")
def rough(request, sharing):
    """For a whole module: `pytestmark = pytest.mark.usefixtures("rough")`."""
    tests = [item for item in request.session.items if item.module is request.module]
    lasting = _LASTING_SCENES & {name for test in tests for name in test.fixturenames}
    assert not lasting, f"{lasting} would keep rough results for later modules"
    with pytest.MonkeyPatch.context() as patch:
        for name, value in _ROUGH.items():
            patch.setattr(name, value)
        # Rough results are kept apart, where no test of accuracy finds them.
        patch.setenv(FOLDER_VARIABLE, str(Path(os.environ[FOLDER_VARIABLE]).with_name("rough cache")))
        patch.setattr(sharing, "is_rough", True)
        patch.setattr("explorer.app.results.trial._LAST_SAMPLE", RecentValues(1))
        yield
