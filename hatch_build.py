"""Compiles the kernels into the wheel, so that the first start after `pip install` is as quick as any.

They serve the same processor, Python and Numba. Elsewhere they are passed over, and compiled on first use.
"""

import os
import subprocess
import sys
from tempfile import TemporaryDirectory
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface


class Kernels(BuildHookInterface):
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        self._folder = TemporaryDirectory()
        if version == "editable":
            return
        command = [sys.executable, "-B", "-m", "explorer.base.precompile"]
        environment = os.environ | {"GNOMON_SHIP_KERNELS": self._folder.name}
        if subprocess.run(command, cwd=self.root, env=environment, check=False).returncode:
            self.app.display_warning("The kernels could not be compiled now, and will be on first use.")
        else:
            build_data["force_include"][self._folder.name] = "explorer/_data/kernels"

    def finalize(self, version: str, build_data: dict[str, Any], artifact_path: str) -> None:
        self._folder.cleanup()
