"""Parse and interpret a MATLAB or Octave script.

`tokens.py`, `parser.py` and `expression_parser.py` turn its text into the nodes of `syntax.py`. `statements.py`
interprets those, with `expressions.py` for the expressions. The rest work on values: `matrices.py` and `assignment.py`
model the language, and `library.py` and `links.py` the functions that a script calls.
"""
