"""The bottom layer: it evaluates numerical formulas quickly, and knows nothing of rotations, robots or ROS.

The layers above write each piece of mathematics once, as a "formula" over scalar components. This package runs it on
Python floats for one item, on numpy arrays for a batch, or in C if the evaluator is built.

arrays.py       converts a caller's input to float64 arrays, and checks their shapes
formula.py      defines a formula, and runs one on floats or on arrays
tape.py         traces a formula: runs it once on placeholders, and lists its operations with the constants folded
recording.py    compiles that list into steps over numbered registers
evaluator.c     interprets those steps, with the sine, cosine and arctangent of trigonometry.h
                Both setup.py and CMakeLists.txt build it with the options in evaluator.flags
function.py     wraps a formula as a function of arrays, which picks the quickest of these ways to run it
row_format.py   names the parts of a formula's flat list of inputs
"""
