import struct
import zlib

import numpy as np
import pytest
import tifffile
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image

from explorer.base.errors import InputError
from explorer.cones.photo_cone import photo_cone
from explorer.io.pictures.photos import read_photos
from explorer.io.pictures.resample import resample

GREY = np.random.default_rng(0).integers(0, 256, (6, 8), dtype=np.uint8)
DEEP = np.random.default_rng(1).integers(0, 65536, (6, 8, 3), dtype=np.uint16)
REC_709 = [0.2126, 0.7152, 0.0722]


def png(width, height, depth, kind, rows):
    def chunk(name, body):
        return struct.pack(">I", len(body)) + name + body + struct.pack(">I", zlib.crc32(name + body))

    header = struct.pack(">IIBBBBB", width, height, depth, kind, 0, 0, 0)
    pixels = zlib.compress(b"".join(b"\0" + row for row in rows))
    return b"\x89PNG\r\n\x1a\n" + chunk(b"IHDR", header) + chunk(b"IDAT", pixels) + chunk(b"IEND", b"")


def colour_tiff(values, order, compress):
    pixels = values.astype(order + "u2").tobytes()
    pixels = zlib.compress(pixels) if compress else pixels
    height, width, _ = values.shape
    tags = {
        256: width,
        257: height,
        258: 16,
        259: 8 if compress else 1,
        262: 2,
        273: 122,
        277: 3,
        278: height,
    }
    entries = [
        struct.pack(order + "HHIHH", tag, 3, 1, value, 0)
        for tag, value in (tags | {279: len(pixels)}).items()
    ]
    start = (b"II" if order == "<" else b"MM") + struct.pack(order + "HIH", 42, 8, len(entries))
    return start + b"".join(entries) + bytes(4) + pixels


@pytest.mark.parametrize("suffix", ["png", "PGM", "tif", "bmp"])
def test_eight_bits_are_srgb_unless_told_otherwise(tmp_path, suffix):
    path = tmp_path / f"é 1.{suffix}"
    Image.fromarray(np.array([[0, 10, 188, 255]], np.uint8)).save(path)
    assert read_photos(path).images[0, 0] == pytest.approx([0, 0.003035, 0.502886, 1], abs=1e-6)
    assert read_photos(path).decoding == "decoded from sRGB"
    assert read_photos(path, srgb=False).images[0, 0] * 255 == pytest.approx([0, 10, 188, 255])


@pytest.mark.parametrize("suffix", ["png", "pgm", "tiff"])
def test_sixteen_bits_are_linear_and_whole(tmp_path, suffix):
    Image.fromarray(DEEP[..., 0].copy()).save(tmp_path / f"a.{suffix}")
    assert read_photos(tmp_path).images[0] * 65535 == pytest.approx(DEEP[..., 0])


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("a.png", png(8, 6, 16, 2, [row.astype(">u2").tobytes() for row in DEEP])),
        ("a.ppm", b"P6 8 6 65535\n" + DEEP.astype(">u2").tobytes()),
        *[("a.tif", colour_tiff(DEEP, order, compress)) for order in "<>" for compress in (False, True)],
    ],
    ids=range(6),
)
def test_sixteen_bit_colour_keeps_its_low_bytes(tmp_path, name, content):
    (tmp_path / name).write_bytes(content)
    assert read_photos(tmp_path).images[0] * 65535 == pytest.approx(DEEP @ REC_709)


def test_colour_is_mixed_after_decoding_and_transparency_is_black(tmp_path):
    pixels = np.array([[[255, 0, 0, 255], [0, 255, 0, 255], [255, 255, 255, 0]]], np.uint8)
    Image.fromarray(pixels).save(tmp_path / "a.png")
    Image.fromarray(pixels).quantize().save(tmp_path / "b.png")
    assert read_photos(tmp_path).images[:, 0] == pytest.approx(np.array([[*REC_709[:2], 0]] * 2))


@pytest.mark.parametrize("suffix", ["jpg", "png", "tif", "webp"])
@pytest.mark.parametrize(("orientation", "turns"), [(6, 1), (3, 2), (8, 3)])
def test_exif_rotation(tmp_path, suffix, orientation, turns):
    exif = Image.Exif()
    exif[0x0112] = orientation
    best = {"jpg": {"quality": 100}, "webp": {"lossless": True}}.get(suffix, {})
    Image.fromarray(np.rot90(GREY, turns)).save(tmp_path / f"a.{suffix}", exif=exif, **best)
    photos = read_photos(tmp_path, srgb=False)
    assert photos.images[0] * 255 == pytest.approx(GREY, abs=3)
    assert not photos.resampled


def test_a_folder_with_stray_files_and_mixed_sizes(tmp_path):
    Image.fromarray(GREY).save(tmp_path / "shot10.png")
    Image.fromarray(GREY.repeat(3, 0).repeat(3, 1)).save(tmp_path / "shot2.png")
    Image.fromarray(GREY).save(tmp_path / "cat.mask.png")
    for name in ("._shot2.png", "Thumbs.db", "notes.txt"):
        (tmp_path / name).write_bytes(b"other")
    (tmp_path / "raw.png").mkdir()
    photos = read_photos(tmp_path)
    assert photos.names == ("shot2.png", "shot10.png")
    assert set(photos.skipped) == {"._shot2.png", "Thumbs.db", "notes.txt", "raw.png", "cat.mask.png"}
    assert photos.images[0] == pytest.approx(photos.images[1])
    assert read_photos(tmp_path, 4).images.shape == (2, 3, 4)
    Image.fromarray(GREY.T).save(tmp_path / "turned.png")
    with pytest.raises(InputError, match=r"turned\.png.*6x8"):
        read_photos(tmp_path)


def test_each_page_of_a_tiff_is_an_image(tmp_path):
    Image.fromarray(GREY).save(tmp_path / "a.tif", save_all=True, append_images=[Image.fromarray(~GREY)])
    assert read_photos(tmp_path, srgb=False).images.sum(axis=0) == pytest.approx(np.ones((6, 8)))


def test_a_tiffs_preview_is_no_photograph(tmp_path):
    tifffile.imwrite(tmp_path / "scan.tif", GREY)
    tifffile.imwrite(tmp_path / "scan.tif", GREY[::2, ::2], subfiletype=1, append=True)
    photos = read_photos(tmp_path / "scan.tif", srgb=False)
    assert photos.names == ("scan.tif",)
    assert photos.images[0] == pytest.approx(GREY / 255)


def test_lights_are_matched_to_photographs_by_name(tmp_path):
    for name in "ab":
        Image.fromarray(GREY).save(tmp_path / f"{name}.png")
    (tmp_path / "dome.lp").write_text("2\nC:\\rti\\B.jpg 1 0 0\nC:\\rti\\A.jpg 0 1 0\n")
    assert photo_cone(tmp_path).cone.lights.tolist() == [[0, 1, 0], [1, 0, 0]]
    (tmp_path / "one.txt").write_text("0 0 1\n")
    with pytest.raises(InputError, match="for 2 photographs"):
        photo_cone(tmp_path, light_file=tmp_path / "one.txt")


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "is empty"),
        (b"<html>", "not a PNG"),
        (png(8, 6, 8, 0, map(bytes, GREY))[:70], "cut off"),
        (png(12000, 12000, 8, 0, []), "limit"),
        (png(10**6, 10**6, 8, 0, []), "limit"),
    ],
    ids=range(5),
)
def test_broken_pictures_are_refused_by_name(tmp_path, content, cause):
    (tmp_path / "bad.png").write_bytes(content)
    with pytest.raises(InputError, match=rf"bad\.png.*{cause}"):
        read_photos(tmp_path)


def test_too_many_large_photographs_are_refused_from_their_headers(tmp_path):
    for k in range(30):
        (tmp_path / f"{k}.png").write_bytes(png(4000, 3000, 8, 0, []))
    with pytest.raises(InputError, match=r"2\.9 GB"):
        read_photos(tmp_path)


@pytest.mark.parametrize(
    ("values", "cause"),
    [
        (np.array([{}], object), "never unpickled"),
        (np.ones((2, 2), complex), "complex"),
        (np.ones(5), "shape"),
        (np.ones((0, 4, 4)), "shape"),
        (np.stack([np.ones((2, 2)), np.full((2, 2), np.nan)]), r"\[1\].*NaN"),
    ],
)
def test_bad_stacks_are_refused(tmp_path, values, cause):
    np.save(tmp_path / "a.npy", values)
    with pytest.raises(InputError, match=cause):
        read_photos(tmp_path / "a.npy")


def test_a_stack_that_claims_billions_is_refused(tmp_path):
    with (tmp_path / "a.npy").open("wb") as file:
        np.lib.format.write_array_header_1_0(
            file, {"descr": "<f8", "fortran_order": False, "shape": (10**5,) * 3}
        )
    with pytest.raises(InputError, match="cut off"):
        read_photos(tmp_path / "a.npy")


@given(*[st.integers(1, 12)] * 4)
def test_resampling_is_the_mean_over_each_new_pixel(height, width, new_height, new_width):
    image = np.random.default_rng(0).random((height, width))
    fine = image.repeat(new_height, 0).repeat(new_width, 1).reshape(new_height, height, new_width, width)
    assert resample(image, (new_height, new_width)) == pytest.approx(fine.mean(axis=(1, 3)))


@pytest.mark.parametrize("suffix", [".png", ".jpg", ".tif", ".pgm", ".bmp", ".webp", ".npy"])
def test_damaged_files_are_read_or_refused_by_name(tmp_path, suffix):
    path = tmp_path / f"photo{suffix}"
    rng = np.random.default_rng(0)
    refused = 0
    np.save(path, GREY) if suffix == ".npy" else Image.fromarray(GREY).save(path)
    whole = np.frombuffer(path.read_bytes(), np.uint8)
    for trial in range(60):
        damaged = whole[: rng.integers(len(whole))] if trial % 3 == 0 else whole.copy()
        if trial % 3:
            damaged[rng.integers(min(len(whole), 200), size=2)] = rng.integers(0, 256, 2)
        path.write_bytes(damaged.tobytes())
        try:
            assert np.isfinite(read_photos(path, (6, 8)).images).all()
        except InputError as error:
            assert path.name in str(error)
            refused += 1
    assert refused >= 15
