import string
import subprocess

import pytest

from examples import natural_join, parity
from rsasm_dsl import IF, PAR, Var, views
from tests.views.samples import AWKWARD, machine_full_of

x = Var[int]("x")
s = Var[str]("s")


@pytest.fixture
def typeset(tmp_path):
    """The text of the PDF, without spaces. No sign may be missing or run off the page."""

    def compile_rules(*rules, preamble=""):
        (tmp_path / "rule.tex").write_text("".join(map(views.latex, rules)), encoding="ascii")
        (tmp_path / "paper.tex").write_text(
            rf"\documentclass{{article}}{preamble}\pagestyle{{empty}}"
            r"\begin{document}\input{rule}\end{document}"
        )
        command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "paper.tex"]
        done = subprocess.run(command, cwd=tmp_path, capture_output=True)
        log = (tmp_path / "paper.log").read_text(encoding="latin-1")
        assert done.returncode == 0, log[-2000:]
        for complaint in "Overfull", "Missing character", "Warning":
            assert complaint not in log, log[log.index(complaint) :][:500]
        command = ["pdftotext", "-raw", "paper.pdf", "-"]
        return "".join(subprocess.check_output(command, cwd=tmp_path, encoding="utf-8").split())

    return compile_rules


@pytest.mark.parametrize("preamble", ["", r"\usepackage{amsmath,amssymb}"])
def test_the_examples_compile(typeset, preamble):
    text = typeset(parity.machine.run(), natural_join.machine.run(), preamble=preamble)
    assert 'ELSEIFmode="count"THENPAR#"count"' in text
    assert "J_hat$2(" in text
    assert ("⇔" in text or "⇇" in text) == bool(preamble)  # the real sign, if it is there


def test_every_ascii_sign_comes_out_as_itself(typeset):
    signs = string.punctuation.translate(str.maketrans("", "", "\"'`\\"))
    text = typeset(s << signs + "--", Var[int](signs) << 1, s << "a\\b")
    assert f's:="{signs}--"' in text
    assert f"{signs}:=1" in text
    assert r'"a\\b"' in text


def test_awkward_text_compiles(typeset):
    text = typeset(*[machine_full_of(text).run() for text in AWKWARD])
    assert "\\end{flushleft}%#^^M~_{" in text
    assert "ßλ≤[U+4E2D][U+1F642]" in text


def test_the_latin_greek_and_mathematical_blocks_compile(typeset):
    letters = "".join(map(chr, [*range(0x250), *range(0x370, 0x400), *range(0x2190, 0x2300)]))
    assert typeset(s << letters, Var[int](letters[0xC0:0x180]) << 1).endswith(":=1")


def test_long_wide_and_deep_rules_stay_on_their_pages(typeset):
    deep = x << 7
    for level in range(200):
        deep = IF(x > level).THEN(deep)
    long_sum = sum(range(1, 5000), x)
    text = typeset(PAR(x << k for k in range(1000)), x << long_sum, deep, s << "w" * 3000)
    assert "x:=999ENDPAR" in text
    assert "+4998+4999" in text
    assert (text.count("ENDIF"), text.count("w")) == (200, 3000)
