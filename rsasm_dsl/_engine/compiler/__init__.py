"""Turns hot rules into Python code.

Compiled code handles only what is usual. On anything else, an error above all, it gives up before
it has changed the state, and the interpreter takes that step. That is why the two cannot differ in
what they report.

- `policy` decides what to compile, and when.
- `analysis` and `tuning` find out what may be assumed about a rule.
- `terms` and `rules` emit what the two targets share; `program` holds the text.
- `fragments` makes a function that adds one subtree's updates to a step.
- `loop`, with `slots`, makes a function that takes whole steps with the variables in locals.
"""
