"""Runs the chosen experiments."""

import time
from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from importlib import import_module

from explorer.base.progress import SILENT, Progress
from explorer.report.meshes import ReportMeshes
from explorer.report.plan import EXPERIMENTS, ReportSizes
from explorer.report.section import Section


@dataclass(frozen=True, eq=False)
class Reproduction:
    report_meshes: ReportMeshes
    sizes: ReportSizes
    sections: Mapping[str, Section]
    seconds: Mapping[str, float]
    """Both by experiment, in the report's order."""


def reproduce(
    report_meshes: ReportMeshes,
    sizes: ReportSizes,
    experiments: Collection[str] = EXPERIMENTS,
    progress: Progress = SILENT,
) -> Reproduction:
    shares = {name: sizes.share(name) for name in EXPERIMENTS if name in experiments}
    sections = {}
    seconds = {}
    done = 0.0
    total = sum(shares.values())
    for name, share in shares.items():
        step = _named(progress.part(done / total, (done + share) / total), name)
        start = time.monotonic()
        step(0.0)
        sections[name] = import_module(f"explorer.report.{name}").run(report_meshes, sizes, step)
        seconds[name] = time.monotonic() - start
        done = done + share
    return Reproduction(report_meshes, sizes, sections, seconds)


def _named(progress: Progress, name: str) -> Progress:
    """The models label their own steps, so the experiment's name is put before those labels."""
    if (tell := progress.on_step) is None:
        return progress
    return replace(progress, on_step=lambda done, label: tell(done, f"{name} ({label})" if label else name))
