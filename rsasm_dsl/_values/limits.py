"""The documented limits. Each turns a hang or an overflow into a `LimitError`."""

NESTING = 20_000  # levels in one rule or term; an ELIF and an operand of a sum count as one each
NODES = 10_000_000  # in one rule or term, a shared part counted wherever it stands
BINDERS = 1_000  # lambdas open at once while a rule is built
ITERATOR_ITEMS = 1_000_000  # taken from an iterator that stands for a domain or for rules
DOMAIN_SIZE = 10_000_000
WHILE_ROUNDS = 250_000  # in one step, all loops together
RAISE_DEPTH = 1_000
PYTHON_FRAMES = 200_000  # room for the nesting above; see stack.py
