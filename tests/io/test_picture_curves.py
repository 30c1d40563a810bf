"""What a picture's file says of its own values is obeyed."""

import struct
import zlib

import numpy as np
import OpenEXR
import pytest
from PIL import Image, ImageCms

from explorer.io.pictures.photos import read_photos
from explorer.io.pictures.picture import linear_image, opened_picture
from explorer.verification.photographs.photograph import read_photograph

SRGB_OF_A_FIFTH = 0.0331048
PROFILE = ImageCms.ImageCmsProfile(ImageCms.createProfile("sRGB")).tobytes()


def gamma(value):
    return {b"gAMA": struct.pack(">I", round(1e5 * value))}


def cicp(transfer, full_range=1):
    return {b"cICP": bytes([1, transfer, 0, full_range])}


def write_png(path, bits, chunks, **options):
    """Every pixel is a fifth of white."""
    Image.fromarray(np.full((2, 2), (2**bits - 1) // 5, f"u{bits // 8}")).save(path, **options)
    # Older versions of Pillow do not write cICP, so the chunks are put in behind the header.
    added = b"".join(
        struct.pack(">I", len(data)) + kind + data + struct.pack(">I", zlib.crc32(kind + data))
        for kind, data in chunks.items()
    )
    plain = path.read_bytes()
    path.write_bytes(plain[:33] + added + plain[33:])
    return path


@pytest.mark.parametrize("bits", [8, 16])
@pytest.mark.parametrize(
    "chunks, light, note",
    [
        (gamma(1), 0.2, "taken as linear"),
        (gamma(0.5), 0.04, "decoded from gamma 2"),
        (gamma(1 / 2.2), SRGB_OF_A_FIFTH, "decoded from sRGB"),
        (gamma(1) | {b"sRGB": b"\0"}, SRGB_OF_A_FIFTH, "decoded from sRGB"),
        (gamma(1) | cicp(13), SRGB_OF_A_FIFTH, "decoded from sRGB"),
        (cicp(8) | {b"sRGB": b"\0"}, 0.2, "taken as linear"),
        (cicp(2) | gamma(0.5), 0.04, "decoded from gamma 2"),
        (cicp(18), 0.04 / 3, "decoded from HLG"),
        (cicp(8, full_range=0), (51 - 16) / 219, "taken as linear"),
    ],
)
def test_png_is_decoded_as_its_chunks_say(tmp_path, bits, chunks, light, note):
    path = write_png(tmp_path / "a.png", bits, chunks)
    photos = read_photos(path)
    assert (photos.images, photos.decoding) == (pytest.approx(light, rel=0.006), note)
    assert bool(photos.warnings) == (bits == 16 and "sRGB" in note and b"cICP" not in chunks)
    assert read_photograph(path).grey == pytest.approx(photos.images[0])
    assert read_photos(path, srgb=False).images == pytest.approx(0.2)
    assert read_photos(path, srgb=True).images == pytest.approx(SRGB_OF_A_FIFTH, rel=1e-5)


def test_a_profile_comes_before_gamma_and_after_cicp(tmp_path):
    path = write_png(tmp_path / "a.png", 8, gamma(1), icc_profile=PROFILE)
    assert read_photos(path).decoding == "decoded from sRGB"
    assert read_photos(write_png(path, 8, cicp(8), icc_profile=PROFILE)).decoding == "taken as linear"


def test_blenders_composite_is_read_with_a_note(tmp_path):
    layers = {"ViewLayer.Combined": 9, "Composite.Combined": 1, "ViewLayer.DiffCol": 7}
    channels = {
        f"{layer}.{letter}": np.full((2, 2), value * (k + 1), np.float32)
        for layer, value in layers.items()
        for k, letter in enumerate("RGB")
    }
    OpenEXR.File({}, channels).write(str(path := tmp_path / "a.exr"))
    with opened_picture(path) as pages:
        assert linear_image(pages[0], None, "a", colour=True)[0].tolist() == [[[1, 2, 3]] * 2] * 2
    for notes in (read_photos(path).notes, read_photograph(path).notes):
        assert "its layer 'Composite.Combined' was read" in notes
