"""The manual's pages, which ship as the Markdown that they are written in."""

from __future__ import annotations

import os
import re
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from explorer.base.bundled import RESOURCES

DOCS = RESOURCES.parent / "docs"
INDEX = DOCS / "README.md"


@dataclass(frozen=True)
class ManualPage:
    path: Path
    title: str
    text: str
    section: str
    """The index's heading over it. The index itself has none."""

    @staticmethod
    def read(path: Path, section: str = "") -> ManualPage:
        text = path.read_text(encoding="utf-8")
        return ManualPage(path, text.partition("\n")[0].lstrip("# "), text, section)


@cache
def manual_pages() -> tuple[ManualPage, ...]:
    """The index, and then the pages that it lists, in its order."""
    index = ManualPage.read(INDEX)
    pages = [index]
    for part in index.text.split("\n## ")[1:]:
        section, _, entries = part.partition("\n")
        for link in re.findall(r"^- \[.*?\]\((.+?)\)", entries, re.MULTILINE):
            pages.append(ManualPage.read(Path(os.path.normpath(DOCS / link)), section))
    return tuple(pages)


def html_of(text: str) -> str:
    """In the part of HTML that Qt reads. Headings get the anchors that links in Markdown expect."""
    from markdown_it import MarkdownIt

    def anchored(heading: re.Match[str]) -> str:
        return f'<h{heading[1]}><a name="{anchor_of(heading[2])}"></a>{heading[2]}</h{heading[1]}>'

    html = MarkdownIt("commonmark", {"html": False}).enable("table").render(text)
    html = re.sub(r"<h(\d)>(.*?)</h\1>", anchored, html).replace("<th>", '<th align="left">')
    html = html.replace("<table>", '<table class="grid" cellspacing="0" cellpadding="5">')
    # The text's line spacing would leave a gap in proportion to a picture's height.
    html = html.replace("<p><img", '<p style="line-height: 100%"><img')
    # Only a table's cell can have padding around its background.
    html = html.replace(
        "<pre>", '<table width="100%" cellpadding="8" cellspacing="0"><tr><td class="code"><pre>'
    )
    return html.replace("\n</code></pre>", "</code></pre></td></tr></table>")


def anchor_of(heading: str) -> str:
    return re.sub(r"<.*?>|&#?\w+;|[^\w\- ]", "", heading).lower().replace(" ", "-")
