"""The `gnomon` command: finds the subcommand, and turns bad input into one line and exit code 2."""

import sys
from importlib import import_module
from typing import NoReturn

import click

from explorer.base.errors import Cancelled, InputError
from explorer.base.fallback_cache import give_matplotlib_a_cache
from explorer.cli.wildcards import expanded

# Each is `command` in the module of its name.
COMMANDS = (
    "window",
    "info",
    "render",
    "shadows",
    "visibility",
    "sunlight",
    "bound",
    "sweep",
    "build",
    "reduce",
    "verify",
    "recognize",
    "roc",
    "animate",
    "handout",
    "reproduce",
    "cache",
)
_OWN_OPTIONS = ("-h", "--help", "--version")


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        return import_module(f"explorer.cli.{cmd_name}").command if cmd_name in COMMANDS else None

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        named = bool(args) and args[0] in COMMANDS + _OWN_OPTIONS
        name, *rest = args if named else ["window", *args]
        command = self.get_command(ctx, name)
        return super().parse_args(ctx, [name, *(expanded(command, rest) if command else rest)])


def opens_window(arguments: list[str]) -> bool:
    return not set(arguments) & set(_OWN_OPTIONS) and not set(arguments[:1]) & set(COMMANDS[1:])


@click.group(
    cls=_Commands,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
    subcommand_metavar="[MESH|STUDY] | COMMAND [ARGS]...",
)
@click.version_option(package_name="gnomon-explorer", prog_name="Gnomon")
def gnomon() -> None:
    """See how a non-convex object looks under every light.

    With no command, opens the window. MESH is a file, or a sample's name such as rabbit, toy or face1.
    A light is AZ,EL in degrees from the camera, X,Y,Z in the mesh's coordinates, or --sun LAT,LON,TIME.
    """


def run(arguments: list[str]) -> int:
    """Run a command line and return its exit code."""
    try:
        return gnomon.main(arguments, prog_name="gnomon", standalone_mode=False) or 0
    except click.ClickException as error:
        return _fail(error.format_message(), 2)
    except InputError as error:
        return _fail(str(error), 2)
    except MemoryError:
        return _fail("not enough memory for this input", 2)
    except (click.Abort, Cancelled):
        return _fail("stopped", 130)


def _fail(message: str, code: int) -> int:
    click.echo(f"gnomon: {' '.join(message.splitlines())}", err=True)
    return code


def main() -> NoReturn:
    for output in (sys.stdout, sys.stderr):
        # A legacy console cannot print χ, which must not be an error.
        if hasattr(output, "reconfigure"):
            output.reconfigure(errors="backslashreplace")
    give_matplotlib_a_cache()
    sys.exit(run(sys.argv[1:]))
