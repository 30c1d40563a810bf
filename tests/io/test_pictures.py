"""Every layout of a picture file is read at its full depth, or refused by name."""

import io
import struct
import sys
import zlib

import numpy as np
import pytest
import tifffile
from PIL import Image, ImageCms, ImageOps

from explorer.base.errors import InputError
from explorer.io.pictures import texture
from explorer.io.pictures.photos import read_photos
from explorer.io.pictures.texture import read_texture

RGBA = np.random.default_rng(0).random((18, 20, 4))
RGB = RGBA[..., :3]
GREY = RGBA[..., 0]
ALPHA = RGBA[..., 3]
REC_709 = [0.2126, 0.7152, 0.0722]


def whole(values, bits):
    return (values * (2**bits - 1)).round().astype(f"u{1 if bits <= 8 else 2 if bits <= 16 else 4}")


def decoded(values):
    return np.where(values <= 0.04045, values / 12.92, ((values + 0.055) / 1.055) ** 2.4)


def tiff(values, **options):
    tifffile.imwrite(file := io.BytesIO(), values, **options)
    return file.getvalue()


def saved(image, kind, **options):
    image.save(file := io.BytesIO(), kind, **options)
    return file.getvalue()


def png(values, kind, *chunks):
    rows = b"".join(b"\0" + row.astype(">u2").tobytes() for row in values)
    header = struct.pack(">IIBBBBB", values.shape[1], len(values), 16, kind, 0, 0, 0)
    return b"\x89PNG\r\n\x1a\n" + b"".join(
        struct.pack(">I", len(chunk) - 4) + chunk + struct.pack(">I", zlib.crc32(chunk))
        for chunk in (b"IHDR" + header, *chunks, b"IDAT" + zlib.compress(rows), b"IEND")
    )


@pytest.fixture
def read(tmp_path):
    def call(content, name="a.tif", **options):
        (tmp_path / name).write_bytes(content)
        return read_photos(tmp_path / name, **options)

    return call


@pytest.mark.parametrize("kind", ["u2", "u4", "f2", "f4", "f8"])
@pytest.mark.parametrize(
    "options",
    [
        {},
        {"byteorder": ">", "bigtiff": True},
        {"compression": "lzw", "rowsperstrip": 5},
        {"compression": "zlib", "predictor": True, "tile": (16, 16)},
        {"compression": "packbits"},
    ],
    ids=range(5),
)
def test_deep_tiff_in_every_layout(read, kind, options):
    values = whole(RGBA, 8 * int(kind[1])) if kind[0] == "u" else RGBA.astype(kind)
    true = values.astype(float) / (np.iinfo(kind).max if kind[0] == "u" else 1)
    grey = true[..., 0]
    colour = true[..., :3] @ REC_709
    alpha = true[..., 3]
    for stored, layout, expected in [
        (values[..., 0], {}, grey),
        (values[..., 0], {"photometric": "miniswhite"}, 1 - grey),
        (values[..., ::3], {"photometric": "minisblack", "extrasamples": ["unassalpha"]}, grey * alpha),
        (values[..., :3], {"photometric": "rgb"}, colour),
        (np.moveaxis(values[..., :3], 2, 0), {"photometric": "rgb", "planarconfig": "separate"}, colour),
        (values, {"photometric": "rgb", "extrasamples": ["unassalpha"]}, colour * alpha),
        (values, {"photometric": "rgb", "extrasamples": ["assocalpha"]}, colour),
        (values, {"photometric": "rgb", "extrasamples": ["unspecified"]}, colour),
    ]:
        found = read(tiff(stored, **layout, **options)).images[0]
        assert abs(found - expected).max() < (1e-3 if kind == "f2" else 1e-7), layout


TABLE = np.random.default_rng(1).integers(0, 65536, (3, 256), dtype=np.uint16)
EIGHT = Image.fromarray(whole(RGB, 8))
SMOOTH = Image.new("RGB", (20, 18), (200, 120, 40))
ORANGE = np.full((18, 20), decoded(np.array([200, 120, 40]) / 255) @ REC_709)
DEEP = whole(RGBA, 16)
OTHERS = {
    "one bit": (tiff(GREY > 0.5, photometric="miniswhite"), GREY <= 0.5, 0),
    "fax": (saved(Image.fromarray(GREY > 0.5), "TIFF", compression="group4"), GREY > 0.5, 0),
    "palette": (tiff(whole(GREY, 8), colormap=TABLE), decoded(TABLE.T[whole(GREY, 8)] / 65535) @ REC_709, 0),
    "signed counts": (tiff(np.arange(-3, 3, dtype="i2").reshape(2, 3)), np.arange(-3, 3).reshape(2, 3), 0),
    "CMYK": (saved(EIGHT.convert("CMYK"), "TIFF"), decoded(whole(RGB, 8) / 255) @ REC_709, 0),
    "JPEG in TIFF": (tiff(np.asarray(SMOOTH), compression="jpeg"), ORANGE, 0.01),
    "premultiplied sRGB": (
        tiff(np.full((1, 1, 4), [64, 64, 64, 128], "u1"), extrasamples=["assocalpha"]),
        decoded(np.array([[0.5]])) * 128 / 255,
        0,
    ),
    "grey PNG": (png(DEEP[..., 0], 0), GREY, 1e-5),
    "grey PNG with alpha": (png(DEEP[..., ::3], 4), GREY * ALPHA, 2e-5),
    "RGBA PNG": (png(DEEP, 6), RGB @ REC_709 * ALPHA, 2e-5),
    "PNG with a clear grey": (png(np.array([[7, 65535]]), 0, b"tRNS\0\x07"), [[0, 1]], 0),
    "PGM of 12 bits": (b"P5 20 18 4095\n" + whole(GREY, 12).astype(">u2").tobytes(), GREY, 2e-4),
    "PPM as text": (
        b"P3 20 18 65535\n" + " ".join(map(str, DEEP[..., :3].flat)).encode(),
        RGB @ REC_709,
        1e-5,
    ),
    "PFM": (b"Pf 20 18 -1\n" + GREY[::-1].astype("<f4").tobytes(), GREY, 1e-7),
}


@pytest.mark.parametrize("name", OTHERS)
def test_other_layouts(read, name):
    content, expected, tolerance = OTHERS[name]
    assert abs(read(content).images[0] - expected).max() <= tolerance + 1e-12


def three_bytes_as(bits):
    content = bytearray(tiff(np.array([[0xFF, 0xF8, 0x00]], "u1")))
    with tifffile.TiffFile(io.BytesIO(content)) as file:
        for name, value in {"ImageWidth": 24 // bits, "BitsPerSample": bits}.items():
            content[file.pages[0].tags[name].valueoffset] = value
    return content


def test_packed_bits(read):
    assert read(three_bytes_as(12)).images[0, 0] == pytest.approx([1, 2048 / 4095])
    with pytest.raises(InputError, match="24-bit UINT"):
        read(three_bytes_as(24))


@pytest.mark.parametrize("orientation", range(1, 9))
@pytest.mark.parametrize(("kind", "mode"), [("TIFF", "L"), ("TIFF", "CMYK"), ("PNG", "L")])
def test_each_orientation_agrees_with_pillow(read, orientation, kind, mode):
    image = Image.fromarray(whole(GREY, 8))
    image.getexif()[0x0112] = orientation
    content = saved(image.convert(mode), kind, exif=image.getexif())
    expected = np.asarray(ImageOps.exif_transpose(image)) / 255
    assert read(content, srgb=False).images[0] == pytest.approx(expected)


STACK = tiff(whole(RGBA[..., :2].T, 16), photometric="minisblack")


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (tiff(DEEP, photometric="separated"), "CMYK of 16 bits"),
        (tiff(DEEP[..., :3], photometric="cielab"), "Lab of 16 bits"),
        (tiff(DEEP, photometric="minisblack", planarconfig="contig"), "4 bands"),
        (tiff(GREY.astype("c8")), "COMPLEX"),
        (tiff(np.zeros((5, 16, 16), "u1"), volumetric=True), "volume"),
        (tiff(np.zeros((5, 6, 7), "u2"), imagej=True, truncate=True), "stack behind one header"),
        (tiff(DEEP[..., 0], photometric="cfa"), "raw file"),
        (STACK[:-150], "cut off"),
        (tiff(DEEP[..., 0], rowsperstrip=2)[:-100], "cut off"),
        (b"\0\0\0\x1cftypavif\0\0\0\0mif1", "AVIF"),
        (b"#?RADIANCE\n", "Radiance"),
    ],
    ids=range(11),
)
def test_what_is_not_read_is_named(read, content, cause, capfd):
    with pytest.raises(InputError, match=rf"a\.tif: .*{cause}"):
        read(content)
    assert capfd.readouterr() == ("", "")


def test_a_raw_file_is_not_taken_for_its_preview(read):
    with pytest.raises(InputError, match="raw file; develop"):
        read(tiff(whole(RGB, 8)), "a.CR2")


def test_a_deep_file_that_says_it_is_not_linear_gets_a_warning(read):
    profile = ImageCms.ImageCmsProfile(ImageCms.createProfile("sRGB")).tobytes()
    tagged = tiff(DEEP[..., :3], extratags=[(34675, 7, len(profile), profile, True)])
    for content in (tagged, png(DEEP, 6, b"sRGB\0"), png(DEEP, 6, b"gAMA" + struct.pack(">I", 45455))):
        with pytest.warns(UserWarning, match="gamma curve.*--srgb"):
            read(content)
        assert not read(content, srgb=True).warnings
    assert not read(png(DEEP, 6, b"gAMA" + struct.pack(">I", 100000))).warnings


def exr(channels, **header):
    library = pytest.importorskip("OpenEXR")
    channels = {name: np.ascontiguousarray(values, "f4") for name, values in channels.items()}
    library.File(header, channels).write(file := io.BytesIO())
    return file.getvalue()


def test_exr_is_linear_and_found_among_layers(read):
    expected = pytest.approx(5 * RGB @ REC_709)
    plain = dict(zip("RGB", 5 * RGB.T.swapaxes(1, 2), strict=True))
    assert read(exr(plain | {"A": ALPHA, "Z": GREY}), "a.exr").images[0] == expected
    layers = {
        f"View.{layer}.{c}": v * k for layer, k in [("AO", 0), ("Combined", 1)] for c, v in plain.items()
    }
    assert read(exr(layers), "a.exr").images[0] == expected
    assert read(exr({"Y": GREY}), "a.exr").images[0] == pytest.approx(GREY)
    with pytest.raises(InputError, match=r"EXR does not say.*N\.X"):
        read(exr({"N.X": GREY, "N.Y": GREY, "N.Z": GREY}), "a.exr")


def test_a_cropped_exr_keeps_its_place_in_the_frame(read):
    windows = {"dataWindow": [(2, -1), (3, 0)], "displayWindow": [(0, 0), (4, 1)]}
    windows = {name: tuple(np.array(corners, "i4")) for name, corners in windows.items()}
    found = read(exr({"Y": [[1, 2], [3, 4]]}, **windows), "a.exr").images[0]
    assert found.tolist() == [[0, 0, 3, 4, 0], [0] * 5]


def heic(values, **options):
    pytest.importorskip("pi_heif")
    library = pytest.importorskip("pillow_heif")
    mode = "RGB" + ";16" * (values.itemsize == 2)
    size = values.shape[1::-1]
    lossless = {"quality": -1, "chroma": 444, "matrix_coefficients": 0}
    library.from_bytes(mode, size, values.tobytes()).save(file := io.BytesIO(), **lossless, **options)
    return file.getvalue()


def test_heic_is_srgb_at_any_depth_and_turned_once(read):
    exif = Image.Exif()
    exif[0x0112] = 6
    found = read(heic(whole(RGB, 8), exif=exif.tobytes()), "a.HEIC").images[0]
    assert found == pytest.approx(np.rot90(decoded(whole(RGB, 8) / 255) @ REC_709, -1))
    ten = whole(RGB, 10)
    assert read(heic(ten << 6), "a.heic").images[0] == pytest.approx(decoded(ten / 1023) @ REC_709)


@pytest.mark.parametrize(
    ("transfer", "code", "light"), [(16, 0.5081, 0.01), (18, 0.5, 1 / 12), (8, 0.3, 0.3)]
)
def test_heic_in_high_dynamic_range(read, transfer, code, light):
    content = heic(whole(np.full((16, 16, 3), code), 10) << 6, transfer_characteristics=transfer)
    assert read(content, "a.heic").images[0] == pytest.approx(light, rel=0.005)


@pytest.mark.parametrize(
    ("start", "module", "library", "advice"),
    [
        (b"v/1\x01", "exr", "OpenEXR", "EXR cannot be read.*OpenEXR"),
        (b"\0\0\0\x18ftypheic", "heif", "pi_heif", "HEIC needs.*pip install pi-heif"),
    ],
)
def test_without_the_extra_the_format_and_its_library_are_named(
    read, monkeypatch, start, module, library, advice
):
    monkeypatch.setitem(sys.modules, library, None)
    monkeypatch.delitem(sys.modules, f"explorer.io.pictures.{module}", raising=False)
    with pytest.raises(InputError, match=advice):
        read(start)


@pytest.mark.parametrize("kind", ["exr", "heic", "png", "lzw"])
def test_damage_gives_one_message_and_no_other_output(read, kind, capfd):
    content = {
        "exr": lambda: exr({"Y": GREY}),
        "heic": lambda: heic(whole(RGB, 8)),
        "png": lambda: png(DEEP, 6),
        "lzw": lambda: tiff(DEEP, compression="lzw"),
    }[kind]()
    for share in (0.05, 0.3, 0.6, 0.9):
        with pytest.raises(InputError, match="cut off or damaged"):
            read(content[: int(share * len(content))])
    assert capfd.readouterr() == ("", "")


def test_textures(monkeypatch):
    expected = pytest.approx(decoded(whole(RGB, 8) / 255) @ REC_709, abs=1e-6)
    for kind in ("PNG", "TGA", "BMP", "TIFF", "DDS"):
        assert read_texture(saved(EIGHT, kind), "t").texels == expected
    assert read_texture(png(DEEP, 6), "t").texels == pytest.approx(decoded(RGB) @ REC_709, abs=1e-4)
    monkeypatch.setattr(texture, "LARGEST_TEXTURE", 10)
    halved = (RGB @ REC_709).reshape(9, 2, 10, 2).mean(axis=(1, 3))
    assert read_texture(tiff(RGB.astype("f4"), photometric="rgb"), "t").texels == pytest.approx(halved)
