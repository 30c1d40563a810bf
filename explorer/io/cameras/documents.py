"""JSON and YAML, as OpenCV and others write them."""

from __future__ import annotations

import json
import re
from pathlib import Path
from typing import Any

import yaml

from explorer.base.errors import InputError
from explorer.io.text import read_text

LARGEST_CAMERA_FILE = 200 * 10**6
"""A scene of BOP, or COLMAP's list of images, holds thousands of cameras."""
YAML_SUFFIXES = (".yml", ".yaml")
# OpenCV writes comments into JSON. Strings are matched too, so that the slashes in them stay.
_STRING_OR_COMMENT = re.compile(r'("(?:[^"\\]|\\.)*")|//[^\n]*|/\*.*?\*/', re.DOTALL)


class _Loader(yaml.SafeLoader):
    """It passes over tags such as !!opencv-matrix."""

    def untagged(self, tag: str, node: yaml.Node) -> Any:
        if isinstance(node, yaml.MappingNode):
            return self.construct_mapping(node, deep=True)
        return self.construct_sequence(node, deep=True) if isinstance(node, yaml.SequenceNode) else node.value


_Loader.add_multi_constructor("", _Loader.untagged)
# YAML 1.1 takes 1e-05 for text.
_Loader.add_implicit_resolver(
    "tag:yaml.org,2002:float", re.compile(r"[-+]?(\d+\.?\d*|\.\d+)[eE][-+]?\d+$"), list("-+.0123456789")
)


def read_document(path: Path) -> Any:
    return parse_document(read_text(path, LARGEST_CAMERA_FILE), path.suffix)


def parse_document(text: str, suffix: str) -> Any:
    text = text.strip()
    if not text:
        raise InputError("the file is empty")
    if text.startswith("<"):
        raise InputError("XML is not read; have OpenCV's FileStorage write .yml or .json")
    try:
        return _yaml(text) if suffix.lower() in YAML_SUFFIXES or text.startswith("%YAML") else _json(text)
    except RecursionError as error:
        raise InputError("this is no camera file: it is nested too deeply") from error


def _json(text: str) -> Any:
    if "//" in text or "/*" in text:
        text = _STRING_OR_COMMENT.sub(lambda found: found[1] or "\n" * found[0].count("\n"), text)
    try:
        return json.loads(text, parse_int=float)
    except json.JSONDecodeError as error:
        raise InputError(f"this is not JSON: {error.msg}, in line {error.lineno}") from error


def _yaml(text: str) -> Any:
    # OpenCV's first line, %YAML:1.0, is not YAML.
    text = re.sub(r"(?m)^%YAML.*", "", text)
    try:
        return yaml.load(text, _Loader)
    except (yaml.YAMLError, ValueError) as error:
        mark = getattr(error, "problem_mark", None)
        cause = getattr(error, "problem", None) or str(error).partition("\n")[0]
        raise InputError(
            f"this is not YAML: {cause}" + (f", in line {mark.line + 1}" if mark else "")
        ) from error
