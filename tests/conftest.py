import gc
import json
import os
import signal
import sys
from pathlib import Path
from uuid import uuid4

import pytest
from hypothesis import settings

from explorer.base.disk_cache import FOLDER_VARIABLE, LIMIT_VARIABLE
from explorer.cli.main import run
from tests.support.sharing import Sharing

pytest_plugins = ["tests.support.effort", "tests.support.scenes"]

_ANSWERS = "GNOMON_TEST_ANSWERS"
_LONGEST = (
    "tests/gui/test_lessons.py",
    "tests/gui/test_random_use.py",
    "tests/gui/test_photograph_tab.py",
    "tests/gui/test_the_window_command.py",
    "tests/test_manual.py",
    "tests/report/test_reproduce.py",
)

settings.register_profile("quick", derandomize=True, deadline=None, max_examples=25, database=None)
settings.load_profile("quick")


def pytest_configure():
    # A shell's background job inherits an ignored Ctrl+C, and the tests that send one would wait for ever.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    # Containers often forbid bytecode files, and every child process would then compile the package anew.
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
    sys.dont_write_bytecode = False


def pytest_collection_modifyitems(items):
    """A long test that started last would leave the other cores idle."""

    def place(item):
        starts = [item.nodeid.startswith(path) for path in _LONGEST]
        return [*starts, True].index(True)

    items.sort(key=place)


def pytest_collection_finish():
    gc.set_threshold(20_000)  # The default of 700 collects all the time while windows are built.
    gc.freeze()  # Each full collection would walk all that was imported.


@pytest.fixture(scope="session", autouse=True)
def sharing(request, tmp_path_factory):
    own = tmp_path_factory.getbasetemp()
    run_folder = own.parent if hasattr(request.config, "workerinput") else own
    folder = Path(os.environ.get(_ANSWERS, run_folder / "answers"))
    folder.mkdir(exist_ok=True)
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv(_ANSWERS, str(folder))  # For a test that starts pytest itself.
        patch.setenv(FOLDER_VARIABLE, str(folder / "cache"))
        patch.delenv(LIMIT_VARIABLE, raising=False)
        yield Sharing(patch, folder)


@pytest.fixture(autouse=True)
def own_state_folder(tmp_path_factory, monkeypatch):
    """So that no test sees the user's recovery copies, or another test's."""
    monkeypatch.setenv("XDG_STATE_HOME", str(tmp_path_factory.getbasetemp() / "state" / uuid4().hex))


@pytest.fixture
def empty_cache(tmp_path_factory, monkeypatch):
    """The folder of a disk cache that is this test's alone."""
    folder = tmp_path_factory.mktemp("cache")
    monkeypatch.setenv(FOLDER_VARIABLE, str(folder))
    monkeypatch.delenv(LIMIT_VARIABLE, raising=False)
    return folder


@pytest.fixture
def unshared(sharing, empty_cache, monkeypatch):
    """For tests of the shared functions themselves, or of repeatability, memory or progress."""
    monkeypatch.setattr(sharing, "on", False)


@pytest.fixture(scope="session")
def data():
    """The folder of public scans and files."""
    folder = os.environ.get("GNOMON_TEST_DATA")
    if not folder or not Path(folder).is_dir():
        pytest.skip("GNOMON_TEST_DATA does not name the folder of public test data")
    return Path(folder)


@pytest.fixture
def gnomon(capsys):
    """Run a command that must succeed, and return its JSON."""

    def call(*arguments):
        code = run([*map(str, arguments), "--json"])
        output = capsys.readouterr()
        assert code == 0, output.err
        return json.loads(output.out)

    return call


@pytest.fixture
def refusal(capsys):
    """Run a command that must be refused, and return its one line."""

    def call(*arguments):
        code = run(list(map(str, arguments)))
        output = capsys.readouterr()
        assert (code, output.out) == (2, "")
        assert len(output.err.splitlines()) == 1
        return output.err

    return call
