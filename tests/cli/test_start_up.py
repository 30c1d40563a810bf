import subprocess
import sys

import pytest

from explorer.cli.main import COMMANDS, opens_window, run

HEAVY = "{'numpy', 'numba', 'scipy', 'PySide6', 'vtkmodules', 'matplotlib'}"


def test_help_imports_nothing_heavy():
    script = "import sys; from explorer.cli.main import run; run(['--help'])\n"
    script += f"assert not {HEAVY} & set(sys.modules)"
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert all(command in done.stdout for command in COMMANDS)


@pytest.mark.parametrize("command", COMMANDS)
def test_each_command_has_help(command, capsys):
    assert run([command, "--help"]) == 0
    assert f"Usage: gnomon {command}" in capsys.readouterr().out


def test_which_lines_open_the_window():
    assert all(map(opens_window, ([], ["toy"], ["window", "toy"], ["--light", "1,2"])))
    assert not any(map(opens_window, (["info", "toy"], ["--help"], ["toy", "-h"], ["--version"])))


def test_the_windows_model_starts_without_numba_or_scipy():
    """They take a third of a second each, and are loaded once the mesh is on the screen."""
    script = "import sys, explorer.app.controller.controller, explorer.app.lessons.lesson\n"
    script += "assert not {'numba', 'scipy'} & set(sys.modules)"
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
