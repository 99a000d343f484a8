"""Text that means something in HTML, JavaScript, LaTeX or DOT, and a machine that is full of it."""

from rsasm_dsl import IF, NEW_FUNC, PAR, SELF, SKIP, Func, Machine, Var, quote

AWKWARD = [
    "</script><script>document.title='broken'</script>",
    "<!--<script>",
    '<img src="missing.png" onerror="document.title=1">',
    "&amp; &lt; $name ${data} `x`",
    "__proto__",
    "\\end{flushleft} % # ^^M ~ _ { \\",
    'a"]; n0 -> n0; "\\N \\G \\l',
    "é ß λ ≤ 中 🙂",
    "tab\t newline\n nul\0 \u2028 \ud800",
]


def machine_full_of(text):
    """The text is its name, and that of a variable, a part and a new symbol; a key and a value."""
    number, table = Var[int](text, init=0), Func[str, str]("table")
    rule = IF(number == 0).THEN(
        number << 1,
        table[text] << text,
        SELF.part(text) << quote(table[text] << text),
        NEW_FUNC(0, name=text).IN(lambda symbol: SKIP),
    )
    return Machine(PAR(rule, SKIP.named(text)), name=text)
