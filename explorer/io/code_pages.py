"""Which legacy code page a text is in. Such a file does not say, so the answer may be that there is none."""

from __future__ import annotations

import codecs
import re
from contextlib import suppress
from itertools import islice

WESTERN = "cp1252"
CODE_PAGES = (
    WESTERN,
    "cp1250",
    "cp1251",
    "cp1253",
    "cp1254",
    "cp1255",
    "cp1256",
    "cp1257",
    "cp874",
    "cp932",
    "gb18030",
    "cp949",
    "cp950",
    "koi8-r",
    "cp866",
    "euc_jp",
    "mac-roman",
    "iso8859-2",
)
"""What Windows calls ANSI in each part of the world, and a few from other systems."""

_SAME_AS = {"big5hkscs": "cp950", "big5": "cp950", "euc_jis_2004": "euc_jp"}
_OTHER_LATIN = ("cp1250", "iso8859-2", "cp1254", "cp1257")
# The letters that the Central European and Turkish pages have at the same bytes, and each language's others.
_SHARED = set("áâäçéëíîóôöúüß")
_ALPHABETS = ("àèêïùûÿœ", "àèìòù", "ñ", "àãêõ", "àèïò", "åæø", "æðýþ")
_SIGNS = set("‘’‚“”„«»‹›–—…•·°±×÷²³¹¼½¾µ§©®™€£¥¢¿¡ºª\xa0\xad")
_ODD_WORD = re.compile(
    r"[À-ÖØ-öø-ÿ]{4}"  # Another alphabet, letter for letter.
    r"|(?<![A-Za-zÀ-ÿ])[À-ÖØ-öø-ÿ]{2,}(?![A-Za-zÀ-ÿ])"
    r"|[a-zà-öø-ÿ][À-ÖØ-Þ]|[^\W\d][‚„]"
    r"|ì[a-z]"  # Italian has it only at a word's end. Elsewhere it is Czech's ě.
    r"|[A-Za-zÀ-ÖØ-öø-ÿ][¡-¬®-´¶¸-º¼-¿][A-Za-zÀ-ÖØ-öø-ÿ]"  # A sign inside a word.
)
_PASSAGE = re.compile(rb"[\x80-\xff](?:[ -~]{0,60}[\x80-\xff]){0,500}[ -~]{0,30}")
# The detector's scores are not chances. On sentences, right readings score 0.1 to 0.8.
_LEAST_SCORE = 0.1
_LEAST_LEAD = 1.5
_NO_LEAD = 1.15


def code_page_of(data: bytes) -> str | None:
    """For text that is not UTF-8. None unless one reading is clearly the most like a language."""
    sample = _passages(data)
    western = sample.decode(WESTERN, "replace")
    letters = set("".join(set(western) - _SIGNS).lower()) - set(map(chr, range(128))) - _SHARED
    has_western_words = not _ODD_WORD.search(western) and letters <= set("".join(_ALPHABETS) + "šž")
    if has_western_words and any(letters <= set(alphabet) for alphabet in _ALPHABETS):
        return WESTERN
    scores = _scores(sample)
    rival = max(scores.get(page, 0) for page in _OTHER_LATIN)
    if has_western_words and rival <= _NO_LEAD * scores.get(WESTERN, 0):
        return WESTERN
    (best, score), (_, second) = [*scores.items(), ("", 0.0), ("", 0.0)][:2]
    return best if score >= max(_LEAST_SCORE, _LEAST_LEAD * second) else None


def _passages(data: bytes) -> bytes:
    """What is not ASCII, with the words around it. Keys and numbers would drown it."""
    passages = []
    end = 0
    for found in islice(_PASSAGE.finditer(data), 200):
        before = data[max(found.start() - 30, end) : found.start()]
        passages.append(re.split(rb"[\n\"]", before)[-1] + found[0])
        end = found.end()
    return b"\n".join(passages)


def _scores(sample: bytes) -> dict[str, float]:
    """Best first, with one code page for each different reading."""
    import chardet

    readings = {page: sample.decode(page, "replace") for page in CODE_PAGES}
    first_to_give = {text: page for page, text in reversed(readings.items()) if "\ufffd" not in text}
    scores: dict[str, float] = {}
    for guess in chardet.detect_all(sample, ignore_threshold=True):
        with suppress(LookupError):  # It knows encodings that Python does not.
            name = codecs.lookup(guess["encoding"] or "ascii").name
            scores.setdefault(first_to_give[readings[_SAME_AS.get(name, name)]], guess["confidence"])
    return scores
