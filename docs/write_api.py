"""Writes api.md from the docstrings, as Markdown that also reads well in the repository."""

import inspect
import re
import textwrap
from functools import cached_property
from pathlib import Path

import rsasm_dsl

SECTIONS = {
    "Declarations": "Var Func OneOf undef Undef Fresh",
    "Rules": "Rule PAR SKIP IF SWITCH LET NEW_FUNC FORALL CHOOSE EITHER "
    "IMPORT SEQ WHILE ASSERT TRY",
    "Terms": "Term Loc const cond implies size THE EXISTS ALL SET SUM AFTER background",
    "Reflection": "SELF drop raise_ quote unquote Tree Node Code Symbol",
    "Running": "Machine Run State Trace Step Update",
    "Checking": "explore Exploration Verdict coverage Coverage simulate Simulation",
    "Errors": "RsasmError BuildError MalformedRuleError ClashError EvaluationError InvariantError "
    "LimitError SavedRunError",
}
NAMESPACES = "fn", "op", "temporal", "trees", "theory", "views"
CONSTANTS = {
    "undef": "The value of a location that has none. "
    "It is one object, also after pickling, and is falsy.",
    "XI": "The trivial context: a tree that is only the hole.",
    "SKIP": "The rule that does nothing: an empty `PAR`.",
    "SELF": "The location `self`. "
    "`SELF.rule`, `SELF.signature` and `SELF.part(name)` are its sublocations.",
}
CALLED_CLASSES = {
    "Var": "Var[T]",
    "Func": "Func[A, ..., V]",
    "OneOf": "OneOf",
    "Machine": "Machine",
}
HEAD = """<!-- Written by docs/write_api.py from the docstrings: change those, and run it. -->

# API reference

[The language](language.md) gives an overview of these names. Those up to the errors are imported
from `rsasm_dsl`, and so are the namespaces after them."""


def parameters(function):
    signature = inspect.signature(function)
    kept = [
        p.replace(annotation=p.empty) for p in signature.parameters.values() if p.name != "self"
    ]
    text = str(signature.replace(parameters=kept, return_annotation=signature.empty))
    return text.replace("mappingproxy({})", "{}").replace("Ellipsis", "...").replace("'", '"')


def prose(docstring):
    text = re.sub(r"^:param (\w+):", r"- `\1`:", inspect.cleandoc(docstring), flags=re.M)
    return re.sub(r"(?<=\S)\n +(?=\S)", "\n  ", text)


def item(title, docstring):
    first, _, rest = prose(docstring).partition("\n")
    gap = "\n  " if len(title) + len(first) > 88 else " "
    return f"- **`{title}`**:{gap}{first}\n{textwrap.indent(rest, '  ')}".rstrip()


def fields(cls):
    """Those whose docstrings are only in the source: of records, and slots of trees and terms."""
    functions = [member for member in vars(cls).values() if inspect.isfunction(member)]
    files = {function.__code__.co_filename for function in functions}
    source = "".join(Path(file).read_text("utf-8") for file in files if file.endswith(".py"))
    own = re.search(rf"^class {cls.__name__}\b.*?(?=^\S|\Z)", source, re.M | re.S)
    pattern = r'^    (?:    @property\n +def )?([a-z]\w*)(?:\(self\) ->|:) .*\n +"""(.*?)"""$'
    return dict(re.findall(pattern, own[0] if own else "", re.M))


def members(cls):
    found = {name: item(f".{name}", text) for name, text in fields(cls).items()}
    for base in cls.__mro__:
        if base is not cls and (base.__name__ in rsasm_dsl.__all__ or cls.__name__ == "State"):
            break  # that one has its own entry
        for name in vars(base) if "rsasm_dsl" in base.__module__ else ():
            member = getattr(cls, name)
            if name[0] == "_" or name in found or getattr(member, "__name__", "") == "refuse":
                continue
            if inspect.isfunction(member):
                found[name] = item(f".{name}{parameters(member)}", member.__doc__)
            elif isinstance(member, (property, cached_property)):
                found[name] = item(f".{name}", member.__doc__)
    return list(found.values())


def entry(name, thing, prefix=""):
    if name in CONSTANTS:
        return item(prefix + name, CONSTANTS[name])
    if not inspect.isclass(thing):
        return item(prefix + name + parameters(thing), thing.__doc__)
    title = CALLED_CLASSES[name] + parameters(thing.__init__) if name in CALLED_CLASSES else name
    within = [textwrap.indent(member, "  ") for member in members(thing)]
    return "\n\n".join([item(prefix + title, thing.__doc__), *within])


def page():
    blocks = [HEAD]
    for title, names in SECTIONS.items():
        blocks += [f"## {title}", *[entry(n, getattr(rsasm_dsl, n)) for n in names.split()]]
    for title in NAMESPACES:
        module = getattr(rsasm_dsl, title)
        names = [name for name in module.__all__ if name not in ("Code", "Node", "Symbol", "Tree")]
        blocks += [f"## {title}", prose(module.__doc__)]
        blocks += [
            entry(name, getattr(module, name), f"{title}.") for name in sorted(names, key=str.lower)
        ]
    return "\n\n".join(blocks) + "\n"


if __name__ == "__main__":
    Path(__file__).with_name("api.md").write_text(page(), encoding="utf-8")
