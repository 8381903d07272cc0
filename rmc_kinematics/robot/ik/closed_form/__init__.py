"""Closed-form inverse kinematics, for the families of arms that have one.

    families.py             recognises a chain's family from its axes, and gives it a standard DH table
    subproblems.py          the small equations that the solutions are made of
    spherical_wrist.py      six revolute joints, of which the last three axes meet: Puma, ABB, KUKA
    three_parallel_axes.py  six revolute joints, of which axes 2, 3 and 4 are parallel: Universal Robots
    scara.py                three revolute joints and a prismatic one, all parallel
    solver.py               brings a goal into the table's frames, and the table's angles back into q

The names follow the standard DH table, counted from 1. t1 to t6 are the angles theta, a2 and d4 are lengths, and ca1
and sa1 are the cosine and sine of alpha 1. Lengths are shares of the arm's size.

Every branch (shoulder left or right, elbow up or down, wrist flipped or not) is always returned, together with a
`margin` that says whether it exists. So the formulas need no `if`, and can be recorded.
"""
