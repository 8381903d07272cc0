"""Units pass rightly through powers, roots and quotients, and through a symbol that is defined twice."""

import math

import pytest
from support import close, refused

import rmc_kinematics as rk
from rmc_kinematics.formats.notation.expression import parse
from rmc_kinematics.formats.symbols import Definition, Symbols
from rmc_kinematics.show.formulas.numbers import as_formula

HEAD = "convention: standard\nlength_unit: m\nangle_unit: deg\n"


@pytest.fixture
def length(write):
    def length(text):
        values = "values: {A: 200 mm, B: 0.3 m, C: 400 mm, S: A^2}\n"
        return rk.load_robot(write("a.yaml", f"{HEAD}{values}joints:\n  - a: {text}\n")).fk([0])[0, 3]

    return length


@pytest.mark.parametrize(
    ("text", "metres"),
    [
        ("sqrt(A^2 + B^2)", math.hypot(0.2, 0.3)),
        ("(A^2 + B^2)^0.5", math.hypot(0.2, 0.3)),
        ("sqrt(S + B^2)", math.hypot(0.2, 0.3)),
        ("sqrt(C^2 - A^2)", math.sqrt(0.12)),
        ("(A^3)^(1/3)", 0.2),
        ("A^2/C", 0.1),
        ("1/(1/A + 1/B)", 0.12),
        ("1/2 m", 0.5),
        ("2.5×10⁻³ m", 0.0025),
    ],
)
def test_a_length(text, metres, length):
    close(length(text), metres)


@pytest.mark.parametrize("text", ["A^2", "S", "sqrt(A)", "1/A", "sqrt(A^2 + C)"])
def test_what_is_no_length_is_refused(text, length):
    with refused("cannot read"):
        length(text)


def test_a_squared_length_in_a_formula():
    formula = as_formula(parse("sqrt(L^2 + (300 mm)^2)"), bare_is_si=True, are_angles_in_radians=True)
    close(float(formula.subs("L", 0.4)), 0.5)


@pytest.mark.parametrize(
    ("one", "other", "agree"),
    [
        ("pi/2", "90 deg", True),
        ("200 mm", "0.2 m", True),
        ("200 mm", "200", True),
        ("1 m", "1 rad", False),
        ("pi", f"{math.pi} deg", False),
    ],
)
def test_two_definitions_of_a_symbol(one, other, agree):
    symbols = Symbols(["x"], [Definition("x", parse(one), 1), Definition("x", parse(other), 2)], {})
    assert (symbols.ask_for_missing({"x": "line 3"}) == []) == agree


def test_a_direction_without_a_value_is_asked_for(write):
    path = write("a.yaml", f"{HEAD}joints:\n  - {{a: 1, direction: s}}\n")
    with refused("there is no value for 's'"):
        rk.load_robot(path)
    close(rk.load_robot(path, values="s=-1").fk([math.pi / 2])[:3, 3], [0, -1, 0])
