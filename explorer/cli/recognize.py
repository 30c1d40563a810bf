"""`gnomon recognize`"""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import click

from explorer.base.errors import InputError
from explorer.base.progress import Progress
from explorer.cli.output import json_option, progress_bar, report
from explorer.cli.values import BounceCount
from explorer.cli.verify import BOUNCES_HELP, no_proof_option, precision_option, srgb_option
from explorer.cones.interval import PROOFS_REST_ON, interval_text
from explorer.verification.ranking import RankedCone, ranked

if TYPE_CHECKING:
    from explorer.verification.options import VerifyOptions


class _Entry(NamedTuple):
    image: str
    standing: RankedCone
    data: dict[str, Any]


@click.command("recognize", short_help="Rank several cones by their angle to an image.")
@click.argument("files", nargs=-1, required=True, metavar="IMAGE... CONE.npz...")
@precision_option
@no_proof_option
@click.option("--bounces", type=BounceCount(), help=BOUNCES_HELP)
@srgb_option
@json_option
def command(
    files: tuple[str, ...], precision: float, no_proof: bool, bounces: Any, srgb: bool | None, as_json: bool
) -> None:
    """Rank several cones by their angle to each image, the nearest first.

    The files may come in any order: those that end in .npz are the cones. Where a cone's mesh is found,
    the angle is to every lighting of it, between certified bounds.
    """
    from explorer.cones.file import CONE_SUFFIXES
    from explorer.verification.options import VerifyOptions

    cones = [file for file in files if Path(file).suffix.lower() in CONE_SUFFIXES]
    images = [file for file in files if file not in cones]
    if not cones or not images:
        raise InputError("recognize needs at least one image and one cone file (.npz)")
    options = VerifyOptions(precision=precision, proof=not no_proof, bounces=bounces)
    with progress_bar("Recognizing") as progress:
        steps = [progress.part(k / len(cones), (k + 1) / len(cones)) for k in range(len(cones))]
        tables = [
            _entries(cone, images, options, srgb, step) for cone, step in zip(cones, steps, strict=True)
        ]
    results = []
    rows = []
    for entries in zip(*tables, strict=True):
        image = entries[0].image
        ranking = [
            entries[k].data | {"overlaps": [cones[j] for j in others]}
            for k, others in ranked([entry.standing for entry in entries])
        ]
        # Bounds for different numbers of bounces are not about the same question.
        comparable = len({entry.data["bounces"] for entry in entries}) == 1
        bounded = all(entry.standing.bounds for entry in entries)
        certain = comparable and bounded and not ranking[0]["overlaps"]
        results.append(
            {"image": image, "best": ranking[0]["cone"], "best_proven": certain, "ranking": ranking}
        )
        rows += [(image if k == 0 else "", _line(entry)) for k, entry in enumerate(ranking)]
    reasons = [(table[0].data["cone"], table[0].data["unproven"]) for table in tables if not no_proof]
    rows += [("No proof", f"{cone}: {reason}") for cone, reason in reasons if reason]
    if any(entry.standing.bounds for table in tables for entry in table):
        rows.append(("Rests on", PROOFS_REST_ON))
    report(as_json, {"results": results}, rows)


def _entries(
    cone_file: str, images: list[str], options: VerifyOptions, srgb: bool | None, progress: Progress
) -> list[_Entry]:
    """One cone at a time, so that a gallery need not fit in memory."""
    from explorer.cli.verdict_report import verdict_json
    from explorer.cones.file import load_cone
    from explorer.verification.verifier import Verifier

    cone = load_cone(cone_file)
    verifier = Verifier(cone, options)
    unproven = verifier.prepare(progress.part(0, 0.8)).unproven
    named = {"cone": cone_file, "name": cone.name, "unproven": unproven or None}
    return [
        _Entry(verdict.name, RankedCone.of(verdict), named | verdict_json(verdict))
        for verdict in verifier.verify_files(images, srgb, [], progress.part(0.8, 1))
    ]


def _line(entry: dict[str, Any]) -> str:
    angle = f"{entry['angle_deg']:.3f}°"
    if entry["angle_low_deg"] is not None:
        angle = f"{interval_text(entry['angle_low_deg'], entry['angle_high_deg'])} (certified)"
    overlaps = f"; overlaps {', '.join(entry['overlaps'])}, so their order is not proven" * bool(
        entry["overlaps"]
    )
    return f"{angle}  {entry['verdict']}  {entry['cone']}{overlaps}"
