"""A lesson's prose: paragraphs, $inline$ and $$displayed$$ formulas and **bold**; the rest is text."""

import re
from typing import Literal, NamedTuple

from explorer.base.errors import InputError

_MARKS = re.compile(r"(\\\$|\$\$.+?\$\$|\$(?:\\.|[^$\\])+\$[.,;:]?|\*\*[^*$]+\*\*)")
_LONGEST_FORMULA = 400


class TextRun(NamedTuple):
    kind: Literal["text", "bold", "inline", "displayed"]
    text: str


Paragraph = tuple[TextRun, ...]
"""A displayed formula is a paragraph of its own."""


def paragraphs_of(text: str) -> list[Paragraph]:
    if re.search(r"[\x00-\x08\x0b-\x1f]|\$[^$\n]*\t[a-z]", text):
        raise InputError("a backslash was read as an escape; put text with formulas between ''' marks")
    paragraphs: list[list[TextRun]] = []
    for block in re.split(r"\n\s*\n", text):
        paragraphs.append([])
        for index, piece in enumerate(_MARKS.split(" ".join(block.split()))):
            run = _marked(piece) if index % 2 else _plain(piece)
            if run.kind == "displayed":
                paragraphs += [[run], []]
            elif piece := run.text if paragraphs[-1] else run.text.lstrip():
                paragraphs[-1].append(run._replace(text=piece))
    return [tuple(runs) for runs in paragraphs if runs]


def formulas_in(text: str) -> list[str]:
    return [run.text for runs in paragraphs_of(text) for run in runs if run.kind in ("inline", "displayed")]


def _plain(piece: str) -> TextRun:
    if "$" in piece:
        raise InputError(r"a formula's $ is not closed; write \$ for a dollar sign")
    return TextRun("text", piece)


def _marked(piece: str) -> TextRun:
    if piece == r"\$":
        return TextRun("text", "$")
    if piece.startswith("**"):
        return TextRun("bold", piece[2:-2])
    if len(piece) > _LONGEST_FORMULA:
        raise InputError(f"a formula may have at most {_LONGEST_FORMULA} characters")
    if piece.startswith("$$"):
        return TextRun("displayed", piece[2:-2].strip())
    # Punctuation is set with its formula, so that no line begins with it.
    formula, _, mark = piece[1:].rpartition("$")
    return TextRun("inline", formula + (f"{{{mark}}}" if mark else ""))
