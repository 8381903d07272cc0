"""No part of a file that bears on the pose is dropped in silence: it is used, reported or refused."""

import math

import pytest

import rmc_kinematics as rk
from rmc_kinematics.formats.options import Options
from rmc_kinematics.load import read_source

SETTINGS = {"convention": "standard", "length_unit": "m", "angle_unit": "deg"}
CSV = "a [m],alpha,d,theta\n0.1,90,0.4,q1\n0.3,0,0,q2+90\n0.2,0,0,q3\n"
MARKDOWN = "|a|alpha|d|theta|\n|-|-|-|-|\n|0.1|90|0.4|q1|\n|0.3|0|0|q2+90|\n|0.2|0|0|q3|\n\n"
WITH_L2 = MARKDOWN.replace("0.3", "L2")
YAML = "dh:\n  a: [0.1, 0.3, 0.2]\n  alpha: [90, 0, 0]\n  d: [0.4, 0, 0]\n"
ROW = "{a: 0.1, alpha: 90, d: 0.4}"


@pytest.fixture
def read(write):
    return lambda name, text, **options: read_source(write(name, text), Options(**{**SETTINGS, **options}))


@pytest.mark.parametrize(
    ("name", "text", "words"),
    [
        ("a.yaml", YAML + "tool: [[1,0,0,0], [0,-1,0,0], [0,0,-1,0], [0,0,0,1]]", "the base or the tool"),
        ("a.yaml", YAML + "tool: [0, 0, L]", "the base or the tool"),
        ("a.yaml", YAML + 'directions: ["+", "-", "+"]', "reverse"),
        ("a.yaml", YAML + "directions: [ccw, cw, ccw]", "reverse"),
        ("a.yaml", YAML + "reversed_joints: [elbow]", "reverse"),
        ("a.yaml", YAML + "joint_offsets: [off1, off2, off3]", "offsets"),
        ("a.yaml", YAML + "joint_offsets: [0, -HALF_PI, 0]", "offsets"),
        ("a.yaml", f"dh:\n- {ROW}\n- [0.3, 0, 0]\n- {ROW}", "line 3: this entry was not read as a row"),
        ("a.yaml", f"j1: {ROW}\nj2: [0.3, 0, 0, 0]\nj3: {ROW}", "line 2: this entry was not read as a row"),
        ("a.yaml", f"hip: {ROW}\nknee: {ROW}\nankle: {{d: 0.1}}", "line 3: this entry was not read as a row"),
        ("a.md", MARKDOWN + "|joint|direction|\n|-|-|\n|1|+|\n|2|-|\n|3|+|", "reverse"),
        ("a.md", MARKDOWN + "|joint||direction|\n|-|-|-|\n|1|5|1|\n|2|6|-1|\n|3|7|1|", "reverse"),
        ("a.md", MARKDOWN + "The current joint offsets are 0, 30 and 0.", "offsets"),
        ("a.md", MARKDOWN + "Here θ2 = 90° - q2.", "reverse"),
        ("a.md", MARKDOWN + "Here θ2 = -q2 + 90°.", "reverse"),
        ("a.md", MARKDOWN + "Here θ2 = -(q2 + 90°).", "reverse"),
        ("a.md", MARKDOWN + "Here θ2 = -90° + q2.", "offset"),
        ("a.md", MARKDOWN.replace("q3", "-q3") + "Here θ3 = -q3 + 90°.", "offset"),
        ("a.md", MARKDOWN + "=== ===\n\nJoint 2 is reversed.", "reverse"),
        ("a.md", MARKDOWN + "=== ===\nJoint 2 is reversed.", "reverse"),
        ("a.csv", CSV.replace("0.3", "0.3 m (30 mm)"), "the number in brackets"),
        ("a.csv", CSV.replace("0.3", "1 (57.3)"), "the number in brackets"),
    ],
)
def test_what_is_not_used_is_reported(name, text, words, read):
    assert words in "\n".join(read(name, text).warnings)


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a.yaml", YAML + "tool: [[1,0,0,0], [0,1,-0.0,0], [0,0,1,0], [0,0,0,1]]"),
        ("a.yaml", YAML + 'directions: ["+", "+", "+"]\nreversed: [no, no, no]\nbase: base_link\ntool: gripper'),
        ("a.md", MARKDOWN + "Here θ2 = 90° + q2."),
        ("a.md", MARKDOWN.replace("q2+90", "90-q2") + "Here θ2 = -q2 + 90°."),
        ("a.md", r"\begin{bmatrix}1.0&0&0&0\\0&1.0&0&0\\0&0&1.0&0\\0&0&0&1.0\end{bmatrix}" + "\n\n" + MARKDOWN),
        ("a.csv", CSV.replace("0.3", "0.3 (300 mm)").replace(",90,", ",90 (1.57),")),
    ],
)
def test_what_agrees_with_the_table_is_not(name, text, read):
    assert not read(name, text).warnings


@pytest.mark.parametrize(
    "start",
    [
        "# First\n\n~~~ python\nx = 1\n~~~\n\n",
        "# First\n\n```x = 1```\n\n",
        "# First, with |a|alpha|d|theta\n\n",
    ],
)
def test_a_value_from_the_section_of_another_table_is_reported(start, read):
    source = read("a.md", f"{start}{WITH_L2}L2 = 0.3\n\n# Second\n\n{WITH_L2}", table="2")
    assert "L2 = 0.3" in "\n".join(source.warnings)


@pytest.mark.parametrize("fence", ["~~~", "~~~python"])
def test_a_comment_between_tildes_is_no_heading(fence, read):
    source = read("a.md", f"# Arm\n\n{WITH_L2}{fence}\n# lengths\nL2 = 0.3\n~~~\n")
    assert (source.table.rows[1].a, list(source.warnings)) == (0.3, [])


@pytest.mark.parametrize(("cell", "value"), [("a<sub>2</sub>", 0.3), ("L", 0.5), ("L_{12}", 0.7), ("a2 + 0.1", 0.4)])
def test_a_merged_symbol_fills_all_its_columns(cell, value, read):
    table = f"<table><tr><th>alpha<th>a<th>d<th>theta<tr><td>90<td colspan=2>{cell}<td>q1</table>"
    (row,) = read("a.html", table + "\n<p>a2 = 0.3, L = 0.5, L12 = 0.7</p>").table.rows
    assert (row.a, row.d) == pytest.approx((value, value))


def test_a_definition_after_a_tuple_counts(read):
    text = WITH_L2.replace("0.1", "L1").replace("0.4", "d1") + "L1, L2 = 0.1, 0.3; d1 = 0.4\n"
    first, second, _ = read("a.md", text).table.rows
    assert (first.a, second.a, first.d) == (0.1, 0.3, 0.4)
    with pytest.raises(rk.KinematicsError, match="d1 has two values"):
        read("a.md", text + "d1 = 0.9\n")


@pytest.mark.parametrize(
    ("theta", "limits"),
    [("q1 = -90..90", ""), ("q1: -90 to 90", ""), ("q1", "(-pi/2) to (pi/2)"), ("q1", "-Top .. Top")],
)
def test_the_forms_of_a_range(theta, limits, read):
    (row,) = read("a.md", f"|a|alpha|d|theta|range|\n|-|-|-|-|-|\n|1|0|0|{theta}|{limits}|\n\nTop = 90\n").table.rows
    assert row.limits == pytest.approx((-math.pi / 2, math.pi / 2))


def test_a_space_may_stand_before_the_columns_of_an_array(read):
    (row,) = read(
        "a.tex", r"\begin{array} {cccc} a & \alpha & d & \theta \\ 0.1 & 0 & 0.4 & q_1 \end{array}"
    ).table.rows
    assert (row.a, row.d) == (0.1, 0.4)


def test_a_unit_in_the_option_columns_must_agree_with_the_heading(read):
    assert read("a.csv", CSV, columns="a[m] alpha d theta").table.rows[0].a == 0.1
    with pytest.raises(rk.KinematicsError, match="is in m, which contradicts the option columns"):
        read("a.csv", CSV, columns="a[mm] alpha d theta")


def test_row_zero_of_a_staggered_table_cannot_have_an_offset(read):
    text = "i,a,alpha,d,theta,offset\n0,0.1,0,-,-,{}\n1,0.3,90,0.4,q1,0\n2,-,-,0.1,q2,0\n"
    assert [row.a for row in read("a.csv", text.format("0.0"), convention="modified").table.rows] == [0.1, 0.3]
    with pytest.raises(rk.KinematicsError, match=r"line 2, column 'offset'.*row 0 has no joint"):
        read("a.csv", text.format("30"), convention="modified")


@pytest.mark.parametrize(
    "values",
    [
        "|Symbol|Unit|Value|\n|-|-|-|\n|L2|cm|30|",
        "|Symbol|Unit|Meaning|Value|\n|-|-|-|-|\n|L2|cm|the forearm|30|",
        "|L2|L4|\n|-|-|\n|cm|cm|\n|30|20|",
        "|Symbol|Length|\n|-|-|\n||cm|\n|L2|30|",
        "|Symbol|Value [cm]|\n|-|-|\n|L1|5|\n|**Forearm**||\n|L2|30|",
        "|Symbol|Length|Mass [kg]|\n|-|-|-|\n|L2|0.3|2.5|",
        "|Symbol|Length|Part|\n|-|-|-|\n|L2|0.3|foot|",
    ],
)
def test_a_second_table_gives_its_unit_wherever_that_stands(values, write):
    robot = rk.load_robot(write("a.md", WITH_L2 + values), **SETTINGS)
    assert robot.dh_table("standard")["a"][1] == pytest.approx(0.3)


@pytest.mark.parametrize(
    "values",
    [
        "|Symbol|Length|Unit|\n|-|-|-|\n|L2|1|ft|",
        "|Symbol|Value|\n|-|-|\n|L2 (ft)|1|",
        "|L2|L4|\n|-|-|\n|ft|ft|\n|1|2|",
        "L2 (ft) = 1",
        "|Symbol|Mass [kg]|\n|-|-|\n|L2|2.5|",
    ],
)
def test_feet_and_kilograms_do_not_pass_for_metres(values, write):
    with pytest.raises(rk.KinematicsError, match="no value for 'L2'"):
        rk.load_robot(write("a.md", WITH_L2 + values), **SETTINGS)
