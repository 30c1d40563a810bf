"""Text as editors and spreadsheets save it."""

import codecs
import locale
import stat
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from explorer.base.errors import InputError
from explorer.io.code_pages import CODE_PAGES, WESTERN, code_page_of

# UTF-32's little-endian mark begins with UTF-16's, so it is tried first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def check_regular(path: Path) -> int:
    """The size of a regular file. A pipe or a device might never end."""
    try:
        status = path.stat()
    except (OSError, ValueError) as error:
        raise _unread(path, error) from error
    if not stat.S_ISREG(status.st_mode):
        raise InputError(
            f"{path}: this is {'a folder' if stat.S_ISDIR(status.st_mode) else 'not a regular file'}"
        )
    return status.st_size


def read_bytes(path: Path, limit: int) -> bytes:
    """The contents of a regular file of at most `limit` bytes."""
    if check_regular(path) > limit:
        raise InputError(f"{path}: the file is larger than the limit of {limit / 1e6:,.0f} MB")
    try:
        return path.read_bytes()
    except OSError as error:
        raise _unread(path, error) from error


def _unread(path: Path, error: Exception) -> InputError:
    return InputError(f"{path}: could not be read: {getattr(error, 'strerror', None) or error}")


def read_text(path: Path, limit: int) -> str:
    """For text that people will read: it comes out right, or the file is refused with the way to save it."""
    data = as_utf8(read_bytes(path, limit))
    try:
        return data.decode()
    except UnicodeDecodeError as error:
        if (text := _legacy(data)) is not None:
            return text
        if b"\0" in data:
            raise InputError(f"{path}: this is not a text file") from error
        line = data.count(b"\n", 0, error.start) + 1
        raise InputError(
            f"{path}: line {line} is not UTF-8, and its encoding cannot be told; "
            "save the file as UTF-8 (in Notepad: Save as, then Encoding)"
        ) from error


def as_utf8(data: bytes) -> bytes:
    """Text with ASCII as ASCII, no byte-order mark, and \\n at the end of lines."""
    wide = _wide_encoding(data)
    if wide:
        data = data.decode(wide, errors="replace").encode()
    # Files that were joined have marks in the middle too.
    data = data.replace(codecs.BOM_UTF8, b"").removesuffix(b"\x1a")
    return data.replace(b"\r\n", b"\n").replace(b"\r", b"\n") if b"\r" in data else data


def decode(data: bytes) -> str:
    """For files whose numbers matter more than their words. It never fails, but a short name may be wrong."""
    data = as_utf8(data)
    try:
        return data.decode()
    except UnicodeDecodeError:
        return _legacy(data) or data.decode("utf-8" if _is_mostly_utf8(data) else _own_code_page(), "replace")


def readings(data: bytes) -> Iterator[str]:
    """Each text that `data` may be, the likeliest first. For names of files, which the disk can confirm."""
    data = as_utf8(data)
    yield (likeliest := decode(data))
    if likeliest.encode() != data:
        for page in CODE_PAGES:
            with suppress(UnicodeDecodeError):
                yield data.decode(page)


def _legacy(data: bytes) -> str | None:
    if b"\0" not in data and not _is_mostly_utf8(data) and (page := code_page_of(data)):
        with suppress(UnicodeDecodeError):
            return data.decode(page)
    return None


def _is_mostly_utf8(data: bytes) -> bool:
    """As when a few letters were pasted from another file. No code page reads that."""
    text = data.decode(errors="replace")
    bad = text.count("\ufffd")
    return len(text) - len(text.encode("ascii", "ignore")) - bad > 2 * bad


def _own_code_page() -> str:
    own = codecs.lookup(locale.getpreferredencoding(False)).name
    return own if own in (*CODE_PAGES, "gbk") else WESTERN


def _wide_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    even = data[0:64:2]
    odd = data[1:64:2]
    if odd and 0 not in even and odd.count(0) > 0.8 * len(odd):
        return "utf-16-le"
    if odd and 0 not in odd and even.count(0) > 0.8 * len(even):
        return "utf-16-be"
    return None
