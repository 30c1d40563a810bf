"""Prints what pyproject.toml requires of users, extras included, with each pinned to its lowest version."""

import sys
from pathlib import Path

import msgspec
from packaging.requirements import Requirement

_FOR_DEVELOPERS = ("dev", "samples")

project = msgspec.toml.decode((Path(__file__).parents[1] / "pyproject.toml").read_text("utf-8"))["project"]
extras = [lines for name, lines in project["optional-dependencies"].items() if name not in _FOR_DEVELOPERS]
requirements = [Requirement(line) for lines in (project["dependencies"], *extras) for line in lines]
bounded = {each.name for each in requirements if ">=" in str(each.specifier)}
if unbounded := {each.name for each in requirements} - bounded:
    sys.exit(f"No lowest version is declared for {', '.join(sorted(unbounded))}.")
for each in requirements:
    pins = str(each.specifier).replace(">=", "==")
    print(f"{each.name}{pins}" + (f"; {each.marker}" if each.marker else ""))
