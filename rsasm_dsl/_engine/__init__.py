"""The store, update multisets and their collapse, the interpreter and the compiler."""
