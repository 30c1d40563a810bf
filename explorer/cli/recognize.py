"""`gnomon recognize`"""

from pathlib import Path
from typing import Any

import click

from explorer.base.errors import InputError
from explorer.base.progress import Progress
from explorer.cli.output import json_option, progress_bar, report
from explorer.cli.verify import srgb_option


@click.command("recognize", short_help="Rank several cones by their angle to an image.")
@click.argument("files", nargs=-1, required=True, metavar="IMAGE... CONE.npz...")
@srgb_option
@json_option
def command(files: tuple[str, ...], srgb: bool | None, as_json: bool) -> None:
    """Rank several cones by their angle to each image, the nearest first.

    The files may come in any order: those that end in .npz are the cones.
    """
    from explorer.cones.file import CONE_SUFFIXES

    cones = [file for file in files if Path(file).suffix.lower() in CONE_SUFFIXES]
    images = [file for file in files if file not in cones]
    if not cones or not images:
        raise InputError("recognize needs at least one image and one cone file (.npz)")
    with progress_bar("Recognizing") as progress:
        tables = [
            _angles(cone, images, srgb, progress.part(k / len(cones), (k + 1) / len(cones)))
            for k, cone in enumerate(cones)
        ]
    results, rows = [], []
    for entries in zip(*tables, strict=True):
        image = entries[0][0]
        ranking = sorted((entry for _, entry in entries), key=lambda entry: entry["angle_deg"])
        results.append({"image": image, "best": ranking[0]["cone"], "ranking": ranking})
        rows += [(image if k == 0 else "", _line(entry)) for k, entry in enumerate(ranking)]
    report(as_json, {"results": results}, rows)


def _angles(
    cone_file: str, images: list[str], srgb: bool | None, progress: Progress
) -> list[tuple[str, dict[str, Any]]]:
    """One cone at a time, so that a gallery need not fit in memory."""
    from explorer.cones.detector import detector_for
    from explorer.cones.file import load_cone
    from explorer.cones.verify import angles_of_files

    cone = load_cone(cone_file)
    detector = detector_for(cone)
    return [
        (
            path,
            {
                "cone": cone_file,
                "name": cone.name,
                "angle_deg": angle,
                "accept": detector.accepts(angle),
                "zone": detector.zone(angle),
            },
        )
        for path, angle in angles_of_files(cone, images, srgb, progress)[0]
    ]


def _line(entry: dict[str, Any]) -> str:
    return f"{entry['angle_deg']:7.3f}°  {'accept' if entry['accept'] else 'reject'}  {entry['cone']}"
