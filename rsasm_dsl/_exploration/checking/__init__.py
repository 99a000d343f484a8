"""Temporal checking. It sees a graph, and the values of the atoms; nothing of the machine.

A formula fails if some fair run satisfies its negation. So everything here looks for runs:

- `views` splits each state by its inputs, as far as the question can tell them apart.
- `automaton` follows what a run must still do to satisfy a formula of LTL.
- `product` finds the pairs of a state and such obligations from which a fair run does it.
- `witness` picks a short one of those runs.
- `solving` turns CTL* into such searches, one for each `some_run` and `every_run`.
"""
