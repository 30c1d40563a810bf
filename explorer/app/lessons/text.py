"""A lesson's prose: paragraphs, bullets, **bold**, *italics*, and $inline$ and $$displayed$$ formulas."""

import re
from collections.abc import Iterator
from typing import Literal, NamedTuple

from explorer.base.errors import InputError

_FORMULA = r"\$(?:\\.|[^$\\])+\$"
_EMPHASISED = rf"(?:\\.|{_FORMULA}|[^*$\\])+"
_MARKS = re.compile(
    rf"(\\[$*]|\$\$.+?\$\$|{_FORMULA}[.,;:]?|\*\*{_EMPHASISED}\*\*"
    # As in Markdown, 2 * 3 * 4 is not emphasis. Here 2*3*4 and a_b_c are not either.
    rf"|(?<![\w*])\*(?!\s){_EMPHASISED}(?<![\s\\])\*(?![\w*])|(?<!\w)_(?!\s)[^_$]+(?<!\s)_(?!\w))"
)
_BULLET = re.compile(r"\s*[-*•]\s+(?=\S)")
_DOLLAR = re.compile(r"\\.|(\$\$?)")
_LONGEST_FORMULA = 400


class TextRun(NamedTuple):
    kind: Literal["text", "bold", "italic", "bullet", "inline", "displayed"]
    text: str


Paragraph = tuple[TextRun, ...]
"""A displayed formula is a paragraph of its own. An item of a list begins with an empty bullet."""


def paragraphs_of(text: str) -> list[Paragraph]:
    if re.search(r"[\x00-\x08\x0b-\x1f]|\$[^$\n]*\t[a-z]", text):
        raise InputError("a backslash was read as an escape; put text with formulas between ''' marks")
    paragraphs: list[list[TextRun]] = []
    for is_item, block in _blocks(text):
        paragraphs.append([TextRun("bullet", "")] * is_item)
        for run in _runs(" ".join(block.split())):
            if run.kind == "displayed":
                paragraphs += [[run], []]
            elif piece := run.text if paragraphs[-1] else run.text.lstrip():
                paragraphs[-1].append(run._replace(text=piece))
    return [tuple(runs) for runs in paragraphs if runs]


def formulas_in(text: str) -> list[str]:
    return [run.text for runs in paragraphs_of(text) for run in runs if run.kind in ("inline", "displayed")]


def _blocks(text: str) -> Iterator[tuple[bool, str]]:
    """Each paragraph, and whether it is an item of a list. A formula's line may begin with a minus sign."""
    for paragraph in re.split(r"\n\s*\n", text):
        is_item = False
        block = ""
        for line in paragraph.splitlines():
            in_formula = sum(map(bool, _DOLLAR.findall(block))) % 2
            if (bullet := _BULLET.match(line)) and not in_formula:
                yield is_item, block
                is_item = True
                block = line[bullet.end() :]
            else:
                block += f" {line}"
        yield is_item, block


def _runs(text: str, kind: Literal["text", "bold", "italic"] = "text") -> Iterator[TextRun]:
    for index, piece in enumerate(_MARKS.split(text)):
        if index % 2 == 0:
            if "$" in piece:
                raise InputError(r"a formula's $ is not closed; write \$ for a dollar sign")
            yield TextRun(kind, piece)
        elif piece.startswith("\\"):
            yield TextRun(kind, piece[1:])
        elif piece.startswith("**"):
            yield from _runs(piece[2:-2], "bold")
        elif piece.startswith(("*", "_")):
            yield from _runs(piece[1:-1], "italic")
        else:
            yield _formula(piece)


def _formula(piece: str) -> TextRun:
    if len(piece) > _LONGEST_FORMULA:
        raise InputError(f"a formula may have at most {_LONGEST_FORMULA} characters")
    if piece.startswith("$$"):
        return TextRun("displayed", piece[2:-2].strip())
    # Punctuation is set with its formula, so that no line begins with it.
    formula, _, mark = piece[1:].rpartition("$")
    return TextRun("inline", formula + (f"{{{mark}}}" if mark else ""))
