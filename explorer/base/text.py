"""Text as editors and spreadsheets save it."""

import codecs
import stat
from pathlib import Path

from explorer.base.errors import InputError

# UTF-32's little-endian mark begins with UTF-16's, so it is tried first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_bytes(path: Path, limit: int) -> bytes:
    """The contents of a regular file of at most `limit` bytes. A pipe or a device might never end."""
    try:
        status = path.stat()
        if not stat.S_ISREG(status.st_mode):
            kind = "a folder" if stat.S_ISDIR(status.st_mode) else "not a regular file"
            raise InputError(f"{path}: this is {kind}")
        if status.st_size > limit:
            raise InputError(f"{path}: the file is larger than the limit of {limit / 1e6:,.0f} MB")
        return path.read_bytes()
    except InputError:
        raise
    except (OSError, ValueError) as error:
        raise InputError(f"{path}: could not be read: {getattr(error, 'strerror', None) or error}") from error


def as_utf8(data: bytes) -> bytes:
    """Text with ASCII as ASCII, no byte-order mark, and \\n at the end of lines."""
    wide = _wide_encoding(data)
    if wide:
        data = data.decode(wide, errors="replace").encode()
    # Files that were joined have marks in the middle too.
    data = data.replace(codecs.BOM_UTF8, b"").removesuffix(b"\x1a")
    return data.replace(b"\r\n", b"\n").replace(b"\r", b"\n") if b"\r" in data else data


def decode(data: bytes) -> str:
    """UTF-8, UTF-16 or UTF-32, and failing those the Western code page."""
    data = as_utf8(data)
    try:
        return data.decode()
    except UnicodeDecodeError:
        return data.decode("cp1252", errors="replace")


def _wide_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    even, odd = data[0:64:2], data[1:64:2]
    if odd and 0 not in even and odd.count(0) > 0.8 * len(odd):
        return "utf-16-le"
    if odd and 0 not in odd and even.count(0) > 0.8 * len(even):
        return "utf-16-be"
    return None
