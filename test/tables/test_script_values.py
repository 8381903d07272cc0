"""A script's robot has the numbers that running the script would give, or else there is a refusal or a warning."""

import numpy as np
import pytest
from support import close, refused

import rmc_kinematics as rk

pytestmark = pytest.mark.filterwarnings("error::rmc_kinematics.KinematicsWarning")

TABLE = "dh = np.array([[1.0, 0, 0, 0], [2, 0, 0, 0]])\n"
COLUMNS = "M = np.array([[1.0, 0, 0, 7], [2, 0, 0, 7]])\na, alpha, d = M[:, 0], M[:, 1], M[:, 2]\n"


@pytest.fixture
def tip(write):
    """Return a function that gives the position of a script's tip with both joints at 0."""

    def tip(text, name="a.py", **options):
        if "dh" in text:
            options["columns"] = "a alpha d theta"
        robot = rk.load_robot(write(name, text), "standard", "m", "rad", **options)
        return robot.fk([0, 0])[:3, 3]

    return tip


@pytest.mark.parametrize("name", ["a.py", "a.m"])
@pytest.mark.parametrize(
    ("cell", "d"), [("-t1", -0.02), ("t1+t2", 0.05), ("t1-t2", -0.01), ("0.5-t1", 0.48), ("t1+t1", 0.04)]
)
def test_a_thickness_keeps_its_value_in_a_sum(name, cell, d, tip):
    matrix = f"[[1, 0, {cell}, 0], [2, 0, 0, 0]]" if name == "a.py" else f"[1 0 {cell} 0; 2 0 0 0]"
    close(tip(f"t1 = 0.02; t2 = 0.03\ndh = {matrix}", name), [3, 0, d])


def test_a_name_that_stands_for_two_numbers_is_refused(tip):
    close(tip("t1 = 60\ndh = [[1, t1*pi/180, 0, 0], [2, 0, 1, 0]]"), [3, -np.sin(np.pi / 3), 0.5])
    with refused("t1 has two values"):
        tip("t1 = 60\ndh = [[1, t1*pi/180, 0, 0], [sin(t1*pi/180), 0, 1, 0]]")


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a.py", TABLE + "def change():\n    global dh\n    dh = [[5, 0, 0, 0], [2, 0, 0, 0]]"),
        ("a.py", f"class Arm:\n    {TABLE}def change():\n    Arm.dh = [[5, 0, 0, 0], [2, 0, 0, 0]]"),
        ("a.m", "global dh\ndh = [1 0 0 0; 2 0 0 0];\nfunction change()\nglobal dh\ndh(1, 1) = 5;\nend"),
    ],
)
def test_a_function_that_is_never_called_does_not_replace_the_table(name, text, tip):
    with refused("2 DH tables"):
        tip(text, name)
    with pytest.warns(rk.KinematicsWarning, match="if its function is called"):
        close(tip(text, name, table="1"), [3, 0, 0])


@pytest.mark.parametrize(
    "text",
    [
        "L = 1\ndef change():\n    global L\n    L = 5\ndef table():\n    dh = [[L, 0, 0, 0], [2, 0, 0, 0]]",
        "class Arm:\n    def __init__(self):\n        self.a, self.alpha, self.d = [1, 2], [0, 0], [0, 0]\n"
        "    def change(self):\n        self.a = [5, 2]",
    ],
)
def test_a_length_from_a_function_that_is_never_called_gives_a_warning(text, tip):
    with pytest.warns(rk.KinematicsWarning, match="if its function is called"):
        close(tip(text), [7, 0, 0])


def test_a_function_may_fill_a_global_that_only_holds_a_place(tip):
    close(tip(f"dh = np.zeros((2, 4))\ndef start():\n    global dh\n    {TABLE}"), [3, 0, 0])


@pytest.mark.parametrize(
    "text",
    [
        TABLE + "q = dh[:, 0]\nq[0] = 5",
        TABLE + "q = dh[0]\nq[0] = 5",
        COLUMNS + "M[0][0] = 5",
        COLUMNS + "row = M[0]\nrow *= 5",
        COLUMNS + "for i in range(2): M[0][0] += 1",
        COLUMNS + "M[0][n] = 5",
        TABLE + "np.multiply(dh, 2, dh)",
        TABLE + "np.radians(dh, dh)",
        TABLE + "dh.round(1, out=dh)",
        TABLE + "dh.__setitem__(0, 5)",
    ],
)
def test_a_change_through_shared_memory_is_refused(text, tip):
    with refused("without running"):
        tip(text)


@pytest.mark.parametrize("text", [TABLE + "scale(dh[:, 0])", COLUMNS + "scale(M)"])
def test_an_unknown_function_might_change_what_shares_memory_with_its_argument(text, tip):
    with pytest.warns(rk.KinematicsWarning, match="`scale` is given"):
        close(tip(text), [3, 0, 0])


@pytest.mark.parametrize(
    ("text", "x"),
    [
        (TABLE + "print(dh[:, 0], dh.T)\ndh[0, 0] = 5", 7),
        (COLUMNS + "M[0][3] = 5", 3),
        ("def add(joints):\n    joints.append([5, 0, 0, 0])\ndh = []\nadd(dh)\ndh.append([2, 0, 0, 0])", 7),
        ("theta = [0.3, 0.7]\ndh = [[1, 0, 0, theta[0]], [2, 0, 0, theta[-1]]]", 3),
        ("dh = np.array([[1, 0, 0, 0], [2, 0, 0, 0]], dtype='int32')", 3),
        ("dh = np.array([[1, 0, 0, 0], [2, 0, 0, 0]], dtype=float)\ndh[0, 0] = 1.5", 3.5),
    ],
)
def test_what_is_followed(text, x, tip):
    close(tip(text), [x, 0, 0])


@pytest.mark.parametrize(
    ("a", "dtype"), [(1.5, "'int32'"), (1.5, "np.uint8"), (1.5, "'i4'"), (300, "np.uint8"), (2, "bool")]
)
def test_a_type_that_cannot_hold_the_numbers_is_refused(a, dtype, tip):
    with refused("line 1:", "without running"):
        tip(f"dh = np.array([[{a}, 0, 0, 0], [1, 0, 0, 0]], dtype={dtype})")


def test_an_import_replaces_an_earlier_value(tip):
    with refused("line 2:", "the import of `L1`"):
        tip("L1 = 0.2\nfrom my_robot import L1\ndh = [[L1, 0, 0, 0], [2, 0, 0, 0]]")


@pytest.mark.parametrize(
    "array",
    [
        "np.array([[1, 0, 0, 0], [2, 0, -1, 0]])",
        "np.array([[1, 0, 0, 0], [2, 0, -1, 0]]) * 2",
        "np.zeros((2, 4), dtype=int)",
        "deepcopy(np.zeros((2, 4), dtype=int))",
    ],
)
def test_decimals_in_an_array_of_integers_give_a_warning(array, tip):
    with pytest.warns(rk.KinematicsWarning, match="line 2: numpy would cut off"):
        close(tip(f"dh = {array}\ndh[:, 0] = [1.5, 2]")[0], 3.5)


def test_a_number_is_not_used_just_because_another_starts_like_it(tip):
    with pytest.warns(rk.KinematicsWarning, match="'tool_length' was not used"):
        tip("tool_length = 1\ntool_length = 0.1\ndh = [[1, 0, 0.15, 0], [2, 0, 0, 0]]")


def test_the_constructor_of_a_class_with_attributes_is_recognised(tip):
    text = "classdef (Sealed) Arm\nproperties\ndh = [1 0 0 0; 2 0 0 0];\nend\n"
    text += "methods\nfunction obj = Arm()\nobj.dh(1, 1) = 5;\nend\nend\nend"
    close(tip(text, "a.m"), [7, 0, 0])


def test_a_deep_lattice_of_base_classes_is_read(tip):
    # There are 10^12 ways up from the last class, so this ends only if they are not all walked.
    classes = "class C0: pass\nclass C1(C0): pass\n"
    classes += "".join(f"class C{n}(C{n - 1}, C{n - 2}): pass\n" for n in range(2, 60))
    close(tip(classes + "C59()\n" + TABLE), [3, 0, 0])
