"""Writes the reference of the commands and of the API, from their help and their docstrings.

python docs/make_reference.py
"""

import inspect
import re
import textwrap
from collections import Counter
from importlib import import_module
from pathlib import Path

import click

import explorer
from explorer.cli.main import COMMANDS

FOLDER = Path(__file__).parent / "reference"
# An option that so many commands share is described once.
SHARED_BY = 5


def escaped(text):
    """As plain text on one line, but for `code`."""
    parts = " ".join(text.split()).split("`")
    parts[::2] = [re.sub(r"([<\[\]\\])", r"\\\1", part) for part in parts[::2]]
    return "`".join(parts)


def table(heading, rows):
    lines = [heading, ["---"] * len(heading), *rows]
    return "\n".join("| " + " | ".join(cell.replace("|", r"\|") for cell in line) + " |" for line in lines)


def paragraphs(text):
    return [
        escaped(one) for one in re.split(r"\n\s*\n", inspect.cleandoc(text).replace("\b", "")) if one.strip()
    ]


def options_of(context):
    options = [one for one in context.command.params if isinstance(one, click.Option)]
    records = [option.get_help_record(context) for option in options]
    return [(f"`{name}`", escaped(text)) for name, text in filter(None, records)]


def commands_page():
    contexts = {
        name: click.Context(import_module(f"explorer.cli.{name}").command, info_name=f"gnomon {name}")
        for name in COMMANDS
    }
    uses = Counter(option for context in contexts.values() for option in options_of(context))
    variants = Counter(name for name, _ in uses)
    shared = [option for option, count in uses.items() if count >= SHARED_BY and variants[option[0]] == 1]
    summaries = [
        (f"[`{name}`](#gnomon-{name})", escaped(context.command.get_short_help_str(200)))
        for name, context in contexts.items()
    ]
    blocks = [
        "# Commands",
        "This page is made from each command's `--help`. [The command line](command-line.md) has the "
        "conventions that they share.",
        table(["Command", "Does"], summaries),
        "## Shared options",
        table(["Option", "Meaning"], shared),
    ]
    for name, context in contexts.items():
        usage = " ".join(context.command.collect_usage_pieces(context))
        blocks += [f"## gnomon {name}", f"    gnomon {name} {usage}", *paragraphs(context.command.help)]
        options = options_of(context)
        if own := [option for option in options if option not in shared]:
            blocks.append(table(["Option", "Meaning"], own))
        if names := [option[0].split()[0].strip("`,") for option in options if option in shared]:
            blocks.append(f"[Shared options](#shared-options): {', '.join(f'`{one}`' for one in names)}.")
    return "\n\n".join(blocks) + "\n"


def signature_of(name, thing):
    """Without annotations, which the docstring gives in words."""
    signature = inspect.signature(thing)
    bare = [one.replace(annotation=one.empty) for one in signature.parameters.values()]
    return f"{name}{signature.replace(parameters=bare, return_annotation=signature.empty)}"


def docstring_blocks(thing):
    """A numpydoc section lists terms, each with its meaning indented beneath it."""
    summary, *sections = re.split(r"^(\w[\w ]*)\n-{3,}\n", inspect.getdoc(thing), flags=re.MULTILINE)
    blocks = paragraphs(summary)
    for title, body in zip(sections[::2], sections[1::2], strict=True):
        if body.strip() == "None":
            continue
        blocks.append(f"**{title}**")
        if title == "Examples":
            blocks.append(textwrap.indent(body.strip(), "    "))
            continue
        items = []
        for term, meaning in re.findall(r"^(\S.*)\n?((?:(?: +.*)?\n?)*?)(?=^\S|\Z)", body, re.MULTILINE):
            name, _, kind = term.partition(" : ")
            kind = f" ({escaped(kind)})" if kind else ""
            items.append(f"- `{name.replace('`', '')}`{kind}: {escaped(meaning)}".removesuffix(": "))
        blocks.append("\n".join(items))
    return blocks


def api_page():
    things = {name: getattr(explorer, name) for name in explorer.__all__}
    summaries = [
        (f"[`{name}`](#explorer{name.lower()})", paragraphs(inspect.getdoc(thing))[0])
        for name, thing in things.items()
    ]
    blocks = [
        "# The Python reference",
        "This page is made from the docstrings. [The Python API](../python.md) begins with examples.",
        table(["Name", "Is"], summaries),
    ]
    for name, thing in things.items():
        blocks.append(f"## explorer.{name}")
        if inspect.isfunction(thing):
            blocks.append(
                textwrap.fill(
                    signature_of(name, thing), 90, initial_indent=" " * 4, subsequent_indent=" " * 8
                )
            )
        blocks += docstring_blocks(thing)
    return "\n\n".join(blocks) + "\n"


PAGES = {"commands.md": commands_page, "python-reference.md": api_page}

if __name__ == "__main__":
    for file_name, page in PAGES.items():
        (FOLDER / file_name).write_text(page(), encoding="utf-8")
