"""What a file is if it cannot be opened as a mesh, and what to do about it."""

import io
import re
import zipfile

_EXPORT = "export it as glTF, OBJ or STL"
_BLENDER = "import it into Blender, which is free, and export it as glTF"
_MESHLAB = "open it in MeshLab, which is free, and export it as PLY"
_CAD = "export it from that program as STEP, 3MF or STL"
_SURFACE = "shadows need a surface, so make one in CloudCompare or MeshLab, and save it as PLY"
PARAVIEW = "open it in ParaView, apply Merge Blocks and Extract Surface, and save it as VTP"
_BY_SUFFIX = {
    "usd usda usdc usdz": ("a USD scene", _BLENDER),
    "abc": ("an Alembic scene", _BLENDER),
    "blend blend1": ("Blender's own file", "in Blender, choose File, Export, glTF"),
    "skp": ("SketchUp's own file", "in SketchUp, choose File, Export, 3D Model, COLLADA"),
    "3dm": ("Rhino's own file", f"in Rhino, {_EXPORT}"),
    "rvt rfa": ("Revit's own file", "in Revit, export it as IFC or FBX"),
    "pln pla": ("Archicad's own file", "in Archicad, save it as IFC or COLLADA"),
    "nwd nwc": ("a Navisworks model", "in Navisworks, export it as FBX"),
    "dwg dxf dgn": ("a CAD drawing", "export its solids from your CAD program as STL, FBX or STEP"),
    "max ma mb c4d lwo lws lxo ztl zpr hip": ("a modeller's own file", "export it from there as FBX or OBJ"),
    "sldprt sldasm ipt iam catpart catproduct prt par f3d f3z fcstd scad": ("a CAD program's own file", _CAD),
    "x_t x_b sat sab jt 3dxml brep": ("a CAD program's own file", _CAD),
    "3ds wrl vrml x3d": ("an older kind of mesh", _MESHLAB),
    "amf": ("an AMF model", "open it in a slicer such as PrusaSlicer, and export it as 3MF or STL"),
    "gcode bgcode": ("a printer's toolpath", "open the 3MF or STL file that it was sliced from"),
    "las laz e57 pcd xyz pts ptx splat spz": ("a point cloud", _SURFACE),
    "vtm pvd pvtu pvtp pvts vtkhdf xdmf xmf foam msh cgns exo": ("a simulation's data", PARAVIEW),
    "gml citygml cityjson": ("a city model", "make it CityJSON with citygml-tools, and OBJ with cjio"),
    "shp gpkg geojson osm kml": ("a map", "extrude it in QGIS with Qgis2threejs, and export it as glTF"),
    "asc dem hgt": ("a grid of heights", "compute its Delaunay mesh in CloudCompare, and save it as PLY"),
    "dcm nii nrrd mha": ("a medical volume", "segment it in 3D Slicer, and export the surface as STL"),
    "drc": ("a bare Draco stream", "turn it into PLY with draco_decoder"),
    "ifcxml": ("IFC in XML", "export it as plain IFC"),
    "mtl": ("the materials of an OBJ file", "open the .obj file beside it"),
}
_ADVICE = {f".{suffix}": entry for suffixes, entry in _BY_SUFFIX.items() for suffix in suffixes.split()}
_SIGNATURES = {
    rb"PXR-USDC|#usda": ".usd",
    rb"BLENDER": ".blend",
    rb"LASF": ".las",
    rb"3D Geometry File": ".3dm",
    rb"AC10\d\d": ".dwg",
}
_IMPOSTORS = {
    rb"(?is)(<\?xml[^>]*>\s*|<!--.*?-->\s*)?<(!doctype html|html|head|body|meta|script)": (
        "a web page, not a mesh: download the raw file"
    ),
    rb"version https://git-lfs": "a Git LFS pointer, not a mesh: fetch the file with git lfs pull",
    rb"/annex/objects/": "a git-annex pointer, not a mesh: fetch the file with git annex get",
    rb"PK\x03\x04|\x1f\x8b|Rar!|7z\xbc\xaf": "a compressed archive, not a mesh: unpack it first",
    rb"\x89PNG|\xff\xd8\xff": "a picture, not a mesh",
}


def members(data: bytes) -> list[str]:
    """The names in a zip archive, and none for anything else."""
    try:
        return zipfile.ZipFile(io.BytesIO(data)).namelist() if data.startswith(b"PK\x03\x04") else []
    except (zipfile.BadZipFile, ValueError, NotImplementedError):
        return []


def identified(start: bytes, names: list[str], suffix: str, readable: tuple[str, ...]) -> str | None:
    """For a file that begins with `start`, and holds these `names` if it is an archive."""
    suffix = next((known for pattern, known in _SIGNATURES.items() if re.match(pattern, start)), suffix)
    if names and names[0].lower().endswith((".usd", ".usda", ".usdc")):
        suffix = ".usd"
    if suffix in _ADVICE:
        return "{}, which cannot be opened: {}".format(*_ADVICE[suffix])
    if inner := next((name for name in names if name.lower().endswith(readable)), None):
        return f"a zip archive: unpack it, and open {inner!r}"
    if names:
        return f"a zip archive with no mesh in it that can be opened: {_EXPORT} from the program that made it"
    return next((kind for pattern, kind in _IMPOSTORS.items() if re.match(pattern, start)), None)
