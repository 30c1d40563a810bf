"""A kernel gives its answer wherever its cache can or cannot be kept."""

import importlib
import os
import sys
import tempfile

import numba
import pytest

pytestmark = pytest.mark.skipif(os.name != "posix", reason="Windows finds the home folder by itself")
SOURCE = "from explorer.base.kernel import kernel\n@kernel\ndef double(x):\n    return 2 * x\n"


@pytest.fixture
def fresh_kernel(tmp_path, monkeypatch):
    """From a read-only install with no home. Files stand in the way, since permissions do not stop root."""
    for name in ("__pycache__", "home"):
        (tmp_path / name).touch()
    (tmp_path / "doubling.py").write_text(SOURCE)
    (tmp_path / "temporary").mkdir()
    monkeypatch.setenv("HOME", str(tmp_path / "home"))
    monkeypatch.delenv("XDG_CACHE_HOME", raising=False)
    monkeypatch.setattr(numba.config, "CACHE_DIR", "")
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "temporary"))
    monkeypatch.syspath_prepend(tmp_path)
    yield lambda: importlib.reload(importlib.import_module("doubling")).double
    del sys.modules["doubling"]


def test_the_temporary_folder_serves_and_a_damaged_cache_is_made_again(fresh_kernel, tmp_path):
    def hits():
        double = fresh_kernel()
        assert double(21) == 42
        return sum(double.stats.cache_hits.values())

    assert [hits(), hits()] == [0, 1]
    (index,) = (tmp_path / "temporary").rglob("*.nbi")
    index.write_bytes(b"")
    assert [hits(), hits()] == [0, 1]


def test_a_folder_that_others_can_write_is_not_used(fresh_kernel, tmp_path):
    shared = tmp_path / "temporary" / f"gnomon-cache-{os.getuid()}"
    shared.mkdir()
    shared.chmod(0o777)
    assert fresh_kernel()(21) == 42
    assert not list(shared.iterdir())
