"""The report as one HTML page, which needs no other file and no network."""

import base64
import math
from datetime import date
from importlib.metadata import version
from pathlib import Path
from tempfile import TemporaryDirectory

from explorer.base.bundled import RESOURCES
from explorer.base.progress import SILENT, Progress
from explorer.plots.chart import Chart
from explorer.report.plan import EXPERIMENTS
from explorer.report.reproduction import Reproduction
from explorer.report.section import ReportTable
from explorer.report.templates import templates_in


def page_of(run: Reproduction, progress: Progress = SILENT) -> str:
    def embedded(chart: Chart) -> str:
        progress.check()
        with TemporaryDirectory() as folder:
            chart.save(path := Path(folder, "chart.png"))
            return f"data:image/png;base64,{base64.b64encode(path.read_bytes()).decode()}"

    pages = templates_in(RESOURCES / "report")
    pages.filters.update(embedded=embedded, cell=_cell, prose=_prose)
    pages.tests.update(table=lambda exhibit: isinstance(exhibit, ReportTable))
    return pages.get_template("report.html").render(
        run=run,
        left_out=[name for name in EXPERIMENTS if name not in run.sections],
        version=version("gnomon-explorer"),
        today=date.today().isoformat(),
    )


def _prose(text: str) -> str:
    """Keeps an equation such as α = 0.1 on one line."""
    return text.replace(" = ", "\u00a0=\u00a0")


def _cell(value: str | int | float | None, style: str) -> str:
    if isinstance(value, str):
        return value
    if value is None or math.isnan(value):
        return "none"
    return f"{value:,}" if isinstance(value, int) else format(value, style)
