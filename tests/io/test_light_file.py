"""Light files as people write them."""

import re

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from explorer.base.errors import InputError
from explorer.io.lights.light_file import read_lights

LIGHTS = np.array([(0.6, 0.0, 0.8), (-0.28, 0.96, 0.0), (0.0, -0.8, 0.6), (0.48, 0.6, -0.64)])


@pytest.fixture
def read(tmp_path):
    def call(content, name="lights.txt"):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return read_lights(tmp_path / name)

    return call


def table(rows, between=" ", before=""):
    return "".join(before.format(k) + between.join(map(str, row)) + "\n" for k, row in enumerate(rows, 1))


FORMS = {
    "spaces": table(LIGHTS, "   ", "  "),
    "commas": table(LIGHTS, ","),
    "commas and spaces": table(LIGHTS, ", "),
    "semicolons and decimal commas": table(LIGHTS, ";").replace(".", ","),
    "tabs and decimal commas": table(LIGHTS, "\t").replace(".", ","),
    "spaces and decimal commas": table(LIGHTS).replace(".", ","),
    "quoted decimal commas": table([[f'"{v}"'.replace(".", ",") for v in row] for row in LIGHTS], ","),
    "header": "x,y,z\n" + table(LIGHTS, ","),
    "commented header": "# x y z\n" + table(LIGHTS),
    "columns in another order": "id;z;x;y\n" + table(LIGHTS[:, [2, 0, 1]], ";", "{};"),
    "title": "Dome of 4 lights, room 12\n\n" + table(LIGHTS),
    "title with two numbers": "Session 2 of 3\n" + table(LIGHTS),
    "title with a date": "Calibrated 12 05 2021 by the lab\n" + table(LIGHTS),
    "count": "4\n" + table(LIGHTS),
    "shape": "4 3\n" + table(LIGHTS),
    "numbered": table(LIGHTS, " ", "{} "),
    "named": table(LIGHTS, ",", "img{}.png,"),
    "3×N": table(LIGHTS.T),
    "3×N with names": table([[axis, *row] for axis, row in zip("xyz", LIGHTS.T, strict=True)], ","),
    "any length": table(LIGHTS * [[1e-200], [3], [1e200], [1]]),
    "printed array": str(LIGHTS),
    "printed list": str(LIGHTS.tolist()),
    "pandas": ",0,1,2\n" + table([[k, *row] for k, row in enumerate(LIGHTS)], ","),
    "pandas without an index": "0,1,2\n" + table(LIGHTS, ","),
    "negatives in brackets": re.sub(r"-([\d.]+)", r"(\1)", table(LIGHTS, ",")),
    "tuples": "\n".join(str(tuple(row)) for row in LIGHTS.tolist()),
    "total": table(LIGHTS, ",", "img{},") + "Total,0.8,0.76,0.76\n",
    "fenced": "```csv\n" + table(LIGHTS, ",") + "```\n",
    "typeset minus": table(LIGHTS).replace("-", "−"),
    "utf-16": table(LIGHTS, "\t").replace("\n", "\r\n").encode("utf-16"),
    "byte-order mark": table(LIGHTS, ",").encode("utf-8-sig"),
    "latin-1": ("# lumières\n" + table(LIGHTS)).encode("latin-1"),
}


@pytest.mark.parametrize("form", FORMS)
def test_vectors(read, form):
    lights = read(FORMS[form])
    assert lights.directions == pytest.approx(LIGHTS)
    assert not lights.from_camera


@pytest.mark.parametrize(
    "text",
    [
        "90 0\n0 30\n",
        "azimuth,elevation\n90,0\n0,30\n",
        "Elevation (°);Azimuth (°)\n0;90,0\n30,0;0\n",
        "az (rad) el (rad)\n1.5707963 0\n0 0.5235988\n",
        "name,azimuth,elevation\nA-090E+00,-90,0\nA+000E+30,0,30\n",
    ],
)
def test_angles(read, text):
    lights = read(text)
    assert lights.directions == pytest.approx(np.array([(1, 0, 0), (0, 0.5, 0.75**0.5)]), abs=1e-6)
    assert lights.from_camera


def test_three_by_three_is_rows_unless_only_the_columns_are_unit(read):
    assert read(table(LIGHTS[:3])).directions == pytest.approx(LIGHTS[:3])
    assert read(table(LIGHTS[:3].T)).directions == pytest.approx(LIGHTS[:3])


def test_a_first_light_of_0_1_2_is_no_header(read):
    assert len(read("0,1,2\n1.5,0,2\n").directions) == 2


def test_rti(read):
    lights = read("4\r\n" + table(LIGHTS, " ", "C:\\my coin\\shot {}.jpg "), "coin.LP")
    assert lights.directions == pytest.approx(LIGHTS)
    assert lights.from_camera and lights.names == tuple(f"shot {k}.jpg" for k in (1, 2, 3, 4))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "no lights"),
        ("x y z\n1 0 0\n\n0 0 0\n", "row 4 is the zero vector"),
        ("1 0 0 1\n0 1 0 1\n0 0 0 1\n", "column 3 is the zero vector"),
        ("1 0 0\n0 nan 1\n", "row 2"),
        ("1 0 0\n0 1\n", "row 2: a number is missing"),
        ("1 0\n0 1 0\n0 0 1\n", "row 1: a number is missing"),
        ("1 0 0\n0 1 0 1\n0 0 1\n", "row 2 has 4 numbers"),
        ("left 1 0\nup 0 1 0\nfront 0 0 1\n", "row 1: a number is missing"),
        ("1 0 0\n0 one 1\n", "row 2: 'one' is not a number"),
        ("0 one 1\n1 0 0\n0 1 0\n", "row 1: 'one' is not a number"),
        ("1 0 O\n1 0 0\n0 1 0\n", "row 1"),
        ("5\n1 0 0\n0 1 0\n", "announces 5"),
        ("#DIV/0!,0,1\n1,0,0\n", "row 1: '#DIV/0!'"),
        ("about 1,0,1\n1,0,0\n", "row 1: 'about 1'"),
        ("name,x,y,z\nleft,,0,1\nup,0,1,0\n", "row 2: a number is missing"),
        ("az,el\nn/a,20\n30,5\n", "row 2: 'n/a'"),
        ("0.6,0.1\n0.2,0.9\n", "may not be degrees"),
        ("10 120\n", "elevation 120"),
        ("1 2 3 4 5\n6 7 8 9 1\n", "2×5"),
        ("\0\1\2\3", "not a text file"),
    ],
)
def test_refusals(read, text, cause):
    with pytest.raises(InputError, match=rf"lights\.txt: .*{cause}"):
        read(text)


@given(st.integers(1, 12), st.sampled_from([" ", ",", ";", "\t", ", "]), st.booleans(), st.integers(0, 99))
def test_any_table_gives_its_directions(tmp_path_factory, count, between, on_its_side, seed):
    lights = np.random.default_rng(seed).normal(size=(count, 3))
    lights /= np.linalg.norm(lights, axis=1, keepdims=True)
    path = tmp_path_factory.mktemp("lights") / "a.csv"
    np.savetxt(path, lights.T if on_its_side and count > 2 else lights, delimiter=between)
    assert read_lights(path).directions == pytest.approx(lights)


@pytest.mark.filterwarnings("error")
def test_a_damaged_file_is_refused_or_gives_unit_vectors(read):
    random = np.random.default_rng(0)
    texts = [text for text in FORMS.values() if isinstance(text, str)]
    for _ in range(600):
        letters = list(texts[random.integers(len(texts))])
        for at in random.integers(len(letters), size=3):
            letters[at] = random.choice([*' \n\t,;"#-.e09x[', "", "nan", "1e999", "az el\n"])
        try:
            lights = read("".join(letters), random.choice(["a.txt", "a.txt", "a.lp"]))
        except InputError as error:
            assert "\n" not in str(error)
        else:
            assert np.linalg.norm(lights.directions, axis=1) == pytest.approx(1)


def test_public_files(data):
    cat = data / "photos/cat/light_directions.txt"
    assert read_lights(cat).directions == pytest.approx(np.loadtxt(cat).T)
    yale = data / "yale_b_lights.csv"
    expected = np.loadtxt(yale, delimiter=",", skiprows=1, usecols=(4, 5, 6))
    assert read_lights(yale).directions == pytest.approx(expected, abs=1e-5)


RIGHT_AND_UP = np.array([(1, 0, 0), (0, 0.5, 0.75**0.5)])


@pytest.mark.parametrize(
    "text",
    [
        "azimuth,zenith\n90,90\n0,60\n",
        "SolarZenith SolarAzimuth\n90 90\n60 0\n",
        "Élévation;Azimut\n0;90\n30;0\n",
        "Elevation (Grad);Azimut (Grad)\n0;90\n30;0\n",
        "el[rad],az[deg]\n0,90\n0.5235988,0\n",
        "el,az\nrad,deg\n0,90\n0.5235988,0\n",
        "# all in radians\nel,az\n0,1.5707963\n0.5235988,0\n",
        "# in radians\n1.5707963 0\n0 0.5235988\n",
        "el,az,unit\n0,1.5707963,rad\n0.5235988,0,rad\n",
        "# columns: elevation, azimuth (degrees)\n0 90\n30 0\n",
        "# elevation and azimuth in radians\n0,1.5707963\n0.5235988,0\n",
        '"el","az"\n"1",0,90\n"2",30,0\n',
        "azimuth,elevation,radius\n90,0,2\n0,30,2\n",
        "zenith_rad,1.5707963,1.0471976\naz,90,0\n",
        "# lights at several heights, elevation under 40\n90 0\n0 30\n",
        "x_cam,y_cam,z_cam\n1,0,0\n0,1,1.7320508\n",
        "# x right, y up, z toward the camera\n1 0 0\n0 1 1.7320508\n",
    ],
)
def test_what_a_header_says_is_obeyed(read, text):
    lights = read(text)
    assert lights.directions == pytest.approx(RIGHT_AND_UP, abs=1e-6)
    assert lights.from_camera


@pytest.mark.parametrize(
    ("above", "order"),
    [
        ("Light Z Light X Light Y", [2, 0, 1]),
        ("# columns are z y x", [2, 1, 0]),
        ("# z is up, x and y are level", [0, 1, 2]),
        ("# x east, y north, z up", [0, 1, 2]),
        ("# computed from azimuth and elevation", [0, 1, 2]),
        ("# Направления на лампы", [0, 1, 2]),
        ("Dome light directions", [0, 1, 2]),
        ("V1 V2 V3", [0, 1, 2]),
        ("u v w", [0, 1, 2]),
    ],
)
def test_a_title_is_told_from_a_header(read, above, order):
    lights = read(f"{above}\n{table(LIGHTS[:, order])}")
    assert lights.directions == pytest.approx(LIGHTS)
    assert not lights.from_camera


@pytest.mark.parametrize("between", [",", " ", "\t"])
@pytest.mark.parametrize("mark", ["", "# "])
@pytest.mark.parametrize(
    "names",
    [
        "theta phi",
        "θ φ",
        "slant tilt",
        "lat lon",
        "x y",
        "высота азимут",
        "azimuth inclination",
        "azimuth_from_north elevation",
        "az_gon el_gon",
        "x y intensity",
        "x y_down z",
        "x -y z",
        "r g b",
        "r theta phi",
        "x_deg y_deg z_deg",
    ],
)
def test_a_header_that_is_not_wholly_understood_is_refused(read, names, mark, between):
    rows = np.array([[10, 20, 30], [40, 50, 60]])[:, : len(names.split())]
    with pytest.raises(InputError, match=r"row 1: the columns .* not understood"):
        read(mark + table([names.split(), *rows], between))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("x,y,z,nx,ny,nz\n1,2,3,0,0,1\n", "columns 1 and 4 could each be x"),
        ("theta,10,20,30\nphi,5,5,5\n", "the rows 'theta, phi'"),
        ("# azimuth is measured from north, then elevation\n10 20\n", "not understood"),
        ("# the second column is the zenith angle\n10 20\n", "not understood"),
        ("# OpenCV: x right, y down, z forward\n0 0 1\n", "not understood"),
        ("az,zenith\n0,-20\n", "zenith angle -20"),
    ],
)
def test_other_statements_that_cannot_be_obeyed(read, text, cause):
    with pytest.raises(InputError, match=cause):
        read(text)
