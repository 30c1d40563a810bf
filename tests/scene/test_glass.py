import pytest

import explorer
from explorer.base.errors import InputError
from explorer.cli.main import run
from explorer.mesh.glass import glass_parts
from explorer.mesh.points import nearest_point
from explorer.scene.arrangement import carried
from tests.support import cards

pytestmark = pytest.mark.filterwarnings("ignore::explorer.mesh.warning.MeshWarning")


@pytest.mark.parametrize(
    ("material", "is_glass"),
    [("Tr 0.9", True), ("d 0.3", True), ("d 1\nTr 0.9", False), ("d 0", False), ("Tr 1", False)],
)
def test_which_materials_of_an_obj_file_are_glass(tmp_path, material, is_glass):
    assert glass_parts(explorer.load(cards.write_card_obj(tmp_path, material))) == ["card"] * is_glass


def test_glass_is_opaque_with_a_note_until_it_is_made_clear(tmp_path, gnomon, capsys):
    command = ["shadows", str(cards.write_card_obj(tmp_path, "Tr 0.9")), "--light", "0,0,1"]
    assert gnomon(*command)["cast_area"] == pytest.approx(1)
    assert gnomon(*command, "--glass", "clear")["cast_area"] == 0
    run(command)
    said = capsys.readouterr().err
    assert "'card'" in said and "--glass clear" in said
    run([*command, "--glass", "clear"])
    assert not capsys.readouterr().err


def test_a_frame_stays_when_the_glass_of_its_part_goes(tmp_path):
    path = cards.write_card_obj(tmp_path, "d 0.2\nnewmtl frame\nKd 0.5 0.5 0.5")
    path.write_text(path.read_text() + "usemtl frame\nv 1.5 0 1\nv 1.5 1 1\nf 6 9 10 7\n")
    model = explorer.load(path)
    clear = explorer.arrange(model, glass="clear", ground=True, up="z")
    assert explorer.shadow(clear, (0, 0, 1)).areas.cast == pytest.approx(0.5)
    assert carried(nearest_point(model, (0.5, 0.4, 1)), model, clear) is None
    on_frame = carried(nearest_point(model, (1.2, 0.9, 1)), model, clear)
    assert on_frame.position(clear) == pytest.approx((1.2, 0.9, 1))
    assert carried(on_frame, clear, model).position(model) == pytest.approx((1.2, 0.9, 1))


def test_a_proof_with_clear_glass_is_about_the_scene_without_it(tmp_path):
    model = explorer.load(cards.write_card_obj(tmp_path, "Kd 0.1 0.1 0.1\nd 0.2"))
    camera = explorer.Camera((0.5, 0.5, 8), (0.5, 0.5, 0), (0, 1, 0), 20, 6, 6)
    image = explorer.render(explorer.arrange(model, hide="card"), (0.3, 0.2, 1), camera=camera, ambient=0.1)
    options = {"camera": camera, "bounces": 0}
    verdict = explorer.verify(explorer.arrange(model, glass="clear"), image, **options)
    assert verdict.outcome == "accept"
    assert verdict.assumptions.has_clear_glass
    assert explorer.verify(model, image, **options).outcome == "reject"


def test_what_cannot_be_made_clear_is_refused(tmp_path):
    path = cards.write_card_obj(tmp_path, "d 0.2")
    with pytest.raises(InputError, match="all of it is transparent"):
        explorer.arrange(path, glass="clear", hide="floor")
    with pytest.raises(InputError, match="clear or opaque"):
        explorer.arrange(path, glass="frosted")


@pytest.mark.parametrize(
    ("kind", "style", "material", "expected"),
    [
        ("IfcWindow", None, None, True),
        ("IfcWindow", ("Oak", 0.0), None, False),
        ("IfcWall", ("Blocks", 0.6), None, True),
        ("IfcDoor", ("Clear Glass", 0.0), None, True),
        ("IfcPlate", None, "Glass", True),
        ("IfcWall", None, "Glass wool", False),
    ],
)
def test_glazing_in_ifc(tmp_path, kind, style, material, expected):
    import ifcopenshell.api

    from explorer.io.meshes.ifc import _read

    call = ifcopenshell.api.run
    model = ifcopenshell.file(schema="IFC4")
    call("root.create_entity", model, ifc_class="IfcProject")
    call("unit.assign_unit", model)
    context = call("context.add_context", model, context_type="Model")
    product = call("root.create_entity", model, ifc_class=kind, name="pane")
    body = call("geometry.add_wall_representation", model, context=context, length=1, height=1, thickness=0.1)
    call("geometry.assign_representation", model, product=product, representation=body)
    if style:
        made = call("style.add_style", model, name=style[0])
        shading = {"SurfaceColour": {"Name": None, "Red": 1, "Green": 1, "Blue": 1}, "Transparency": style[1]}
        call("style.add_surface_style", model, style=made, attributes=shading)
        call("style.assign_representation_styles", model, shape_representation=body, styles=[made])
    if material:
        made = call("material.add_material", model, name=material)
        call("material.assign_material", model, products=[product], material=made)
    soup = _read(model.to_string().encode())
    assert len(soup.sizes) == 12
    assert bool(soup.opacities) == expected
