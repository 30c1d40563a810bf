"""The habits that keep the code readable, where a linter has no rule for them."""

import ast
import inspect
import pkgutil
import re
from collections import Counter
from pathlib import Path

import pytest

import explorer

PACKAGE = Path(explorer.__file__).parent
FUNCTIONS = [name for name in explorer.__all__ if name.islower()]


@pytest.fixture(scope="module")
def modules():
    return {path: ast.parse(path.read_text("utf-8")) for path in PACKAGE.rglob("*.py")}


def test_no_public_class_name_is_used_twice(modules):
    classes = [node.name for tree in modules.values() for node in tree.body if isinstance(node, ast.ClassDef)]
    assert [name for name, count in Counter(classes).items() if count > 1 and name[0] != "_"] == []


def is_packed(node):
    """Several assignments in one statement. If they depend on each other, as in a swap, they are one."""
    target, *more = node.targets
    if more:
        return True
    if not (isinstance(target, ast.Tuple) and isinstance(node.value, ast.Tuple)):
        return False
    if any(isinstance(part, ast.Starred) for part in (*target.elts, *node.value.elts)):
        return False
    read = {ast.unparse(part) for value in node.value.elts[1:] for part in ast.walk(value)}
    return ast.unparse(target.elts[0]) not in read


def test_a_statement_makes_one_assignment(modules):
    packed = [
        f"{path.name}:{node.lineno}"
        for path, tree in modules.items()
        for node in ast.walk(tree)
        if isinstance(node, ast.Assign) and is_packed(node)
    ]
    assert packed == []


def test_no_subpackage_hides_a_name_of_the_api():
    """Importing a subpackage `render` would replace the function `explorer.render`."""
    assert not {module.name for module in pkgutil.iter_modules([str(PACKAGE)])} & set(explorer.__all__)


@pytest.mark.parametrize("name", FUNCTIONS)
def test_the_api_documents_every_parameter_and_its_result(name):
    function = getattr(explorer, name)
    text = inspect.getdoc(function)
    assert "\nReturns\n-------\n" in text
    parameters = text.partition("\nParameters\n----------\n")[2].partition("\nReturns\n")[0]
    documented = [
        one for line in re.findall(r"^(\w[\w, ]*) : ", parameters, re.M) for one in line.split(", ")
    ]
    assert sorted(documented) == sorted(inspect.signature(function).parameters)
