"""The documented limits. Each turns a hang or an overflow into a `LimitError`."""

NESTING = 20_000  # levels in one rule or term; an ELIF and an operand of a sum count as one each
VALUE_NESTING = 1_000  # levels down to where two plain values differ
NODES = 10_000_000  # in one rule or term, a shared part counted wherever it stands
BINDERS = 1_000  # lambdas open at once while a rule is built
ITERATOR_ITEMS = 1_000_000  # taken from an iterator that stands for a domain or for rules
DOMAIN_SIZE = 10_000_000
WORK = 250_000  # of one loop or recursion, unless the machine sets its own; see _engine/work.py
FORMULA_SIZE = 20_000  # operators and atoms, with ALL and EXISTS written out
OBLIGATIONS = 10_000  # combinations of a formula's parts that a check may have to follow
RAISE_DEPTH = 1_000
RECURSION = 100_000  # nested calls of a walk: room for the nesting above
