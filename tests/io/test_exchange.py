"""COLLADA, FBX, 3MF, IFC and STEP, and the child process that reads them."""

import os
import sys
import time

import numpy as np
import pytest

from explorer.base.errors import InputError
from explorer.io.meshes import child, ifc, step, three_mf
from tests.support import exchange_files as exchange
from tests.support.mesh_files import TRIANGLES, opened, part_areas, volume

pytestmark = pytest.mark.filterwarnings("ignore::explorer.mesh.warning.MeshWarning")
TWO_CUBES = exchange.fbx(
    {"Türm": ((0, 0, 5), (1, 2, 3)), "mirrored": ((4, 0, 0), (-1, 1, 1))}, up=2, unit=2.54
)
WALL = ("IFCWALL", r"W\X2\00E4\X0\nd", (0, 0, 0), (4000, 200, 3000))


def bounds(mesh):
    return np.r_[mesh.vertices.min(axis=0), mesh.vertices.max(axis=0)]


def test_collada(tmp_path):
    nodes = (
        '<node id="n1" name="East wing"><translate>2 4 6</translate>SHAPE'
        '<node name="Türm"><translate>5 0 0</translate><scale>-2 2 2</scale>SHAPE</node></node>'
    )
    edges = b'</polylist><lines count="1"><input semantic="VERTEX" source="#v" offset="0"/><p>0 1</p></lines>'
    text = exchange.collada(nodes, asset='<unit meter="0.5"/><up_axis>Z_UP</up_axis>').replace(
        b"</polylist>", edges
    )
    mesh = opened(tmp_path, "模型.xml", text.decode().encode("utf-16"), orientation="keep")
    assert part_areas(mesh) == pytest.approx({"East wing": 1.5, "Türm": 6})
    assert bounds(mesh) == pytest.approx([1, 2, 3, 3.5, 3, 4])
    assert (volume(mesh), mesh.origin.up, mesh.albedo.largest) == (pytest.approx(1.125), "z", 0.5)


def test_fbx(tmp_path):
    mesh = opened(tmp_path, "a.fbx", TWO_CUBES, orientation="keep")
    assert part_areas(mesh) == pytest.approx({"Türm": 22, "mirrored": 6})
    assert bounds(mesh) == pytest.approx([0, 0, 0, 4, 2, 8])
    assert (volume(mesh), mesh.origin.up, mesh.warnings) == (pytest.approx(7), "z", ())


def test_single_precision_in_the_reader_is_reported(tmp_path):
    far = exchange.fbx({"a": ((0, 5.4e6, 0), (1, 1, 1)), "b": ((0, 5.4e6 + 1.2, 0), (1, 1, 1))})
    assert "reader's single precision" in opened(tmp_path, "a.fbx", far).warnings[0]


def test_3mf_with_components_in_a_second_file(tmp_path):
    inner = exchange.model_3mf(f'<object id="1">{exchange.mesh_3mf()}</object>')
    resources = (
        '<basematerials id="9"><base name="grey" displaycolor="#808080"/></basematerials>'
        f'<object id="1" name="grey" pid="9" pindex="0">{exchange.mesh_3mf()}</object>'
        '<object id="2" name="large"><components>'
        '<component p:path="/3D/inner.model" objectid="1" transform="0 2 0 -2 0 0 0 0 2 5 0 0"/>'
        "</components></object>"
    )
    build = '<item objectid="2" transform="1 0 0 0 1 0 0 0 1 0 0 7"/><item objectid="1"/>'
    mesh = opened(
        tmp_path,
        "a.zip",
        exchange.package_3mf(exchange.model_3mf(resources, build), {"3D/inner.model": inner}),
    )
    assert part_areas(mesh) == pytest.approx({"large": 24, "grey": 6})
    assert (bounds(mesh), mesh.origin.up) == (pytest.approx([0, 0, 0, 5, 2, 9]), "z")
    assert mesh.albedo.corners[[0, -1], 0] == pytest.approx([0.8, 0.2159], abs=1e-4)


def test_3mf_as_careless_programs_write_it(tmp_path):
    shape = exchange.mesh_3mf(faces=[*TRIANGLES, (1, 2, 1)])
    model = exchange.model_3mf(f'<object id="1">{shape}</object>', '<item objectid="1"/>')
    model = model.replace("unit=", 'xmlns:q="urn:new" requiredextensions="q" unit=')
    mesh = opened(tmp_path, "a.3mf", exchange.zipped({"3D/3dmodel.model": model}))
    assert volume(mesh) == pytest.approx(1) and "extension" in mesh.warnings[0]


def test_a_reader_that_is_not_installed_is_named(tmp_path, monkeypatch):
    for module in (ifc, step):
        monkeypatch.setattr(module, "find_spec", lambda name: None)
    with pytest.raises(InputError, match="pip install ifcopenshell"):
        opened(tmp_path, "a.ifc", exchange.ifc([WALL]))
    with pytest.raises(InputError, match="pip install cascadio"):
        opened(tmp_path, "a.stp", exchange.step_ball("Ball", 10))


@pytest.mark.skipif(not step.find_spec("cascadio"), reason="the extra `step` is not installed")
def test_step_and_iges_are_in_metres(tmp_path):
    assert opened(tmp_path, "a.igs", exchange.iges_sheet(2, 3)).area == pytest.approx(6 * 0.0254**2)
    mesh = opened(tmp_path, "a.stp", exchange.step_ball("Ball", 10))
    assert part_areas(mesh) == pytest.approx({"Ball": 4 * np.pi * 0.01**2}, rel=3e-3)
    assert (mesh.centre, mesh.closed, mesh.origin.up) == (pytest.approx([0, 0, 0.03], abs=1e-4), True, None)


@pytest.mark.parametrize(
    ("name", "whole"),
    [
        ("a.dae", exchange.collada("<node>SHAPE</node>")),
        ("a.fbx", TWO_CUBES),
        ("a.3mf", exchange.package_3mf(exchange.model_3mf(""))),
        ("a.ifc", exchange.ifc([WALL])),
        ("a.step", exchange.step_ball("Ball", 1)),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_file_that_is_cut_off(tmp_path, refusal, name, whole):
    (tmp_path / name).write_bytes(whole[:-30])
    assert "cut off" in refusal("info", tmp_path / name)


def test_limits_count_instances_and_unpacked_bytes(tmp_path, monkeypatch):
    strip = np.arange(3000)[:, None] + np.arange(3)
    nodes = "<node>SHAPE</node>" * 1700
    with pytest.raises(InputError, match="triangles, and the limit is 5,000,000"):
        opened(tmp_path, "a.dae", exchange.collada(nodes, np.eye(3)[np.arange(3002) % 3], strip))
    monkeypatch.setattr(three_mf, "MAX_BYTES", 10**6)
    with pytest.raises(InputError, match="unpacks to 2 MB"):
        opened(tmp_path, "a.3mf", exchange.package_3mf(" " * 2_000_000))


def test_a_reader_that_crashes_or_hangs_is_one_refusal(monkeypatch):
    with pytest.raises(InputError, match="the reader of X crashed"):
        child.in_child("X", os._exit, 139)
    if sys.platform == "linux":
        with pytest.raises(InputError, match="GB of memory"):
            child.in_child("X", np.empty, 10**9)
    monkeypatch.setattr(child, "PATIENCE", 0.1)
    with pytest.raises(InputError, match="was stopped"):
        child.in_child("X", time.sleep, 60)
