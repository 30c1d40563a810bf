"""File ▸ Export a report."""

from __future__ import annotations

from functools import partial
from pathlib import Path

from explorer.app.controller.controller import Controller
from explorer.app.results.fault_finder import FaultFinder
from explorer.base.writing import check_output
from explorer.gui.files.exports import save_picture
from explorer.gui.files.report_picture import annotated
from explorer.gui.kit import dialogs
from explorer.gui.kit.waiting import holding_still, wait_for_drawing
from explorer.gui.panels.player import Player
from explorer.gui.viewport.viewport import Viewport

_PICTURE_SIZE = (1500, 900)


def export_report(controller: Controller, viewport: Viewport, finder: FaultFinder, player: Player) -> None:
    from explorer.app.reports.archive import save_report

    stem = f"{Path(controller.study.mesh.name).stem}-report"
    path = dialogs.file_to_save(viewport, "Export a report", stem, {"Zip archive": (".zip",)})
    if path is None:
        return
    check_output(path, (".zip",))
    player.pause()
    with holding_still(viewport, "Drawing the picture…") as progress:
        wait_for_drawing(controller, progress)
        picture = viewport.pictures.picture(_PICTURE_SIZE, "white", progress)
        picture = annotated(picture, viewport.shown_view(), controller, finder)
        contents = controller.study.contents()
        controller.write(path, partial(save_report, path, contents, partial(save_picture, picture)))
