"""A robot's transforms and its Jacobian as formulas, as a textbook gives them. The modules here need SymPy.

1. `links.py` writes each link's transform as a few elementary rotations and translations.
2. `product.py` multiplies those into a pose or a Jacobian.
3. `sheet.py` collects the matrices that were asked for.
4. `text.py`, `latex.py` and `code.py` print them.
"""
