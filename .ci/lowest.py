"""Prints pyproject.toml's requirements, and those of the extras named, each pinned to its lowest version."""

import sys
from pathlib import Path

import msgspec
from packaging.requirements import Requirement

project = msgspec.toml.decode((Path(__file__).parents[1] / "pyproject.toml").read_text("utf-8"))["project"]
lines = project["dependencies"] + [
    line for extra in sys.argv[1:] for line in project["optional-dependencies"][extra]
]
requirements = [Requirement(line) for line in lines]
floors = {each.name for each in requirements if any(bound.operator == ">=" for bound in each.specifier)}
if unbounded := {each.name for each in requirements} - floors:
    sys.exit(f"No lowest version is declared for {', '.join(sorted(unbounded))}.")
for each in requirements:
    bounds = str(each.specifier).replace(">=", "==")
    print(f"{each.name}{bounds}" + (f"; {each.marker}" if each.marker else ""))
