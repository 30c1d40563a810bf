"""What an experiment hands to the report. All text is plain: the page escapes it."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal

from explorer.plots.chart import Chart

Standing = Literal["exact", "certified", "estimated"]


@dataclass(frozen=True, eq=False)
class ReportFigure:
    name: str
    """Of its CSV file, without the suffix."""
    chart: Chart
    caption: str
    standings: Mapping[str, Standing]
    """Of each thing that it shows."""
    heading: str = ""


@dataclass(frozen=True, eq=False)
class ReportTable:
    name: str
    header: Sequence[str]
    rows: Sequence[Sequence[str | int | float | None]]
    """Numbers are rounded on the page, and whole in the CSV file."""
    caption: str
    standings: Mapping[str, Standing]
    style: str = ".3f"
    """The format of the numbers that are not integers."""


@dataclass(frozen=True, eq=False)
class Section:
    title: str
    place: str
    """Where the paper has it."""
    paper: str
    """What the paper reports."""
    found: str
    """What this run measured. Nothing else in a section may state an outcome."""
    standing: Standing
    """Of `found`."""
    method: str
    exhibits: Sequence[ReportFigure | ReportTable]
    differences: Sequence[str]
    data: Mapping[str, Any]
    """The same figures for a program."""


def light_name(azimuth: float, elevation: float) -> str:
    """With true minus signs, which no spreadsheet takes for a formula."""
    return f"{azimuth:.0f}°, {elevation:.0f}°".replace("-", "−")


def listed(items: Iterable[str]) -> str:
    *others, last = items
    return f"{', '.join(others)} and {last}" if others else last
