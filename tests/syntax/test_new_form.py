"""A new form that binds nothing takes its entry, a builder and an interpreter method."""

import pathlib
import shutil

import rsasm_dsl

from ..scripts import output_of

ADDITIONS = {
    "_syntax/forms.py": (
        "# fmt: on",
        'UNLESS = Form("unless", "UNLESS {test} DO{body}[OR{other}]END", '
        "test=GUARD, body=RULE, other=RULE)\n",
    ),
    "_dsl/forms.py": (
        "class _Opening",
        "def UNLESS(test, body, other=SKIP):\n"
        "    return _rule(forms.UNLESS, term_body(test), block([body]), block([other]))\n",
    ),
    "_engine/interpreter.py": (
        "    def do_par",
        "    def do_unless(self, tree, variables):\n"
        "        test, body, other = tree.children\n"
        "        self.rule(other if self.holds(test.value, variables) else body, variables)\n",
    ),
}

USES = """
    import pickle, sys
    from rsasm_dsl._dsl.forms import UNLESS

    x = Var[int]("x", init=0)
    rewrite = SELF.part("p") << quote(UNLESS(x > unquote(x + 2), x << x + 1, x << 9))
    machine = Machine([UNLESS(x > 1, x << x + 1).named("p"), IF(x == 1).THEN(rewrite)])
    run = machine.run(max_steps=2, record=True)
    print(*[line for line in str(run.trace).splitlines() if line[4:5] in "+-"], sep="\\n")
    run.save(sys.argv[1])
    print([machine.load(sys.argv[1], engine=e).advance()[x] for e in ("interpreter", "compiler")])
    print(len(explore(machine).states), pickle.loads(pickle.dumps(run)).state == run.state)
    replaced = trees.replace(drop(UNLESS(x > 1, SKIP)), 1, 5)
    print(raise_(replaced), theory.beta(UNLESS(x > 1, x << 2)))
    print("UNLESS" in views.html(run), r"\\textbf{UNLESS}" in views.latex(run))
    try:
        UNLESS(x, SKIP)
    except Exception as fault:
        print(fault)
"""
WANTED = """\
- UNLESS x > 1 DO  # "p"
    + UNLESS x > 3 DO  # "p"
    + OR
    +   x := 9
[9, 9]
6 True
UNLESS x > 5 DO
  SKIP
END (x > 1, 2)
True True
the guard of UNLESS must be bool, but x is int"""


def test_everything_else_knows_a_new_form_from_the_table(tmp_path, monkeypatch):
    package = shutil.copytree(pathlib.Path(rsasm_dsl.__file__).parent, tmp_path / "rsasm_dsl")
    for name, (before, addition) in ADDITIONS.items():
        text = (package / name).read_text(encoding="utf-8")
        (package / name).write_text(text.replace(before, addition + before, 1), encoding="utf-8")
    monkeypatch.chdir(tmp_path)
    assert output_of(USES, tmp_path / "run.json") == WANTED
