"""Turns hot rules into Python code.

Compiled code handles only what is usual. On anything else, an error above all, it gives up before
it has changed the state, and the interpreter takes that step. That is why the two cannot differ in
what they report.

- `policy` decides what to compile, and when.
- `analysis` finds out what may be assumed about a rule.
- `tuning` and `templates` turn rewrites of named parts into assignments.
- `terms`, `binders` and `rules` emit what the two targets share; `program` holds the text.
- `fragments` makes a function that adds one subtree's updates to a step.
- `loop` makes a function that takes whole steps. Its emitter is built up in `loop_locals`,
  `loop_steps` and `loop_forms`, and keeps updates in `slots`.
- `drafting` and `key_order` keep the cost of a large collection to what a step changes in it.
"""
