"""A robot's transforms and its Jacobian as formulas, as a textbook gives them. The modules here need SymPy.

1. `links.py` writes each link's transform as a few elementary rotations and translations. `numbers.py` converts the
   cells of the table for it.
2. `product.py` multiplies those into a pose or a Jacobian.
3. `sheet.py` collects the matrices that were asked for on one formula sheet.
4. `text.py`, `latex.py` and `code.py` print the sheet, with the help of `shorthand.py` and `latex_text.py`.
"""
