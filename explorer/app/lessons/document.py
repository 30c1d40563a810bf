"""Changes to a lesson's text that leave all else, comments included, as the author typed it.

A TOML library counts the comments above a [[step]] as the end of the step before, and would leave them behind
when a step moves. So the text is cut into blocks here, and the library only writes single steps.
"""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import msgspec
import tomlkit

from explorer.app.lessons.lesson import FORMAT, VERSION
from explorer.base.errors import InputError

_STEP = re.compile(r"""\s*\[\[\s*(["']?)step\1\s*\]\]""")
_TABLE = re.compile(r"""\s*\[(?!\[?\s*["']?step["']?\s*\.)""")
"""Any header but that of a table within a step."""
_DELETED = "# This step was deleted. Take away the first # of each line to bring it back.\n"
_LONGEST_LINE = 100


@dataclass(frozen=True)
class LessonDocument:
    blocks: tuple[str, ...]
    """Each table with the comments right above it. Together they are the whole text."""
    steps: tuple[int, ...]
    """The places of the steps among them."""

    @staticmethod
    def new(title: str) -> LessonDocument:
        return LessonDocument((tomlkit.dumps({"format": FORMAT, "version": VERSION, "title": title}),), ())

    @staticmethod
    def of(text: str) -> LessonDocument:
        """For the text of a valid lesson."""
        blocks: list[list[str]] = [[]]
        steps = []
        for line in text.split("\n"):
            # A line of a long string or of a list can look like a header.
            if _TABLE.match(line) and _is_whole(blocks[-1]):
                blocks.append(_take_last_comments(blocks[-1]))
                if _STEP.match(line):
                    steps.append(len(blocks) - 1)
            blocks[-1].append(line)
        if len(steps) != len(msgspec.toml.decode(text)["step"]):
            raise InputError("The window can change a lesson only if each step is under a line [[step]].")
        return LessonDocument(tuple("\n".join(lines) for lines in blocks), tuple(steps))

    @property
    def text(self) -> str:
        return "\n\n".join(block.strip("\n") for block in self.blocks) + "\n"

    def with_step(self, index: int, step: Mapping[str, Any]) -> LessonDocument:
        """A new one, which will have this index."""
        place = self.steps[index - 1] + 1 if index else len(self.blocks)
        block = "[[step]]\n" + "".join(f"{key} = {_item(key, step[key]).as_string()}\n" for key in step)
        # Version 2 means the same by every key, but an older Gnomon cannot read the new ones.
        head = re.sub(r"(?m)^(\s*version\s*=\s*)2\b", rf"\g<1>{VERSION}", self.blocks[0])
        blocks = (head, *self.blocks[1:place], block, *self.blocks[place:])
        return LessonDocument(blocks, (*self.steps[:index], place, *(one + 1 for one in self.steps[index:])))

    def with_words(self, index: int, words: Mapping[str, str]) -> LessonDocument:
        document = tomlkit.parse(self.blocks[self.steps[index]] + "\n")
        step: Any = document["step"][0]
        for key, text in words.items():
            if text.strip() != step.get(key, "").strip():
                step[key] = _item(key, text)
        return self._with_blocks({index: document.as_string()})

    def swapped(self, one: int, other: int) -> LessonDocument:
        return self._with_blocks({one: self.blocks[self.steps[other]], other: self.blocks[self.steps[one]]})

    def without_step(self, index: int) -> LessonDocument:
        """Its lines stay, as comments."""
        lines = self.blocks[self.steps[index]].strip("\n").split("\n")
        changed = self._with_blocks({index: _DELETED + "\n".join(f"# {line}".rstrip() for line in lines)})
        return replace(changed, steps=self.steps[:index] + self.steps[index + 1 :])

    def _with_blocks(self, of_steps: Mapping[int, str]) -> LessonDocument:
        changes = {self.steps[index]: block for index, block in of_steps.items()}
        return replace(self, blocks=tuple(changes.get(place, old) for place, old in enumerate(self.blocks)))


def _is_whole(lines: list[str]) -> bool:
    try:
        msgspec.toml.decode("\n".join(lines))
    except msgspec.DecodeError:
        return False
    return True


def _take_last_comments(lines: list[str]) -> list[str]:
    taken: list[str] = []
    while lines and lines[-1].lstrip().startswith("#") and _is_whole(lines[:-1]):
        taken.insert(0, lines.pop())
    return taken


def _item(key: str, value: Any) -> Any:
    """Tables are inline, and prose is literal, so that its backslashes stay single."""
    if isinstance(value, dict):
        table = tomlkit.inline_table()
        table.update({name: _item("", inner) for name, inner in value.items()})
        return table
    if isinstance(value, list):
        array = tomlkit.array()
        array.extend(_item("", inner) for inner in value)
        return array.multiline(bool(key) and len(array.as_string()) > _LONGEST_LINE)
    is_long = key == "text" or (key == "try" and ("\\" in value or "\n" in value))
    if is_long and "'''" not in value and value.replace("\n", "").isprintable():
        return tomlkit.value(f"'''\n{value.strip()}\n'''")
    return tomlkit.item(value)
