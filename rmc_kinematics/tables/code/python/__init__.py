"""Interpret a Python script, as parsed by the standard `ast` module.

`statements.py` is the entry point, and `expressions.py` evaluates expressions. Those two walk the syntax tree, while
the rest work on values: `calls.py` on the script's own functions and classes, `library.py` on those of other modules,
and `arrays.py` on lists and numpy arrays.
"""
