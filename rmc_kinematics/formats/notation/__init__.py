"""Read numbers as people write them.

`markup.py` reduces text to ASCII, `decimals.py` settles decimal commas, `expression.py` parses the result into a tree,
and `arithmetic.py` evaluates the tree to a number with one of the units of `units.py`.
"""
