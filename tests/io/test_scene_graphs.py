"""What is no part of the object is left out with a note, and instances are counted before they are made."""

import io
import json
import zipfile

import pytest

from explorer.base.errors import InputError
from explorer.io.meshes.assemblies import check_iges_subfigures
from explorer.mesh.corrections import HIDDEN_NODES, LOWER_DETAIL, MODIFIERS
from tests.support import exchange_files as exchange
from tests.support import mesh_files as files
from tests.support.fbx_files import fbx_scene
from tests.support.mesh_files import CORNERS, TRIANGLES, opened

pytestmark = pytest.mark.filterwarnings("ignore::explorer.mesh.warning.MeshWarning")
HIDDEN = {"KHR_node_visibility": {"visible": False}}


def gltf(nodes, roots):
    nodes = [{"translation": [2 * place, 0, 0]} | node for place, node in enumerate(nodes)]
    scenes = [{"nodes": roots}] if roots else []
    return json.dumps(files.gltf_tree(CORNERS, TRIANGLES) | {"nodes": nodes, "scenes": scenes})


def test_gltf_hides_a_node_with_its_children_and_keeps_the_numbers_of_faces(tmp_path):
    nodes = [{"extensions": HIDDEN, "children": [1]}, {"name": "spare", "mesh": 0}, {"name": "a", "mesh": 0}]
    mesh = opened(tmp_path, "a.gltf", gltf(nodes, [0, 2]))
    assert (mesh.origin.part_names, mesh.origin.corrections) == (("a",), (HIDDEN_NODES,))
    assert mesh.origin.file_faces.tolist() == list(range(12, 24))
    assert mesh.repairs == ("Left out what the file hides: 'spare'.",)


@pytest.mark.parametrize("roots", [[0], None])
def test_gltf_keeps_one_level_of_detail(tmp_path, roots):
    nodes = [{"name": "fine", "mesh": 0, "extensions": {"MSFT_lod": {"ids": [1]}}}, {"mesh": 0}]
    mesh = opened(tmp_path, "a.gltf", gltf(nodes, roots))
    assert mesh.origin.part_names == ("fine",)
    assert mesh.repairs == ("Left out the lower levels of detail.",)


def test_a_file_that_hides_everything_opens_whole_with_a_warning(tmp_path):
    mesh = opened(tmp_path, "a.gltf", gltf([{"mesh": 0, "extensions": HIDDEN}], [0]))
    assert (len(mesh.faces), mesh.origin.corrections) == (12, ())
    assert "nothing was left out" in mesh.warnings[0]


@pytest.mark.parametrize("version", [None, 7400, 7500])
def test_fbx_visibility_layers_and_levels_of_detail(tmp_path, version):
    models = {
        10: ("hidden", "Mesh", {"Visibility": 0.0}),
        11: ("same", "Mesh", {}),
        12: ("does not inherit", "Mesh", {"Visibility Inheritance": 0}),
        13: ("tree", "LodGroup", {}),
        14: ("same", "Mesh", {}),
        15: ("same", "Mesh", {}),
        16: ("layer", "DisplayLayer", {"Show": 0}),
        17: ("in the layer", "Mesh", {}),
    }
    links = [(10, 0), (11, 10), (12, 10), (13, 0), (15, 13), (14, 13), (17, 0), (17, 16)]
    mesh = opened(tmp_path, "a.fbx", fbx_scene(models, links, version))
    assert mesh.area == pytest.approx(12)
    assert sorted(set(mesh.vertices[:, 0])) == [44, 45, 56, 57]
    assert set(mesh.origin.corrections) == {HIDDEN_NODES, LOWER_DETAIL}


def test_collada_hides_a_node_with_its_children(tmp_path):
    extra = '<extra><technique profile="FCOLLADA"><visibility>0</visibility></technique></extra>'
    nodes = f'<node><node name="spare">SHAPE</node>{extra}</node><node name="a">SHAPE</node>'
    mesh = opened(tmp_path, "a.dae", exchange.collada(nodes))
    assert (mesh.origin.part_names, mesh.origin.corrections) == (("a",), (HIDDEN_NODES,))


def sliced(resources, build, settings):
    package = io.BytesIO(exchange.package_3mf(exchange.model_3mf(resources, build)))
    with zipfile.ZipFile(package, "a") as archive:
        for name, text in settings.items():
            archive.writestr(f"Metadata/{name}.config", f"<config>{text}</config>")
    return package.getvalue()


def test_the_modifiers_of_each_slicer(tmp_path):
    cube = exchange.mesh_3mf()
    large = exchange.mesh_3mf(5 * CORNERS - 2)
    both = exchange.mesh_3mf([*CORNERS, *(5 * CORNERS - 2)], [*TRIANGLES, *(TRIANGLES + 8)])
    cura = '<metadatagroup><metadata name="m:infill_mesh">True</metadata></metadatagroup>'
    resources = (
        f'<object id="1">{cube}</object><object id="2">{large}</object><object id="3">{both}</object>'
        f'<object id="4">{cura}{large}</object><object id="5" type="other">{large}</object>'
        '<object id="6"><components>'
        + "".join(f'<component objectid="{number}"/>' for number in (1, 2, 4, 5))
        + "</components></object>"
    )
    settings = {
        "model_settings": '<object id="6"><part id="2" subtype="negative_part"/></object>',
        "Slic3r_PE_model": '<object id="3"><volume firstid="12" lastid="23">'
        '<metadata type="volume" key="volume_type" value="ParameterModifier"/></volume></object>',
    }
    build = '<item objectid="6"/><item objectid="3" transform="1 0 0 0 1 0 0 0 1 9 0 0"/>'
    mesh = opened(tmp_path, "a.3mf", sliced(resources, build, settings))
    assert (mesh.area, mesh.origin.corrections) == (pytest.approx(12), (MODIFIERS,))
    assert "hollow was not cut" in mesh.warnings[0]


def nested_3mf(levels, copies):
    resources = f'<object id="1">{exchange.mesh_3mf()}</object>'
    for level in range(1, levels + 1):
        components = f'<component objectid="{level}"/>' * copies
        resources += f'<object id="{level + 1}"><components>{components}</components></object>'
    return exchange.package_3mf(exchange.model_3mf(resources, f'<item objectid="{levels + 1}"/>'))


def nested_collada(levels, copies, leaf="SHAPE"):
    nodes = f'<node id="n0">{leaf}</node>'
    for level in range(levels):
        nodes += f'<node id="n{level + 1}">' + f'<instance_node url="#n{level}"/>' * copies + "</node>"
    return exchange.collada(nodes)


def nested_step():
    add = exchange.Exchange("AUTOMOTIVE_DESIGN")
    for level in 10 * list(range(900, 909)):
        add(f"NEXT_ASSEMBLY_USAGE_OCCURRENCE('#1','it''s',$,#{level},#{level + 1},$)")
    return add.file()


def nested_mapped_items():
    add = exchange.Exchange("AUTOMOTIVE_DESIGN")
    origin = add("CARTESIAN_POINT('',(0.,0.,0.))")
    items = [origin]
    for _ in range(9):
        shape = add(f"SHAPE_REPRESENTATION('',({','.join(items)}),$)")
        its_map = add(f"REPRESENTATION_MAP({origin},{shape})")
        items = [add(f"MAPPED_ITEM('it''s',{its_map},{origin})") for _ in range(10)]
    return add.file()


def nested_fbx():
    models = {number: ("a", "Null" if number < 40 else "Mesh", {}) for number in range(10, 41)}
    return fbx_scene(models, [(10, 0), *2 * [(number + 1, number) for number in range(10, 40)]], 7400)


TOO_LARGE = {
    "mapped.step": (nested_mapped_items(), "1,111,111,110 nodes"),
    "a.3mf": (nested_3mf(9, 10), "12,000,000,000 triangles"),
    "a.dae": (nested_collada(9, 10), "triangles, and the limit is 5,000,000"),
    "empty.dae": (nested_collada(9, 10, ""), "nodes, and the limit is 1,000,000"),
    "deep.dae": (nested_collada(1000, 1), "nested 1,002 deep"),
    "loop.dae": (nested_collada(1, 1, '<instance_node url="#n1"/>'), "form a loop"),
    "a.fbx": (nested_fbx(), f"{12 * 2**30:,} triangles"),
    "a.gltf": (gltf([{"children": [k + 1] * 10} for k in range(9)] + [{"mesh": 0}], [0]), "12,000,000,000"),
    "a.step": (nested_step(), "1,111,111,111 nodes"),
}


@pytest.mark.parametrize("name", TOO_LARGE)
def test_instances_of_instances_are_counted(tmp_path, name):
    content, cause = TOO_LARGE[name]
    with pytest.raises(InputError, match=cause):
        opened(tmp_path, name, content)


def test_iges_subfigures_are_counted():
    entities = []
    for level in range(30):
        entities += [f"308,0,1Ha,2,{4 * level - 1},{4 * level - 1};", f"408,{4 * level + 1},0.,0.,0.;"]
    text = "".join(f"{line:<64}{2 * k + 1:>8}P{k + 1:>7}\n" for k, line in enumerate(entities))
    with pytest.raises(InputError, match="nodes, and the limit"):
        check_iges_subfigures(text.encode())


def test_deep_nesting_is_no_loop(tmp_path):
    assert opened(tmp_path, "a.3mf", nested_3mf(300, 1)).area == pytest.approx(6)
