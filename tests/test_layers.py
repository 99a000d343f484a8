"""Each layer imports only from the layers before it."""

import ast
import pathlib
from importlib.util import resolve_name

import pytest

import rsasm_dsl

ROOT = pathlib.Path(rsasm_dsl.__file__).parent
LAYERS = [
    ["_values"],
    ["_trees"],
    ["_syntax"],
    ["_background"],
    ["_dsl"],
    ["_engine"],
    ["_runtime"],
    ["op", "trees"],
    ["theory", "_exploration"],
    ["_views", "views"],
    ["_cli"],
    ["__init__", "__main__"],
]
RANK = {name: rank for rank, names in enumerate(LAYERS) for name in names}
MODULES = sorted(path.relative_to(ROOT).as_posix() for path in ROOT.rglob("*.py"))


def imported_layers(node, package, function=None):
    """Each layer that is imported, with the line and the function around the import."""
    if isinstance(node, ast.Import):
        names = [alias.name for alias in node.names]
    elif isinstance(node, ast.ImportFrom):
        base = resolve_name("." * node.level + (node.module or ""), package)
        names = [f"{base}.{alias.name}" for alias in node.names]
    else:
        names = []
    for top, layer, *_ in (f"{name}.".split(".") for name in names):
        if top == "rsasm_dsl":
            yield layer if layer in RANK else "__init__", node.lineno, function
    for child in ast.iter_child_nodes(node):
        inside = node.name if isinstance(node, ast.FunctionDef) else function
        yield from imported_layers(child, package, inside)


def wrong_imports(module, source):
    *folders, _ = parts = module.removesuffix(".py").split("/")
    own, package = parts[0], ".".join(["rsasm_dsl", *folders])
    return [
        f"{module}:{line} imports {layer}"
        for layer, line, function in imported_layers(ast.parse(source), package)
        if (RANK[layer] > RANK[own] or (own, layer) == ("_engine", "_dsl"))
        and (layer, function) != ("_views", "_repr_html_")
    ]


@pytest.mark.parametrize("module", MODULES)
def test_imports_go_one_way(module):
    assert wrong_imports(module, (ROOT / module).read_text(encoding="utf-8")) == []


@pytest.mark.parametrize(
    ("module", "source"),
    [
        ("_trees/a.py", "from .._syntax.code import Code"),
        ("_trees/a.py", "import rsasm_dsl._syntax.code"),
        ("_engine/deep/a.py", "from ..._dsl import terms"),
        ("_runtime/a.py", "from .. import op"),
        ("_runtime/a.py", "from rsasm_dsl import Machine"),
        ("_runtime/a.py", "from .._views import notebook"),
        ("_runtime/a.py", "def show():\n from .._views import notebook"),
        ("_dsl/a.py", "def _repr_html_():\n from .._runtime import run"),
    ],
)
def test_a_wrong_import_is_found(module, source):
    assert len(wrong_imports(module, source)) == 1
