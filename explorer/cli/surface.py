"""Points and parts of the surface, as commands take and print them."""

from collections.abc import Iterable, Sequence

import click

from explorer.cli.values import POINT

_MOST_PARTS = 20
_LONGEST_NAME = 40

at_option = click.option(
    "--at", "positions", type=POINT, multiple=True, help="Also at the surface point nearest to this."
)


def point_text(position: Iterable[float]) -> str:
    """Without the digits that rounding leaves in a coordinate that is 0."""
    values = list(position)
    noise = 1e-12 * max(map(abs, values))
    return ",".join(f"{value if abs(value) > noise else 0:.9g}" for value in values)


def part_rows(parts: Sequence[tuple[str, str]], heading: str, saving: str) -> list[tuple[str, str]]:
    """The first few parts by name. `saving` is the option that saves them all."""
    rows = [("Parts", heading), *((f"  {printable(name)}", text) for name, text in parts[:_MOST_PARTS])]
    more = len(parts) - _MOST_PARTS
    return rows if more <= 0 else [*rows, ("", f"and {more:,} more, which --json and {saving} list")]


def printable(name: str) -> str:
    """A terminal would obey control characters in a part's name."""
    text = "".join(letter if letter.isprintable() else "\N{REPLACEMENT CHARACTER}" for letter in name)
    return text if len(text) <= _LONGEST_NAME else f"{text[: _LONGEST_NAME - 1]}…"
