"""`--set`."""

import json
import os

import pytest

from .support import TYPED


@pytest.mark.parametrize(
    ("setting", "line"),
    [
        ("i=-1_000", "i = -1000"),
        ("i = 0x10", "i = 16"),
        ("a=b=4", "a=b = 4"),
        ("b=true", "b = True"),
        ("r=1/4", "r = 0.25"),
        ("r=-inf", "r = -inf"),
        ("s=two words", 's = "two words"'),
        ("s = two words", 's = "two words"'),
        ("s=010", 's = "010"'),
        ("s=1e3", 's = "1e3"'),
        ("s=", 's = ""'),
        ("s=[a]=b", 's = "[a]=b"'),
        ("s=a#b", 's = "a#b"'),
        ("s=(a)", 's = "(a)"'),
        ("s=\ufb01n", 's = "\ufb01n"'),
        ("s='undef'", 's = "undef"'),
        ("s=undef", "s = undef"),
        ("q=1/3", "q = Fraction(1, 3)"),
        ("q=0.1", "q = Fraction(1, 10)"),
        ("q=Fraction(-2, 4)", "q = Fraction(-1, 2)"),
        ("d=1.10", "d = Decimal('1.10')"),
        ("c=RED", "c = Colour.RED"),
        ("c=Colour.BLUE", "c = Colour.BLUE"),
        ("c=b", "c = Colour.BLUE"),
        ("a=READ|WRITE", "a = Access(3)"),
        ("p=Point(x=2, colour=None)", "p = Point(x=Fraction(2, 1), colour=None)"),
        ("o=[1, (a, 2.5), {3}, {'k': b'v'}]", """o = (1, ("a", 2.5), {3}, {"k": b'v'})"""),
        ("o=exit(3)", 'o = "exit(3)"'),
        ("either=7", "either = 7"),
        ("either=7up", 'either = "7up"'),
        ("mode=off", 'mode = "off"'),
        ("pair=1,RED", "pair = (1, Colour.RED)"),
        ("bag={}", "bag = {}"),
        ("m={é: 1/2}", 'm = {"é": Fraction(1, 2)}'),
        ("which=f", "which = f"),
        ("span=range(2, 5)", "span = range(2, 5)"),
        ("f[7]=8", "f(7) = 8"),
        ("g(RED, ']=')=True", 'g(Colour.RED, "]=") = True'),
        ("g={(BLUE, a)}", 'g(Colour.BLUE, "a") = True'),
    ],
)
def test_set_reads_by_the_declared_type(rsasm, setting, line):
    status, out, err = rsasm("run", "spec.py", "--set", setting, source=TYPED)
    assert (status, err) == (0, "")
    assert line in out.splitlines()


@pytest.mark.parametrize(
    ("settings", "table"),
    [
        (["f[3]=3", "f[1]=0"], [[2, 2], [3, 3]]),
        (["f[9]=9", "f={2: 5, 3: 6}", "f[3]=7"], [[2, 5], [3, 7]]),
        (["f={}"], []),
    ],
)
def test_a_table_replaces_all_entries_and_later_settings_win(rsasm, settings, table):
    out = rsasm("run", "spec.py", "--json", *[f"--set={s}" for s in settings], source=TYPED)[1]
    assert json.loads(out)["state"]["f"] == table


@pytest.mark.parametrize(
    ("setting", "message"),
    [
        ("i", "a setting is NAME=VALUE"),
        ("f[1=2", "a setting is NAME=VALUE"),
        ("pear=1", 'no variable or function "pear"\n  remedy: did you mean pair?'),
        ("self=1", "SELF is not an input"),
        ("i=ten", "ten is not of type int\n  the declaration is i: int"),
        ("i=True", "True is not of type int"),
        ("i=", "an empty text is not of type int"),
        ("i=1#2", "1#2 is not of type int"),
        ("i[1]=2", "1 is not of type tuple[()]"),
        ("i=open('made', 'w').write('')", "is not of type int"),
        ("i=" + "-" * 5000 + "1", "is not of type int"),
        ("q=1/0", "1/0 is not of type Fraction"),
        ("c=GREEN", "GREEN is not of type Colour (RED, BLUE)"),
        ("bag={RED, 3}", ": 3 is not of type Colour"),
        ("mode=maybe", 'maybe is not of type Literal["off", "on"]'),
        ("o=[1, 2", "[1, 2 is not a Python literal"),
        ("o={[]: None}", "None is not a Python literal"),
        ("p=Point()", "this is no Point: missing a required argument: 'x'"),
        ("f=3", "f is a function, and this is not a table"),
        ("f[undef]=3", "undef is no key"),
        ("f[]=3", "is not of type int"),
        ("g[RED]=True", "RED is not of type tuple[Colour, str]"),
    ],
    ids=lambda text: text[:20],
)
def test_a_bad_setting(rsasm, setting, message):
    status, out, err = rsasm("run", "spec.py", "--set", setting, source=TYPED)
    assert (status, out, os.listdir()) == (2, "", ["spec.py"])
    assert err.startswith("rsasm: --set ")
    assert message in err
