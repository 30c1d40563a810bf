"""Environment maps come out linear, upright, finite and not negative, or are refused in one line."""

import os
from itertools import groupby
from pathlib import Path

import numpy as np
import OpenEXR
import pytest
from PIL import Image

from explorer.base.errors import InputError
from explorer.io.pictures import environment, page
from explorer.io.pictures.environment import read_environment_map
from explorer.io.pictures.resample import resample, resample_bands

RANDOM = np.random.default_rng(0)
RGBE = RANDOM.integers([128, 0, 0, 120], [256, 256, 256, 140], (150, 300, 4)).astype(np.uint8)
RGBE[3, 5:295] = RGBE[3, 5]
RGBE[7:9, 20:30] = 0
RADIANCE = RGBE[..., :3] / 256 * 2.0 ** (RGBE[..., 3:] - 128.0)


def flat(row):
    return row.tobytes()


def old_runs(row):
    coded = b""
    for pixel, run in groupby(map(bytes, row)):
        coded += pixel
        repeats = len(list(run)) - 1
        while repeats:
            coded += bytes([1, 1, 1, repeats % 256])
            repeats //= 256
    return coded


def new_runs(row):
    coded = bytes([2, 2, *divmod(len(row), 256)])
    for channel in row.T:
        for start in range(0, len(row), 100):
            piece = channel[start : start + 100]
            is_run = (piece == piece[0]).all()
            coded += bytes([128 + len(piece), piece[0]]) if is_run else bytes([len(piece), *piece])
    return coded


def hdr(pixels=RGBE, codings=(new_runs,), header="#?RADIANCE\nFORMAT=32-bit_rle_rgbe", axes=("-Y", "+X")):
    start = f"{header}\n\n{axes[0]} {len(pixels)} {axes[1]} {pixels.shape[1]}\n".encode()
    return start + b"".join(codings[k % len(codings)](row) for k, row in enumerate(pixels))


@pytest.fixture
def read(tmp_path, monkeypatch):
    monkeypatch.setattr(page, "_BAND_PIXELS", 2000)

    def call(content):
        (tmp_path / "sky.hdr").write_bytes(content)
        return read_environment_map(tmp_path / "sky.hdr")

    return call


@pytest.mark.parametrize("codings", [[flat], [old_runs], [new_runs], [new_runs, flat, old_runs]])
def test_every_coding_of_radiance(read, codings):
    found = read(hdr(codings=codings, header="#?RGBE\n# a comment"))
    assert found.radiance.dtype == np.float32
    assert np.array_equal(found.radiance, RADIANCE)
    assert found.notes == ()


@pytest.mark.parametrize("y", ["-Y", "+Y"])
@pytest.mark.parametrize("x", ["+X", "-X"])
@pytest.mark.parametrize("by_columns", [False, True])
def test_every_orientation_of_radiance(read, x, y, by_columns):
    stored = RGBE[:: 1 if y == "-Y" else -1, :: 1 if x == "+X" else -1]
    content = hdr(stored.swapaxes(0, 1), axes=(x, y)) if by_columns else hdr(stored, axes=(y, x))
    assert np.array_equal(read(content).radiance, RADIANCE)


def test_exposures_multiply_and_are_undone(read):
    found = read(hdr(header="#?RADIANCE\nEXPOSURE=2\n\tEXPOSURE=7\nEXPOSURE= 4e0\nCOLORCORR=1 2 4"))
    assert np.array_equal(found.radiance, RADIANCE / [8, 16, 32])
    assert "EXPOSURE, 8." in found.notes[0]


def test_daylight_in_xyz_is_white(read):
    pixels = np.full((4, 8, 4), [190, 200, 218, 128], np.uint8)
    found = read(hdr(pixels, header="#?RADIANCE\nFORMAT=32-bit_rle_xyze"))
    assert found.radiance == pytest.approx(200 / 256, rel=0.003)


def test_radiance_agrees_with_mitsuba(tmp_path):
    mitsuba = pytest.importorskip("mitsuba")
    mitsuba.Bitmap(RADIANCE.astype(np.float32)).write(str(tmp_path / "sky.hdr"))
    real = Path(os.environ.get("GNOMON_TEST_DATA", tmp_path)).glob("environments/*.hdr")
    for path in [tmp_path / "sky.hdr", *real]:
        assert np.array_equal(read_environment_map(path).radiance, np.array(mitsuba.Bitmap(str(path))))


@pytest.mark.parametrize("kind, ceiling", [(np.float16, 65504), (np.float32, 1e6)])
def test_an_exr_is_mended_with_a_note_for_each_fault(tmp_path, kind, ceiling):
    values = RANDOM.random((8, 16, 3)).astype(kind)
    values[7, 7] = ceiling if kind is np.float32 else 1
    right = values.astype(np.float32)
    for place, wrong, mended in [((1, 2), np.inf, ceiling), ((2, 3, 0), np.nan, 0), (4, -1e-3, 0)]:
        values[place] = wrong
        right[place] = mended
    OpenEXR.File({}, {"RGB": values}).write(str(tmp_path / "sky.exr"))
    found = read_environment_map(tmp_path / "sky.exr")
    assert np.array_equal(found.radiance, right)
    starts = ["NaN in 1 pixel ", "Negative values in 16 pixels", "Infinity in 1 pixel "]
    assert all(note.startswith(start) for note, start in zip(found.notes, starts, strict=True))


@pytest.mark.parametrize("mode", ["L", "RGBA"])
def test_an_ordinary_picture_is_decoded_and_opaque(tmp_path, mode):
    Image.new(mode, (8, 4), 188 if mode == "L" else (188, 188, 188, 9)).save(tmp_path / "sky.png")
    found = read_environment_map(tmp_path / "sky.png")
    assert found.radiance == pytest.approx(np.full((4, 8, 3), 0.50289), abs=1e-5)
    assert "sRGB" in found.notes[0]


def test_a_wide_map_is_averaged_down(read, monkeypatch):
    monkeypatch.setattr(environment, "WIDEST_KEPT", 100)
    found = read(hdr())
    assert np.allclose(found.radiance, RADIANCE.reshape(50, 3, 100, 3, 3).mean(axis=(1, 3)), rtol=1e-6)
    assert found.notes == ("The map was resampled from 300x150 to 100x50.",)


def test_resampling_by_bands_is_resampling():
    random = np.random.default_rng(1)
    for height, width, rows, *shape in random.integers(1, 30, (50, 5)).tolist():
        image = random.random((height, width, 2))
        bands = np.split(image, range(rows, height, rows))
        found = resample_bands(bands, (height, width), tuple(shape))
        assert np.allclose(np.moveaxis(found, 2, 0), resample(np.moveaxis(image, 2, 0), shape))


@pytest.mark.parametrize(
    "content, message",
    [
        (hdr(RGBE[:9, :9]), "twice as wide as high.*9x9"),
        (b"#?RGBE\n\n-Y 50000 +X 100000\n", "100000x50000, past the limit of 16384x8192"),
        (b"#?RGBE\n\n-Y 4 +Y 8\n", "damaged"),
        (hdr(RGBE[:8, :16])[:-3], "cut off or damaged"),
        (hdr(RGBE[:8, :16], [flat])[:-3], "cut off or damaged"),
        (hdr(RGBE[:8, :16], header="#?RADIANCE\nEXPOSURE=0"), "EXPOSURE line"),
        (hdr(RGBE[:8, :16], header="#?RADIANCE\nFORMAT=Radiance_spectra"), "neither RGBE nor XYZE"),
    ],
    ids=range(7),
)
def test_refusals_name_their_cause(read, content, message):
    with pytest.raises(InputError, match=rf"sky\.hdr: .*{message}"):
        read(content)


def test_damage_is_refused_or_leaves_a_usable_map(read):
    random = np.random.default_rng(2)
    whole = hdr(RGBE[2:10, 15:31], [new_runs, old_runs])
    refused = 0
    for _ in range(200):
        content = np.frombuffer(whole, np.uint8).copy()
        content[random.integers(len(whole), size=3)] = random.choice([0, 1, 2, 128, 255], 3)
        try:
            radiance = read(content.tobytes()).radiance
        except InputError:
            refused += 1
        else:
            assert np.isfinite(radiance).all() and radiance.min() >= 0
    assert 0 < refused < 200
