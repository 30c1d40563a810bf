"""A report as a zip archive: a page, its picture, the figures, and the study with its files."""

from __future__ import annotations

import base64
import json
import zipfile
from collections.abc import Callable
from datetime import date
from importlib.metadata import version
from pathlib import Path
from tempfile import TemporaryDirectory

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from explorer.app.reports.findings import PLOT_NAME, ShadowFindings
from explorer.app.reports.packing import STUDY_NAME, pack_study
from explorer.app.study.command_line import quoted
from explorer.app.study.linked_files import as_text
from explorer.app.study.probe import face_name
from explorer.app.study.study import StudyContents
from explorer.base.bundled import RESOURCES
from explorer.base.point_text import point_text
from explorer.base.progress import SILENT, Progress
from explorer.base.writing import check_output, replacing
from explorer.mesh.faults.kinds import FAULT_KINDS
from explorer.plots.bias import bias_chart
from explorer.plots.drawing_thread import on_drawing_thread

PICTURE_NAME = "picture.png"


def save_report(
    path: str | Path,
    contents: StudyContents,
    save_picture: Callable[[Path], None],
    progress: Progress = SILENT,
) -> None:
    """`save_picture` writes the annotated picture as a PNG file."""
    path = check_output(path, (".zip",))
    findings = ShadowFindings.of(contents, progress.part(0, 0.7))
    with TemporaryDirectory(prefix="gnomon-") as name:
        folder = Path(name)
        commands = findings.commands(pack_study(contents, folder))
        progress(0.85)
        save_picture(folder / PICTURE_NAME)
        if findings.curve:
            chart = bias_chart(findings.curve)
            on_drawing_thread(lambda: chart.save(folder / PLOT_NAME))
        figures = {"version": version("gnomon-explorer"), "commands": commands, **findings.figures()}
        (folder / "figures.json").write_text(json.dumps(figures, indent=1) + "\n", "utf-8")
        (folder / "report.html").write_text(as_text(_page(findings, commands, folder)), "utf-8")
        with replacing(path) as draft, zipfile.ZipFile(draft, "w", zipfile.ZIP_DEFLATED) as archive:
            for member in _members(folder):
                progress.check()
                archive.write(folder / member, as_text(member))


def _members(folder: Path) -> list[str]:
    return sorted(path.relative_to(folder).as_posix() for path in folder.rglob("*") if path.is_file())


def _page(findings: ShadowFindings, commands: dict[str, list[str]], folder: Path) -> str:
    """It holds its own pictures, so that it can be read without unpacking the rest."""

    def embedded(name: str) -> str:
        return f"data:image/png;base64,{base64.b64encode((folder / name).read_bytes()).decode()}"

    pages = Environment(
        loader=FileSystemLoader(RESOURCES / "report"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    pages.filters.update(embedded=embedded, figure=lambda value: f"{value:.6g}", point=_point)
    return pages.get_template("shadows.html").render(
        found=findings,
        mesh=findings.shadow.mesh,
        model=findings.settings.scene.model,
        kinds=FAULT_KINDS,
        face_name=face_name,
        commands=[quoted(["gnomon", *words]) for words in commands.values()],
        files=_members(folder),
        picture=PICTURE_NAME,
        plot=PLOT_NAME,
        study=STUDY_NAME,
        version=version("gnomon-explorer"),
        today=date.today().isoformat(),
    )


def _point(position: list[float]) -> str:
    return point_text(float(f"{value:.6g}") for value in position).replace(",", ", ")
