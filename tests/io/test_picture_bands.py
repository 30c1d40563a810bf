"""A large picture is read some rows at a time, and comes out as it would whole."""

import imagecodecs
import numpy as np
import pytest
import tifffile
from PIL import Image

from explorer.base.errors import InputError
from explorer.io.pictures import page
from explorer.io.pictures.photos import read_photos
from explorer.io.pictures.picture import opened_picture

VALUES = np.cumsum(np.random.default_rng(0).integers(0, 1700, (37, 41, 4)), axis=0).astype(np.uint16)
BYTES = (VALUES >> 8).astype(np.uint8)


@pytest.fixture(autouse=True)
def everything_is_large(monkeypatch):
    monkeypatch.setattr(page, "_LARGEST_WHOLE", 0)
    monkeypatch.setattr(page, "_BAND_PIXELS", 200)


def by_bands(path):
    with opened_picture(path) as pages:
        assert pages[0].stream
        return np.atleast_3d(np.concatenate([band.values for band in pages[0].bands()]))


@pytest.mark.parametrize("channels", [1, 2, 3, 4])
@pytest.mark.parametrize("values", [BYTES, VALUES], ids=["8", "16"])
def test_png(tmp_path, values, channels):
    values = values[..., :channels].copy()
    (tmp_path / "a.png").write_bytes(imagecodecs.png_encode(values, filter=imagecodecs.PNG.FILTER.PAETH))
    assert np.array_equal(by_bands(tmp_path / "a.png"), values)


def test_a_damaged_png_is_refused(tmp_path):
    whole = imagecodecs.png_encode(BYTES, level=0)
    for content in (whole[:-900], whole[:-900] + bytes([whole[-900] ^ 1]) + whole[-899:]):
        (tmp_path / "a.png").write_bytes(content)
        with pytest.raises(InputError, match="cut off or damaged"):
            read_photos(tmp_path / "a.png")


@pytest.mark.parametrize("planar", [False, True])
@pytest.mark.parametrize(
    "options",
    [
        {},
        {"byteorder": ">", "rowsperstrip": 7},
        {"compression": "lzw", "rowsperstrip": 8, "byteorder": ">"},
        {"compression": "zlib", "predictor": True, "tile": (16, 32)},
        {"tile": (16, 16)},
    ],
    ids=range(5),
)
def test_tiff(tmp_path, options, planar):
    stored = np.moveaxis(VALUES, 2, 0) if planar else VALUES
    layout = "separate" if planar else "contig"
    tifffile.imwrite(tmp_path / "a.tif", stored, photometric="rgb", planarconfig=layout, **options)
    assert np.array_equal(by_bands(tmp_path / "a.tif"), VALUES)


@pytest.mark.parametrize("name, mode", [("a.jpg", "RGB"), ("a.tif", "CMYK"), ("a.bmp", "P")])
def test_what_pillow_decodes(tmp_path, name, mode):
    Image.fromarray(BYTES[..., :3]).convert(mode).save(tmp_path / name)
    with Image.open(tmp_path / name) as image:
        assert np.array_equal(by_bands(tmp_path / name), image.convert("RGB"))
