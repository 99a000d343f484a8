"""The package's structure: no import runs upward or in a circle, and modules keep their insides."""

import ast
import graphlib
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
    ["fn", "op", "temporal", "trees"],
    ["theory", "_exploration"],
    ["_views", "views"],
    ["_cli"],
    ["__init__", "__main__"],
]
RANK = {name: rank for rank, names in enumerate(LAYERS) for name in names}
SOURCES = {
    path.relative_to(ROOT).as_posix(): path.read_text(encoding="utf-8")
    for path in sorted(ROOT.rglob("*.py"))
}
# It holds only the types of terms' operators, and these name the classes that derive from it.
TYPES_ONLY = "_dsl/term_types.py"


def imports(module, source):
    """The files of the package that it imports anywhere: lazily, or for type checkers, too."""
    package = ".".join(["rsasm_dsl", *module.split("/")[:-1]])
    for node in ast.walk(ast.parse(source)):
        names = [alias.name for alias in getattr(node, "names", ()) if isinstance(alias, ast.alias)]
        if isinstance(node, ast.ImportFrom):
            base = resolve_name("." * node.level + (node.module or ""), package)
            names = [f"{base}.{name}" for name in names]
        for top, *path in (name.split(".") for name in names):
            stems = ["/".join(path[:length]) for length in range(len(path), 0, -1)]
            files = [stem + ending for stem in stems for ending in (".py", "/__init__.py")]
            if top == "rsasm_dsl":
                yield next((file for file in files if file in SOURCES), "__init__.py")


def layer(module):
    return module.removesuffix(".py").split("/")[0]


def upward_imports(module, source):
    return [
        other
        for other in imports(module, source)
        if RANK[layer(other)] > RANK[layer(module)]
        or (layer(module), layer(other)) == ("_engine", "_dsl")
    ]


@pytest.mark.parametrize("module", SOURCES)
def test_no_import_runs_upward(module):
    assert upward_imports(module, SOURCES[module]) == []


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
        ("_trees/a.py", "def _repr_html_():\n from .._views import notebook"),
        ("_dsl/a.py", "if TYPE_CHECKING:\n from .._runtime import run"),
    ],
)
def test_an_upward_import_is_found(module, source):
    assert len(upward_imports(module, source)) == 1


def circle_in(sources):
    graph = {module: set(imports(module, source)) for module, source in sources.items()}
    try:
        graphlib.TopologicalSorter(graph | {TYPES_ONLY: ()}).prepare()
    except graphlib.CycleError as error:
        return error.args[1]
    return None


def test_no_imports_run_in_a_circle():
    assert circle_in(SOURCES) is None
    assert circle_in(SOURCES | {"_syntax/code.py": "def f():\n from .printing import x"})


# Public classes hide from users what the package needs of them. This is all that a module may
# use of another's objects; anything else goes through a function, such as `store_of(state)`.
STATED = {
    "named tuples": "_replace _make _fields",
    "sys": "_getframe",
    "Tree and Code": "_source _stamp _hint _memo",
    "Symbol": "_sort _key_sort _default _monitored _key _has_plain_keys _key_types _value_types",
    "Node": "_tree _top _home _parent _index _child _path",
    "Fresh": "_number",
    "rules that are plain assignments": "_entry _origin _assignments",
    "what a value may define": "_order_key _as_value_fault",
}
WITHIN_DSL = {"_code", "_tree", "_built", "_operator", "_operands", "_as_rule"}


def reached_into(module, source):
    nodes = list(ast.walk(ast.parse(source)))
    attributes = [node for node in nodes if isinstance(node, ast.Attribute)]
    own = {node.attr for node in attributes if getattr(node.value, "id", "") in ("self", "cls")}
    own |= {node.name for node in nodes if isinstance(node, ast.FunctionDef)}
    own |= {getattr(node.target, "id", "") for node in nodes if isinstance(node, ast.AnnAssign)}
    allowed = own.union(
        " ".join(STATED.values()).split(), WITHIN_DSL if layer(module) == "_dsl" else ()
    )
    private = {node.attr for node in attributes if node.attr[0] == "_" and node.attr[1] != "_"}
    return sorted(private - allowed)


def test_modules_use_only_the_stated_insides_of_others():
    found = {module: reached_into(module, source) for module, source in SOURCES.items()}
    assert {module: names for module, names in found.items() if names} == {}
    assert reached_into("_views/a.py", "run._stepper.store, term._code") == ["_code", "_stepper"]
