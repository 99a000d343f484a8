"""Pins every public name and signature. A line may be added to the list, and none may ever go.

After adding a name, write the list again: `python -m tests.test_public_surface`.
"""

import inspect
import pkgutil
import re
import runpy
from pathlib import Path

import pytest

import rsasm_dsl
from rsasm_dsl import CHOOSE, FORALL, IF, LET, NEW_FUNC, SELF, SKIP, TRY, WHILE, Symbol, Var, raise_

PINNED = Path(__file__).with_name("public_surface.txt")
NAMESPACES = [
    rsasm_dsl,
    rsasm_dsl.fn,
    rsasm_dsl.op,
    rsasm_dsl.temporal,
    rsasm_dsl.trees,
    rsasm_dsl.theory,
    rsasm_dsl.views,
]
# Their classes are private, but users call their methods.
BUILDERS = {
    "SELF": SELF,
    "IF()": IF(True),
    "IF().THEN()": IF(True).THEN(),
    "TRY()": TRY(),
    "LET()": LET(1),
    "NEW_FUNC()": NEW_FUNC(1),
    "WHILE()": WHILE(True),
    "FORALL()": FORALL([1]),
    "CHOOSE()": CHOOSE([1]),
    "CHOOSE().DO()": CHOOSE([1]).DO(lambda _: SKIP),
    "raise_()": raise_(Var[Symbol]("s")),
}


def parameters(function):
    """Without annotations, and without the private parameters of classes that users never call."""
    signature = inspect.signature(function)
    kept = [
        parameter.replace(annotation=parameter.empty)
        for name, parameter in signature.parameters.items()
        if name != "self" and not name.startswith("_")
    ]
    return str(signature.replace(parameters=kept, return_annotation=signature.empty))


def members(cls):
    bases = [base for base in cls.__mro__ if "rsasm_dsl" in base.__module__]
    own = {name for base in bases for name in (*vars(base), *inspect.get_annotations(base))}
    for name in sorted(own):
        member = getattr(cls, name, None)
        is_refusal = getattr(member, "__name__", "") == "refuse"  # a slip that only raises
        if not name.startswith("_") and not is_refusal:
            yield name, member


def surface():
    for namespace in NAMESPACES:
        prefix = namespace.__name__.partition(".")[2]
        for name in sorted(namespace.__all__):
            thing = getattr(namespace, name)
            yield f"{prefix}.{name}".lstrip("."), thing
            if inspect.isclass(thing) and (not prefix or name not in rsasm_dsl.__all__):
                yield from ((f"{prefix}.{name}.{m}".lstrip("."), v) for m, v in members(thing))
    for spelling, builder in BUILDERS.items():
        yield from ((f"{spelling}.{name}", member) for name, member in members(type(builder)))


def listing():
    def line(name, thing):
        is_called = inspect.isfunction(thing) or name in ("Var", "Func", "Machine")
        return name + (parameters(thing) if is_called else "")

    return "".join(line(name, thing) + "\n" for name, thing in surface())


def test_the_public_names_and_signatures_are_the_pinned_ones():
    assert listing().splitlines() == PINNED.read_text(encoding="utf-8").splitlines()


def test_every_public_function_class_and_property_has_a_docstring():
    documented = [
        (name, thing)
        for name, thing in surface()
        if inspect.isfunction(thing) or inspect.isclass(thing) or isinstance(thing, property)
    ]
    assert len(documented) > 150
    assert [name for name, thing in documented if not thing.__doc__] == []


@pytest.mark.parametrize("namespace", NAMESPACES, ids=lambda namespace: namespace.__name__)
def test_a_namespace_shows_only_its_public_names(namespace):
    assert {name for name in dir(namespace) if name[0] != "_"} == set(namespace.__all__)


def test_only_the_namespaces_are_public_modules():
    modules = pkgutil.iter_modules(rsasm_dsl.__path__)
    assert {m.name for m in modules if m.name[0] != "_"} == {
        "fn",
        "op",
        "temporal",
        "theory",
        "trees",
        "views",
    }


def test_the_reference_is_up_to_date_and_lists_every_name():
    docs = Path(__file__).parents[1] / "docs"
    page = (docs / "api.md").read_text(encoding="utf-8")
    assert page == runpy.run_path(docs / "write_api.py")["page"](), "run docs/write_api.py"
    listed = {*re.findall(r"- \*\*`(?:\w*\.)?(\w+)", page), *re.findall(r"^## (\w+)", page, re.M)}
    names = [name.rpartition(".")[2] for name, _ in surface() if not name.startswith((*BUILDERS,))]
    assert [name for name in names if name not in listed] == []
    assert "*args, **kwargs" not in page


if __name__ == "__main__":
    PINNED.write_text(listing(), encoding="utf-8")
