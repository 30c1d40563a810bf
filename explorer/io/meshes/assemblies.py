"""The size that the assemblies of STEP, IGES and 3MF expand to, found before a library walks through them."""

import io
import re
import zipfile
from collections import Counter, defaultdict

from explorer.io.meshes.instances import check_instances

# The first two references after its three names are to the assembly and to its component.
_OCCURRENCE = re.compile(
    rb"NEXT_ASSEMBLY_USAGE_OCCURRENCE\s*\((?:\s*(?:'(?:[^']|'')*'|\$)\s*,){3}\s*#(\d+)\s*,\s*#(\d+)"
)
_NAME = rb"\s*(?:'(?:[^']|'')*'|\$)\s*"
_MAPPED_ITEM = re.compile(rb"#(\d+)\s*=\s*MAPPED_ITEM\s*\(" + _NAME + rb",\s*#(\d+)")
_MAP = re.compile(rb"#(\d+)\s*=\s*REPRESENTATION_MAP\s*\(\s*#\d+\s*,\s*#(\d+)")
_REPRESENTATION = re.compile(rb"#(\d+)\s*=\s*\w*REPRESENTATION\s*\(" + _NAME + rb",\s*\(([^)]*)\)")
_SUBFIGURE = b"308"
_SUBFIGURE_INSTANCE = b"408"
_TAG = re.compile(rb"<(?:\w+:)?(object|component)\s([^>]*)>")
_ATTRIBUTE = re.compile(rb"""(\w+)\s*=\s*["']([^"']*)""")


def check_step_assemblies(data: bytes) -> None:
    components = defaultdict(list)
    for assembly, component in _OCCURRENCE.findall(data):
        components[assembly].append(component)
    _check(components)
    if b"MAPPED_ITEM" in data:
        _check(_mapped_items(data))


def _mapped_items(data: bytes) -> dict[bytes, list[bytes]]:
    """A mapped item places a representation, whose items may be mapped items in turn."""
    maps = dict(_MAPPED_ITEM.findall(data))
    representations = dict(_MAP.findall(data))
    items = {
        number: [item for item in re.findall(rb"#(\d+)", listed) if item in maps]
        for number, listed in _REPRESENTATION.findall(data)
    }
    return {item: items.get(representations.get(its_map, b""), []) for item, its_map in maps.items()}


def check_iges_subfigures(data: bytes) -> None:
    """An entity's parameters are in the columns up to 64 of the P lines that hold its number after them."""
    parameters: dict[bytes, list[bytes]] = defaultdict(list)
    for line in data.splitlines():
        if line[72:73] == b"P":
            parameters[line[64:72].strip().lstrip(b"0")].append(line[:64])
    members = {}
    for entity, lines in parameters.items():
        kind, *fields = (one.strip() for one in b"".join(lines).partition(b";")[0].split(b","))
        if kind == _SUBFIGURE_INSTANCE:
            members[entity] = fields[:1]
        elif kind == _SUBFIGURE:  # Its depth, its name, and a count come first.
            members[entity] = fields[3 : 3 + int(fields[2])] if fields[2:] and fields[2].isdigit() else []
    _check(members)


def check_3mf_components(data: bytes) -> None:
    """An object is known by its file in the archive and its id."""
    archive = zipfile.ZipFile(io.BytesIO(data))
    components = defaultdict(list)
    triangles: Counter[bytes] = Counter()
    for name in (name for name in archive.namelist() if name.lower().endswith(".model")):
        text = archive.read(name)
        file = b"/" + name.encode()
        owner = b""
        for tag in _TAG.finditer(text):
            stated = dict(_ATTRIBUTE.findall(tag[2]))
            if tag[1] == b"object":
                owner = file + b"#" + stated.get(b"id", b"")
                end = max(text.find(b"object>", tag.end()), 0)
                triangles[owner] = text.count(b"<triangle ", tag.end(), end)
            else:
                components[owner].append(stated.get(b"path", file) + b"#" + stated.get(b"objectid", b""))
    _check(components, triangles)


def _check(members: dict[bytes, list[bytes]], triangles: Counter[bytes] | None = None) -> None:
    """Each assembly that no other one holds counts once."""
    used = {member for listed in members.values() for member in listed}
    roots = [node for node in members if node not in used] or list(members)
    check_instances(roots, lambda node: members.get(node, ()), (triangles or Counter()).__getitem__)
