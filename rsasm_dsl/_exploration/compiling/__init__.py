"""A state's successors from compiled code.

| Module | Job |
|---|---|
| `space` | decides what to compile, runs it, and goes back to the interpreter if it gives up |
| `emitter` | a rule as one function, which lists its ways with a loop for each choice |
| `context` | what that function calls |
| `effects` | what a way does to a packed state |
| `recalling` | the interpreter's results for the parts that are not compiled, by what they read |
"""
