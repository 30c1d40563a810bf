"""Small COLLADA, FBX, 3MF, IFC and STEP files, written as their specifications say."""

import io
import zipfile

import numpy as np

from tests.support.mesh_files import CORNERS, QUADS, TRIANGLES


def _numbers(values, separator=" "):
    return separator.join(map(str, np.ravel(values).tolist()))


def zipped(members):
    with zipfile.ZipFile(packed := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return packed.getvalue()


def collada(nodes, vertices=CORNERS, polygons=QUADS, asset="", paint="<color>0.5 0.5 0.5 1</color>", uv=None):
    """In `nodes`, SHAPE stands for an instance of the polygons. The image "map" is the file map.png."""

    def source(name, values, axes):
        return (
            f'<source id="{name}"><float_array id="{name}s" count="{np.size(values)}">{_numbers(values)}'
            f'</float_array><technique_common><accessor source="#{name}s" count="{len(values)}" '
            f'stride="{len(axes)}">{"".join(f"<param name={axis!r} type={kind!r}/>" for axis in axes)}'
            "</accessor></technique_common></source>"
        )

    kind = "float"
    instance = (
        '<instance_geometry url="#shape"><bind_material><technique_common><instance_material symbol="m" '
        'target="#paint"/></technique_common></bind_material></instance_geometry>'
    )
    return f"""<?xml version="1.0" encoding="utf-8"?>
<COLLADA xmlns="http://www.collada.org/2005/11/COLLADASchema" version="1.4.1"><asset>{asset}</asset>
<library_images><image id="map"><init_from>map.png</init_from></image></library_images>
<library_effects><effect id="effect"><profile_COMMON><technique sid="t"><lambert><diffuse>{paint}</diffuse>
</lambert></technique></profile_COMMON></effect></library_effects>
<library_materials><material id="paint"><instance_effect url="#effect"/></material></library_materials>
<library_geometries><geometry id="shape"><mesh>{source("point", vertices, "XYZ")}
{source("uv", np.zeros((len(vertices), 2)) if uv is None else uv, "ST")}
<vertices id="v"><input semantic="POSITION" source="#point"/></vertices>
<polylist material="m" count="{len(polygons)}"><input semantic="VERTEX" source="#v" offset="0"/>
<input semantic="TEXCOORD" source="#uv" offset="0" set="0"/>
<vcount>{_numbers([len(polygon) for polygon in polygons])}</vcount><p>{_numbers(np.concatenate(polygons))}</p>
</polylist></mesh></geometry></library_geometries>
<library_visual_scenes><visual_scene id="scene">{nodes.replace("SHAPE", instance)}</visual_scene>
</library_visual_scenes><scene><instance_visual_scene url="#scene"/></scene></COLLADA>
""".encode()


def fbx(models, up=1, sign=1, unit=1.0):
    """In text: a unit cube for each name in `models`, with its translation and scaling."""
    indices = _numbers([(a, b, c, ~d) for a, b, c, d in QUADS], ",")
    objects = "".join(
        f'Model: {k}, "Model::{name}", "Mesh" {{\nVersion: 232\nProperties70: {{\n'
        f'P: "Lcl Translation", "Lcl Translation", "", "A",{_numbers(shift, ",")}\n'
        f'P: "Lcl Scaling", "Lcl Scaling", "", "A",{_numbers(scale, ",")}\n}}\n}}\n'
        for k, (name, (shift, scale)) in enumerate(models.items(), 10)
    )
    links = "".join(f'C: "OO",{k},0\nC: "OO",1,{k}\n' for k in range(10, 10 + len(models)))
    axes = {"UpAxis": up, "UpAxisSign": sign, "FrontAxis": 3 - up, "FrontAxisSign": 1, "CoordAxis": 0}
    settings = "".join(f'P: "{name}", "int", "Integer", "",{value}\n' for name, value in axes.items())
    return (
        "; FBX 7.4.0 project file\nFBXHeaderExtension: {\nFBXHeaderVersion: 1003\nFBXVersion: 7400\n}\n"
        f"GlobalSettings: {{\nProperties70: {{\n{settings}"
        f'P: "UnitScaleFactor", "double", "Number", "",{unit}\n'
        f'}}\n}}\nObjects: {{\nGeometry: 1, "Geometry::", "Mesh" {{\nVertices: *24 {{\n'
        f"a: {_numbers(CORNERS, ',')}\n}}\nPolygonVertexIndex: *24 {{\na: {indices}\n}}\n}}\n{objects}}}\n"
        f"Connections: {{\n{links}}}\n"
    ).encode()


def mesh_3mf(vertices=CORNERS, faces=TRIANGLES, paint=""):
    points = "".join(f'<vertex x="{x}" y="{y}" z="{z}"/>' for x, y, z in vertices)
    triangles = "".join(f'<triangle v1="{a}" v2="{b}" v3="{c}" {paint}/>' for a, b, c in faces)
    return f"<mesh><vertices>{points}</vertices><triangles>{triangles}</triangles></mesh>"


def model_3mf(resources, build=""):
    return (
        '<?xml version="1.0" encoding="UTF-8"?><model unit="millimeter" '
        'xmlns="http://schemas.microsoft.com/3dmanufacturing/core/2015/02" '
        'xmlns:m="http://schemas.microsoft.com/3dmanufacturing/material/2015/02" '
        'xmlns:p="http://schemas.microsoft.com/3dmanufacturing/production/2015/06">'
        f"<resources>{resources}</resources><build>{build}</build></model>"
    )


def package_3mf(model, others=None):
    def relations(targets):
        kinds = {"model": "3dmodel", "png": "3dtexture"}
        rows = "".join(
            f'<Relationship Target="/{target}" Id="r{k}" '
            f'Type="http://schemas.microsoft.com/3dmanufacturing/2013/01/{kinds[target.split(".")[-1]]}"/>'
            for k, target in enumerate(targets)
        )
        space = "http://schemas.openxmlformats.org/package/2006/relationships"
        return f'<Relationships xmlns="{space}">{rows}</Relationships>'

    types = (
        '<Types xmlns="http://schemas.openxmlformats.org/package/2006/content-types">'
        '<Default Extension="rels" ContentType="application/vnd.openxmlformats-package.relationships+xml"/>'
        '<Default Extension="model" ContentType="application/vnd.ms-package.3dmanufacturing-3dmodel+xml"/>'
        '<Default Extension="png" ContentType="image/png"/></Types>'
    )
    members = {"[Content_Types].xml": types, "_rels/.rels": relations(["3D/3dmodel.model"])}
    members |= {"3D/_rels/3dmodel.model.rels": relations(others), **others} if others else {}
    return zipped(members | {"3D/3dmodel.model": model})


class Exchange:
    """The text that IFC and STEP share. Each call adds an entity, and gives its reference."""

    def __init__(self, schema):
        self.schema = schema
        self.rows = []

    def __call__(self, text):
        self.rows.append(f"#{len(self.rows) + 1}={text};\n")
        return f"#{len(self.rows)}"

    def file(self):
        return (
            "ISO-10303-21;\nHEADER;\nFILE_DESCRIPTION((''),'2;1');\nFILE_NAME('','',(''),(''),'','','');\n"
            f"FILE_SCHEMA(('{self.schema}'));\nENDSEC;\nDATA;\n{''.join(self.rows)}ENDSEC;\nEND-ISO-10303-21;\n"
        ).encode()


def ifc(elements, schema="IFC2X3", site=(0, 0, 0)):
    """In millimetres. Each element is a kind, a name, and a box's low and high corners.

    An opening is cut out of the element before it, and an IFC4 proxy is a set of triangles.
    """
    add = Exchange(schema)
    is_new = schema != "IFC2X3"

    def reals(values):
        return f"({_numbers(np.array(values, float), ',')})"

    def axes(point):
        return add(f"IFCAXIS2PLACEMENT3D({add(f'IFCCARTESIANPOINT({reals(point)})')},$,$)")

    def rooted(kind, name, rest):
        return add(f"{kind}('{len(add.rows):022}',{history},'{name}',$,{rest})")

    def body(kind, size):
        if is_new and kind == "IFCBUILDINGELEMENTPROXY":
            points = add(f"IFCCARTESIANPOINTLIST3D(({','.join(map(reals, CORNERS * size))}))")
            triangles = ",".join(f"({_numbers(face + 1, ',')})" for face in TRIANGLES)
            return "Tessellation", add(f"IFCTRIANGULATEDFACESET({points},$,.T.,({triangles}),$)")
        middle = add(f"IFCAXIS2PLACEMENT2D({add(f'IFCCARTESIANPOINT({reals(size[:2] / 2)})')},$)")
        plan = add(f"IFCRECTANGLEPROFILEDEF(.AREA.,$,{middle},{size[0]},{size[1]})")
        upward = add("IFCDIRECTION((0.,0.,1.))")
        return "SweptSolid", add(f"IFCEXTRUDEDAREASOLID({plan},{axes((0, 0, 0))},{upward},{size[2]})")

    maker = add("IFCORGANIZATION($,'Tests',$,$,$)")
    user = add(f"IFCPERSONANDORGANIZATION({add('IFCPERSON($,$,$,$,$,$,$,$)')},{maker},$)")
    program = add(f"IFCAPPLICATION({maker},'1','Tests','tests')")
    history = add(f"IFCOWNERHISTORY({user},{program},$,.ADDED.,$,$,$,0)")
    context = add(f"IFCGEOMETRICREPRESENTATIONCONTEXT($,'Model',3,1.E-5,{axes((0, 0, 0))},$)")
    units = add(f"IFCUNITASSIGNMENT(({add('IFCSIUNIT(*,.LENGTHUNIT.,.MILLI.,.METRE.)')}))")
    project = rooted("IFCPROJECT", "Project", f"$,$,$,({context}),{units}")
    origin = add(f"IFCLOCALPLACEMENT($,{axes(site)})")
    land = rooted("IFCSITE", "Site", f"$,{origin},$,$,.ELEMENT.,$,$,$,$,$")
    made = []
    rooted("IFCRELAGGREGATES", "", f"{project},({land})")
    for kind, name, low, high in elements:
        style, item = body(kind, np.subtract(high, low, dtype=float))
        shape = add(f"IFCSHAPEREPRESENTATION({context},'Body','{style}',({item}))")
        place = add(f"IFCLOCALPLACEMENT({origin},{axes(low)})")
        shape = add(f"IFCPRODUCTDEFINITIONSHAPE($,$,({shape}))")
        ends = {"IFCSPACE": ",.ELEMENT.,.INTERNAL.,$", "IFCBUILDINGELEMENTPROXY": ",$"}.get(
            kind, ",$" * is_new
        )
        element = rooted(kind, name, f"$,{place},{shape},${ends}")
        if kind == "IFCOPENINGELEMENT":
            rooted("IFCRELVOIDSELEMENT", "", f"{made[-1]},{element}")
        elif kind == "IFCSPACE":
            rooted("IFCRELAGGREGATES", "", f"{land},({element})")
        else:
            made.append(element)
    rooted("IFCRELCONTAINEDINSPATIALSTRUCTURE", "", f"({','.join(made)}),{land}")
    return add.file()


def iges_sheet(width, depth):
    """A rectangle, in inches, as a spline surface of the first degree."""

    def fields(*values):
        return "".join(f"{value:>8}" for value in values)

    corners = _numbers([(x, y, 0.0) for y in (0, depth) for x in (0, width)], ",")
    surface = ["128,1,1,1,1,0,0,1,0,0,0.,0.,1.,1.,0.,0.,1.,1.,1.,1.,1.,1.,", f"{corners},0.,1.,0.,1.;"]
    sections = {
        "S": ["sheet"],
        "G": ["1H,,1H;,1Ha,1Ha,1Ha,1Ha,32,38,6,308,15,1Ha,1.,1,2HIN,1,1.,", "15H20200101.000000,0.001,100.;"],
        "D": [fields(128, 1, 0, 0, 0, 0, 0, 0, "00000000"), fields(128, 0, 0, 2, 0, "", "", "", 0)],
        "P": [f"{line:<64}{1:>8}" for line in surface],
        "T": ["S      1G      2D      2P      2"],
    }
    rows = (
        f"{line:<72}{letter}{k:>7}\n" for letter in sections for k, line in enumerate(sections[letter], 1)
    )
    return "".join(rows).encode()


def step_ball(name, radius):
    """A sphere, in millimetres."""
    add = Exchange("AUTOMOTIVE_DESIGN")
    field = add("APPLICATION_CONTEXT('')")
    product = add(f"PRODUCT('{name}','{name}','',({add(f'PRODUCT_CONTEXT({_NONE},{field},{_NONE})')}))")
    version = add(f"PRODUCT_DEFINITION_FORMATION('','',{product})")
    stage = add(f"PRODUCT_DEFINITION_CONTEXT('',{field},'')")
    definition = add(f"PRODUCT_DEFINITION('','',{version},{stage})")
    length = add("(LENGTH_UNIT()NAMED_UNIT(*)SI_UNIT(.MILLI.,.METRE.))")
    angle = add("(NAMED_UNIT(*)PLANE_ANGLE_UNIT()SI_UNIT($,.RADIAN.))")
    context = add(
        f"(GEOMETRIC_REPRESENTATION_CONTEXT(3)GLOBAL_UNIT_ASSIGNED_CONTEXT(({length},{angle}))"
        "REPRESENTATION_CONTEXT('',''))"
    )
    centre, pole = (add(f"CARTESIAN_POINT('',(0.,0.,{float(z)}))") for z in (3 * radius, 2 * radius))
    surface = add(f"SPHERICAL_SURFACE('',{add(f'AXIS2_PLACEMENT_3D({_NONE},{centre},$,$)')},{float(radius)})")
    loop = add(f"VERTEX_LOOP('',{add(f'VERTEX_POINT({_NONE},{pole})')})")
    face = add(f"ADVANCED_FACE('',({add(f'FACE_BOUND({_NONE},{loop},.T.)')}),{surface},.T.)")
    solid = add(f"MANIFOLD_SOLID_BREP('',{add(f'CLOSED_SHELL({_NONE},({face}))')})")
    shape = add(f"ADVANCED_BREP_SHAPE_REPRESENTATION('',({solid}),{context})")
    add(
        f"SHAPE_DEFINITION_REPRESENTATION({add(f'PRODUCT_DEFINITION_SHAPE({_NONE},{_NONE},{definition})')},{shape})"
    )
    return add.file()


_NONE = "''"
