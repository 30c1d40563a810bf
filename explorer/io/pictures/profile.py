"""The one question that is put to an ICC colour profile."""

import struct
from contextlib import suppress


def has_gamma(profile: object) -> bool:
    """Whether its curve for green, or for grey, is plainly not a straight line."""
    if not isinstance(profile, bytes):
        return False
    with suppress(struct.error):
        for entry in range(min(struct.unpack_from(">I", profile, 128)[0], 100)):
            name, start = struct.unpack_from(">4sI", profile, 132 + 12 * entry)
            if name in (b"gTRC", b"kTRC"):
                return abs(_at_half(profile, start) - 0.5) > 0.05
    return False


def _at_half(profile: bytes, start: int) -> float:
    kind, count = struct.unpack_from(">4s4xI", profile, start)
    if kind == b"para":
        return 0.5 ** (struct.unpack_from(">I", profile, start + 12)[0] / 65536)
    if count == 1:
        return 0.5 ** (struct.unpack_from(">H", profile, start + 12)[0] / 256)
    if count == 0:
        return 0.5
    middle = ((count - 1) // 2, count // 2)
    return sum(struct.unpack_from(">H", profile, start + 12 + 2 * k)[0] for k in middle) / 2 / 65535
