"""IFC: the right solids, in metres, with the file's north and place."""

import re

import numpy as np
import pytest

from explorer.base.errors import InputError
from explorer.io.meshes import ifc
from explorer.scene.compass import Compass
from tests.support import exchange_files as exchange
from tests.support.mesh_files import opened, part_areas

ifcopenshell = pytest.importorskip("ifcopenshell")

WALL = ("IFCWALL", r"W\X2\00E4\X0\nd", (0, 0, 0), (4000, 200, 3000))
ROOM = ("IFCSPACE", "Room", (0, 200, 0), (4000, 3000, 3000))
WINDOW = ("IFCOPENINGELEMENT", "Window", (1000, -100, 1000), (2000, 300, 2000))
SHED = ("IFCBUILDINGELEMENTPROXY", "Shed", (6000, 0, 0), (7000, 1000, 2000))


class Model:
    """A wall and a shed, in millimetres, to be edited and then read in this process."""

    def __init__(self, folder, monkeypatch, schema="IFC4", elements=(WALL, SHED)):
        monkeypatch.setattr(ifc, "in_child", lambda kind, read, data: read(data))
        self.folder = folder
        self.file = ifcopenshell.file.from_string(exchange.ifc(elements, schema).decode())
        self.add = self.file.create_entity
        self.context = self.file.by_type("IfcGeometricRepresentationContext")[0]
        self.site = self.file.by_type("IfcSite")[0]
        self.wall = self.file.by_type("IfcWall")[0]
        self.body = self.wall.Representation.Representations[0]

    def point(self, *coordinates):
        return self.add("IfcCartesianPoint", list(map(float, coordinates)))

    def direction(self, *ratios):
        return self.add("IfcDirection", list(map(float, ratios)))

    def axes(self, *origin):
        return self.add("IfcAxis2Placement3D", self.point(*origin))

    def square(self, side):
        corners = [self.point(x * side, y * side) for x, y in [(-1, -1), (1, -1), (1, 1), (-1, 1)]]
        return self.add("IfcPolyline", [*corners, corners[0]])

    def block(self, half_side, x=0, hole=0):
        """A metre high."""
        profile = self.add("IfcArbitraryClosedProfileDef", "AREA", None, self.square(half_side))
        if hole:
            profile = self.add("IfcArbitraryProfileDefWithVoids", *profile, [self.square(hole)])
        return self.add("IfcExtrudedAreaSolid", profile, self.axes(x, 9000, 0), self.direction(0, 0, 1), 1e3)

    def shape(self, *items, name="Body", context=None):
        kind = "MappedRepresentation" if items[0].is_a("IfcMappedItem") else "SweptSolid"
        return self.add("IfcShapeRepresentation", context or self.context, name, kind, items)

    def product(self, kind, *shapes, **attributes):
        return self.add(
            kind,
            GlobalId=ifcopenshell.guid.new(),
            Name="New",
            ObjectPlacement=self.site.ObjectPlacement,
            Representation=self.add("IfcProductDefinitionShape", Representations=shapes),
            **attributes,
        )

    def copies(self, shape, count, step):
        source = self.add("IfcRepresentationMap", self.axes(0, 0, 0), shape)
        origins = (self.point(k * step, 0, 0) for k in range(count))
        moves = (self.add("IfcCartesianTransformationOperator3D", LocalOrigin=origin) for origin in origins)
        return self.shape(*(self.add("IfcMappedItem", source, move) for move in moves))

    def opened(self):
        return opened(self.folder, "a.ifc", self.file.to_string().encode())


@pytest.fixture
def model(tmp_path, monkeypatch):
    return Model(tmp_path, monkeypatch)


def test_openings_are_cut_far_from_the_origin(tmp_path):
    text = exchange.ifc([WALL, WINDOW, ROOM, SHED], "IFC4", site=(5e8 + 30, 5.4e9 + 170, 0))
    mesh = opened(tmp_path, "a.ifc", text.replace(b"\n", b"  \r\n"))
    assert part_areas(mesh) == pytest.approx({"Wänd": 26.8 - 2 + 0.8, "Shed": 10})
    assert mesh.vertices.min(axis=0) == pytest.approx([500000.03, 5400000.17, 0], abs=1e-6)
    assert (mesh.warnings, mesh.origin.up, mesh.origin.north, mesh.origin.place) == ((), "z", None, None)
    assert "Left out what is not a physical solid: 1 IfcOpeningElement, 1 IfcSpace." in mesh.origin.repairs


def test_a_courtyard_stays_open_and_every_item_counts(tmp_path, monkeypatch):
    model = Model(tmp_path, monkeypatch, "IFC2X3")
    first = model.shape(model.block(2000, hole=1000), model.block(500, x=5000))
    model.product("IfcSlab", first, model.shape(model.block(500, x=8000)))
    assert part_areas(model.opened())["New"] == pytest.approx(2 * (16 - 4) + 16 + 8 + 6 + 6)


def test_feet_become_metres(model):
    (metre,) = model.file.by_type("IfcSIUnit")
    metre.Prefix = None
    factor = model.add("IfcMeasureWithUnit", model.add("IfcLengthMeasure", 0.3048), metre)
    length = model.add("IfcDimensionalExponents", 1, 0, 0, 0, 0, 0, 0)
    foot = model.add("IfcConversionBasedUnit", length, "LENGTHUNIT", "FOOT", factor)
    model.file.by_type("IfcUnitAssignment")[0].Units = [foot]
    assert model.opened().area == pytest.approx(36.8e6 * 0.3048**2)


def test_what_is_not_solid_is_left_out_with_a_note(model):
    kinds = ["IfcExternalSpatialElement", "IfcSpatialZone", "IfcVirtualElement", "IfcDistributionPort"]
    for kind in kinds:
        model.product(kind, model.shape(model.block(500)))
    model.product("IfcBuildingElementProxy", model.shape(model.block(500)), PredefinedType="PROVISIONFORVOID")
    envelope = model.product("IfcBuilding", model.shape(model.block(500)))
    model.file.by_type("IfcRelContainedInSpatialStructure")[0].RelatingStructure = envelope
    cutter = model.block(500, x=2000)
    cutter.Position = model.axes(2000, 0, 1000)
    void = model.product("IfcVoidingFeature", model.shape(cutter))
    model.add("IfcRelVoidsElement", ifcopenshell.guid.new(), None, None, None, model.wall, void)
    mesh = model.opened()
    assert part_areas(mesh) == pytest.approx({"Wänd": 26.8 - 2 + 0.8, "Shed": 10})
    (note,) = (note for note in mesh.origin.repairs if "physical solid" in note)
    assert set(re.findall(r"Ifc\w+", note)) == {*kinds, "IfcBuildingElementProxy", "IfcBuilding", void.is_a()}


def test_a_building_with_no_elements_stands_for_itself(model):
    model.product("IfcBuilding", model.shape(model.block(500)))
    assert part_areas(model.opened())["New"] == pytest.approx(6)


@pytest.mark.parametrize(
    "name, context", [("Clearance", None), ("Clearance", "Clearance"), ("Body", "Clearance")]
)
def test_a_clearance_is_not_the_body(model, name, context):
    if context:
        kind = "IfcGeometricRepresentationSubContext"
        context = model.add(kind, context, "Model", ParentContext=model.context, TargetView="MODEL_VIEW")
    clearance = model.shape(model.block(1500), name=name, context=context)
    model.product("IfcPump", clearance, model.shape(model.block(500)))
    mesh = model.opened()
    assert part_areas(mesh) == pytest.approx({"Wänd": 26.8, "Shed": 10, "New": 6})
    assert any("1 clearance volume" in note for note in mesh.origin.repairs)


def test_an_element_that_fails_is_named(model):
    block = model.block(500)
    block.SweptArea.OuterCurve.Points = [model.point(0, 0)] * 2
    model.product("IfcSlab", model.shape(block))
    assert "1 element, such as 'New'" in model.opened().warnings[0]


def test_nested_instances_are_counted_before_they_are_expanded(model):
    shape = model.copies(model.copies(model.shape(model.block(500)), 4, 2000), 5, 8000)
    product = model.product("IfcSlab", shape)
    assert part_areas(model.opened())["New"] == pytest.approx(20 * 6)
    for _ in range(5):
        shape = model.copies(shape, 8, 1)
    product.Representation.Representations = [shape]
    with pytest.raises(InputError, match=f"{20 * 8**5 * 12:,} triangles, and the limit is 5,000,000"):
        model.opened()
    shape.Items = shape.Items[:2]
    with pytest.raises(InputError, match=f"{20 * 8**4 * 2:,} copies, and the limit is 100,000"):
        model.opened()
    shape.Items[0].MappingSource.MappedRepresentation = shape
    with pytest.raises(InputError, match="loop"):
        model.opened()


def test_true_north_and_the_site(model):
    model.context.TrueNorth = model.direction(-3, 4)
    model.site.RefLatitude = (-33, -52, -12, -360000)
    model.site.RefLongitude = (-70, 30, 0)
    origin = model.opened().origin
    assert Compass("z", origin.north).axes[1] == pytest.approx([-0.6, 0.8, 0])
    assert origin.place == pytest.approx((-33.8701, -70.5))


@pytest.mark.parametrize("world_axis", [(1, 0, 0), (1, 2, 0)])
def test_a_map_conversion_comes_before_true_north(model, world_axis):
    from ifcopenshell.util.geolocation import auto_xyz2enh

    model.context.TrueNorth = model.direction(1, 1)
    model.context.WorldCoordinateSystem.Axis = model.direction(0, 0, 1)
    model.context.WorldCoordinateSystem.RefDirection = model.direction(*world_axis)
    projection = model.add("IfcProjectedCRS", "EPSG:25833")
    model.add("IfcMapConversion", model.context, projection, 0.0, 0.0, 0.0, 0.8, -0.6, 1.0)
    mesh = model.opened()
    assert auto_xyz2enh(model.file, *Compass("z", mesh.origin.north).axes[1]) == pytest.approx([0, 1, 0])
    assert mesh.vertices.max(axis=0) == pytest.approx(np.array([7, 1, 3]))
    assert any("TrueNorth says 45°" in note for note in mesh.origin.repairs)
