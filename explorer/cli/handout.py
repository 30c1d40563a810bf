"""gnomon handout"""

from __future__ import annotations

import click

from explorer.base.writing import check_output
from explorer.cli.output import json_option, progress_bar, report, warn
from explorer.report.handout.making import (
    HANDOUT_SUFFIXES,
    MOST_LIGHTS,
    USUAL_LIGHTS,
    handout_source,
    save_handout,
)


@click.command("handout", short_help="Write a lesson or a study as one web page that works offline.")
@click.argument("source", metavar="LESSON|STUDY")
@click.option("-o", "--output", metavar="F.html", required=True, help="The page to write.")
@click.option(
    "--lights",
    type=click.IntRange(1, MOST_LIGHTS),
    default=USUAL_LIGHTS,
    show_default=True,
    metavar="N",
    help="At most so many lights in each step's grid. With 1, nothing moves, and the page is quick to make.",
)
@json_option
def command(source: str, output: str, lights: int, as_json: bool) -> None:
    """Write a lesson or a study as one web page of at most 10 MB, which works offline and prints well.

    LESSON is a bundled lesson's number or a .toml file, and STUDY a .gnomon file. The page has each step's
    text, pictures and measured claims. Where a step is about the light, the reader can drag it. No display is
    needed.

    The JSON has output, bytes, steps, lights (how many each step has) and failed_claims (a sentence for each
    claim that does not hold).
    """
    check_output(output, HANDOUT_SUFFIXES)
    opened = handout_source(source)
    with progress_bar("Making the hand-out") as progress:
        summary = save_handout(opened, output, lights, progress)
    for sentence in summary.failed_claims:
        warn(sentence)
    steps = len(summary.lights)
    movable = sum(count > 1 for count in summary.lights)
    rows = [
        ("Saved", f"{output}, {summary.bytes / 1e6:.1f} MB"),
        ("Steps", f"{steps}, of which {movable} with a light to drag"),
    ]
    report(as_json, {"output": output, "steps": steps, **vars(summary)}, rows)
