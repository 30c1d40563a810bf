"""`*.png` on a command line. Windows's shells leave that to the program."""

import glob
import os

import click


def expanded(command: click.Command, arguments: list[str]) -> list[str]:
    """Only arguments are expanded, never an option's value, which may name a file to overwrite."""
    options = [each for each in command.params if isinstance(each, click.Option) and not each.is_flag]
    take_values = {name for option in options for name in option.opts}
    result = []
    is_value = False
    for argument in arguments:
        result += [argument] if is_value or argument.startswith("-") else _matches(argument)
        is_value = not is_value and argument in take_values
    return result


def _matches(pattern: str) -> list[str]:
    """A file that has this very name is meant. So are brackets, which Windows does not treat specially."""
    if not {"*", "?"} & set(pattern) or os.path.lexists(pattern):
        return [pattern]
    return sorted(glob.glob(pattern.replace("[", "[[]"))) or [pattern]  # noqa: PTH207
