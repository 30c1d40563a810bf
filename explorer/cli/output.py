"""Results go to standard output, and warnings and progress to standard error."""

import json
import math
import sys
import time
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

import click

from explorer.base.progress import Progress
from explorer.mesh.warning import listening

_WARNINGS = "gnomon.warnings"


def _gather_warnings(context: click.Context, option: click.Parameter, as_json: bool) -> bool:
    """They wait for the report, so that a refusal stays one line."""
    context.with_resource(listening(context.meta.setdefault(_WARNINGS, []).append))
    return as_json


json_option = click.option(
    "--json", "as_json", is_flag=True, callback=_gather_warnings, help="Print one JSON object."
)


def warn(sentence: str) -> None:
    click.echo(f"gnomon: warning: {' '.join(sentence.splitlines())}", err=True)


def report(as_json: bool, data: Mapping[str, Any], rows: Sequence[tuple[str, str]]) -> None:
    """Print `data` for a program, or the labelled `rows` for a person.

    The warnings of each mesh that was opened go to standard error, and join the `warnings` of `data`.
    """
    context = click.get_current_context(silent=True)
    gathered = list(dict.fromkeys(context.meta.get(_WARNINGS, []) if context else []))
    for sentence in gathered:
        warn(sentence)
    if as_json:
        click.echo(
            json.dumps(_plain({**data, "warnings": [*data.get("warnings", ()), *gathered]}), allow_nan=False)
        )
        return
    width = max(len(label) for label, _ in rows)
    for label, text in rows:
        click.echo(f"{label:<{width}}  {text}")


def _plain(value: Any) -> Any:
    """JSON has no infinity, so a figure that is not finite is null."""
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


@contextmanager
def progress_bar(label: str) -> Iterator[Progress]:
    """A bar with the time left on a terminal; elsewhere, a line now and then on long jobs."""
    if not sys.stderr.isatty():
        yield _logged_progress(label)
        return
    from rich import progress as rich
    from rich.console import Console

    columns = (
        rich.TextColumn("{task.description}", markup=False),
        rich.BarColumn(),
        rich.TimeRemainingColumn(),
    )
    with rich.Progress(*columns, console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task(label, total=1.0)
        yield Progress(lambda done, text: bar.update(task, completed=done, description=text or label))


def _logged_progress(label: str) -> Progress:
    start = time.monotonic()
    last = start

    def log(done: float, text: str) -> None:
        nonlocal last
        now = time.monotonic()
        if now - last > 10 and done > 0.01:
            last = now
            click.echo(
                f"{text or label}: {done:.0%}, about {(now - start) * (1 - done) / done:.0f} s left", err=True
            )

    return Progress(log)
