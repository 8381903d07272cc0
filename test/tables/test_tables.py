"""Tables in CSV and Markdown: their encodings, headings and cells, and the faults that are refused."""

import numpy as np
import pytest
from support import DATA, check_reference_poses, close, refused, shift

import rmc_kinematics as rk

TABLES = DATA / "tables"
SYMBOLS = (TABLES / "symbols.csv").read_text(encoding="utf-8")
OPTIONS = {"convention": "modified", "length_unit": "mm"}
pytestmark = pytest.mark.filterwarnings("error::rmc_kinematics.KinematicsWarning")


def test_the_four_samples():
    check_reference_poses(rk.load_robot(TABLES / "report.md"), "tables")
    spreadsheet = rk.load_robot(TABLES / "spreadsheet.csv")
    check_reference_poses(spreadsheet, "tables")
    assert spreadsheet.joint_names == ["waist", "shoulder", "elbow", "slide"]
    with refused("convention", "length unit") as error:
        rk.load_robot(TABLES / "symbols.csv")
    assert "angle" not in str(error.value)
    check_reference_poses(rk.load_robot(TABLES / "symbols.csv", **OPTIONS), "tables")
    with refused("typo.md", "line 10", "alpha", "-p1/2"):
        rk.load_robot(TABLES / "typo.md")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "cp1253", "cp437", "cp932", "gbk"])
@pytest.mark.parametrize(("delimiter", "line_end"), [(",", "\n"), (";", "\r\n"), ("\t", "\r")])
def test_encodings_delimiters_and_line_ends(encoding, delimiter, line_end, write):
    text = SYMBOLS.replace("−", "-").replace("θ", "Θ" if encoding == "cp437" else "θ")
    text = f"My arm\n\n{text}\n,,,,\n".replace(",", delimiter).replace("\n", line_end)
    check_reference_poses(rk.load_robot(write("a.csv", text.encode(encoding)), **OPTIONS), "tables")


SAME_ARM = {
    "subscripts.md": """|i|αᵢ₋₁ / °|aᵢ₋₁ / mm|dᵢ / mm|θᵢ / °|
|-|-|-|-|-|
|1|–|–|400|**θ₁**|
|2|−90|25|–|θ₂ − 90|
|3|0|315||θ₃*|
|4|−90|35|d₄ + 100||
|5|||80||

Other data:

| joint | mass | a | b | c |
|---|---|---|---|---|
| 1 | 2 | 3 | 4 | 5 |
""",
    "html.md": """Craig's convention. All lengths are in cm; angles in degrees.

&alpha;<sub>i-1</sub> | r<sub>i-1</sub> | d<sub>i</sub> | &theta;<sub>i</sub> | Notes
--- | --- | --- | --- | ---
0 | 0 | 40 | `q1` | waist
$-90^\\circ$ | 2.5 | 0 | $\\theta_{2} - 90^{\\circ}$ |
0 | 31.5 | 0 | q_3(t) |
-90 | 3.5 | 10 + q4 | 0 |
0 | 0 | 8 | 0 |
""",
    "words.csv": """DH table (modified)
Joint type,Link offset (m),Link length (m),Link twist (rad),Joint angle (rad)
revolute,0.4,0,0,0
Revolute,0,.025,-pi/2,-pi/2
R,0,3.15e-1,0,0
Prismatic,0.1,0.035,3*pi/2,0
fixed,0.08,0,0,0
Source: our own measurements
* variable
""",
    "unit row.tsv": "# modified DH\nJoint\tr\talpha\td\toffset\n\tmm\tdeg\tmm\tdeg\n"
    "R\t0\t0\t400\t0\nR\t25\t-90\t0\t-90\nR\t315\t0\t0\t0\nP\t35\t-90\t100\t0\nF\t0\t0\t80\t0\n",
    "toolbox.csv": """sep=;
convention: modified
j;theta;d_m;a_m;alpha_deg;offset
1;q1;0,4;0;0;0
2;q2;0;0,025;-90;-90°
3;q3;0;0,315;0;0
4;0;q4;0,035;-90;0,1 m
5;0;0,08;0;0;0
""",
    "quoted.csv": """"alpha_im1\n(deg)","a_im1\n(m)","d\n(m)","theta\n(deg)"
0,0,"0,4",q1
-90,"0,025",0,"'-90,0+q2"
0,"0,315",0,q3
-90,"0,035","0,1+q4",0
0,0,"0,08",0
""",
    "aligned.txt": """Modified Denavit-Hartenberg parameters (mm, deg)
a    alpha  d         theta
0    0      400       q1
25   -90    0         q2 - 90
315  0      0         q3
35   -90    100 + q4  0
0    0      80        0
""",
    "latex.txt": r"""\begin{tabular}{cccc} \hline
$\alpha_{i-1}$ & $a_{i-1}$ (\si{mm}) & $d_i$ (mm) & $\theta_i$ \\ \hline
0 & 0 & 400 & $\theta_1^\star$ \\
$-\frac\pi2$ & 25 & 0 & $\theta_2 - 90^0$ \\
0 & 315 & 0 & $\theta_3$ \\
-90⁰ & 35 & $100 + d_4$ & 0 \\
0 & 0 & 80 & 0 \\ \hline
\end{tabular}
""",
    "printout.txt": """modDH, lengths in m
┌───────┬────────┬──────────┬──────────┐
│ aⱼ₋₁  │  ⍺ⱼ₋₁  │    θⱼ    │    dⱼ    │
├───────┼────────┼──────────┼──────────┤
│     0 │   0.0° │       q1 │      0.4 │
│ 0.025 │ -90.0° │ q2 - 90° │        0 │
│ 0.315 │   0.0° │       q3 │        0 │
│ 0.035 │ -90.0° │     0.0° │ q4 + 0.1 │
│     0 │   0.0° │     0.0° │     0.08 │
└───────┴────────┴──────────┴──────────┘
""",
    "sideways.csv": """a(i-1) [mm],0,25,315,35,0
alpha(i-1) [deg],0,-90,0,-90,0
d [mm],400,0,0,100+q4,80
theta [deg],q1,q2-90,q3,0,0
""",
}


@pytest.mark.parametrize("name", SAME_ARM)
def test_one_arm_as_people_type_it(name, write):
    check_reference_poses(rk.load_robot(write(name, SAME_ARM[name])), "tables")


HEAD = "a(i-1) [mm];alpha(i-1) [deg];d [mm];theta [deg]"


def test_a_negated_variable_reverses_its_joint(write):
    robot = rk.load_robot(write("a.csv", f"{HEAD}\n0;0;0;90 - θ1\n1000;0;100-d2;0\n"))
    close(robot.fk([np.pi / 2, 0.3]), shift(1, 0, -0.2))


@pytest.mark.parametrize(
    "cell",
    [
        "±90",
        "+90° to -90°",
        "-90 ≤ θ1 ≤ 90",
        "+-90",
        "+/-90°",
        "[-90, 90]",
        "-90..90",
        "-90 to 90",
        "-90 … +90",
        "-90,90",
        "-90 – 90",
        "(-pi/2, pi/2)",
        "-90/90",
    ],
)
def test_ranges(cell, write):
    text = f"Lengths in mm, angles in degrees\n{HEAD};Range\n0;0;0;q1;{cell}\n0;0;q2;0;0-300\n0;0;0;q3;\n"
    robot = rk.load_robot(write("a.csv", text))
    close(robot.limits, [[-np.pi / 2, np.pi / 2], [0, 0.3], [-np.inf, np.inf]])


def test_limit_columns_and_names(write):
    text = f"Name;Link;{HEAD};q_min [rad];Upper limit [rad];Max speed\n"
    text += "007;upper;0;0;0;q1;-1;2;9\n'=x;fore;0;0;0;q2;;1,5;9\n"
    robot = rk.load_robot(write("a.csv", text))
    assert (robot.joint_names, robot.frames) == (["007", "=x"], ("base_link", "upper", "fore"))
    close(robot.limits, [[-1, 2], [-np.inf, 1.5]])


def test_joints_are_numbered_as_their_variables_are(write):
    text = f"```\n{HEAD};Notes\n0;0;100;0;stand\n;;;;the arm\n0;0;0;q1;\n# 0;0;0;q9;\n0;0;d2;0;\n```\n"
    robot = rk.load_robot(write("a.csv", text))
    assert (robot.joint_names, robot.tip) == (["joint_1", "joint_2"], "link_3")


def test_a_short_markdown_rule_is_not_a_joint(write):
    robot = rk.load_robot(write("a.md", "|a|alpha|d|\n|-|-|-|\n|1|-|-|\n\n|x|y|z|\n|-|-|-|\n|1|2|3|"), "standard", "m")
    close(robot.fk([0]), shift(1))


def test_size_never_decides_a_unit(write):
    robot = rk.load_robot(write("a.csv", "a,alpha,d\n0,90,574\n"), "standard", "m", "rad")
    close(robot.fk([0])[:3, 3], [0, 0, 574])
    close(robot.fk([0])[2, 2], np.cos(90))
    with refused("convention", "length unit", "angle unit"):
        rk.load_robot(write("a.csv", "a_i,alpha_i,d_i,theta_i\n0,90,574,q1\n"))
    with refused("length unit"):
        rk.load_robot(write("a.csv", "a,alpha,d\n1.2 m,0,400\n"), "standard")


@pytest.mark.parametrize(
    "title",
    [
        "Last modified 2020",
        "This is not standard DH",
        "Standard DH or modified DH?",
        "DH table, modified on Monday",
        "Converted from standard DH",
    ],
)
def test_a_title_that_settles_nothing(title, write):
    with refused("does not say its convention"):
        rk.load_robot(write("a.md", f"{title}\n\n|a|alpha|d|\n|-|-|-|\n|0|0|0|\n"))


@pytest.mark.parametrize(
    ("cell", "millimetres"),
    [("1.234,5", 1234.5), ("1,234.5", 1234.5), ("1 234,5", 1234.5), ("1,234", 1.234), ("1.2340", 1.234)],
)
def test_decimal_marks_and_thousands(cell, millimetres, write):
    close(rk.load_robot(write("a.csv", f"{HEAD}\n{cell};0;0;q1\n")).fk([0]), shift(millimetres / 1000))


@pytest.mark.parametrize(
    ("text", "options", "words"),
    [
        (f"{HEAD}\n0;0;1;q1", {"convention": "standard"}, ["contradicts", "i-1"]),
        (f"Standard DH\n{HEAD}\n0;0;1;q1", {}, ["contradicts", "line 1"]),
        (f"{HEAD}\n0;0;1;q1", {"length_unit": "m"}, ["contradicts", "mm"]),
        (f"All lengths in m\n{HEAD}\n0;0;1;q1", {}, ["contradicts", "mm"]),
        (f"{HEAD}\n0;pi/2;1;q1", {}, ["line 2", "pi/2", "contradicts"]),
        (SYMBOLS, {**OPTIONS, "angle_unit": "rad"}, ["contradicts", "deg"]),
        (f"{HEAD}\n90°;0;1;q1", {}, ["line 2", "a length"]),
        (f"{HEAD}\n0,5;0;1.234;q1", {}, ["1.234", "thousands"]),
        (f"{HEAD}\n0;0;1.234;q1", {}, ["1.234", "thousands"]),
        (f'{HEAD.replace(";", ",")}\n0,0,"1,234",q1', {}, ["1,234", "thousands"]),
        (f"{HEAD.replace(';', ',')}\n0,0,0,4,q1", {}, ["line 2", "decimal comma"]),
        (f"{HEAD}\n0;0;q1", {}, ["line 2", "3 cells"]),
        (f"{HEAD}\n0;(90);0;q1", {}, ["(90)", "negative"]),
        (f"i;{HEAD}\n1;0;0;0;q1\n#REF!;0;0;1;q2", {}, ["line 3", "#REF!"]),
        (f"Name;{HEAD}\nwaist;0;0;0;q1\nupper arm;;;;", {}, ["line 3", "no DH values"]),
        (f"{HEAD}\n-;-;-;-\n0;0;0;q1", {}, ["line 2", "dashes"]),
        (f"i;{HEAD}\n1;0;0;0;q1\nTotal;0;0;1;", {}, ["line 3", "total"]),
        ("a [mm];α [gon];d [mm];θ [gon]\n1;0;0;q1", {}, ["not understood", "α [gon]"]),
        (f"{HEAD}\nL1;0;0;q1", {}, ["'L1'"]),
        (f"{HEAD}\n0;0;d1;q1", {}, ["no value for 'd1'"]),
        (f"{HEAD}\n0;0;q2;q1", {}, ["two variables"]),
        (f"{HEAD}\nq1;0;0;0", {}, ["cannot vary in a"]),
        (f"{HEAD}\n0;0;θ1;0", {}, ["cannot vary in d"]),
        (f"{HEAD}\n0;0;0;2*q1", {}, ["scales"]),
        (f"{HEAD}\n0;0;0;q1\n0;0;0;-q1", {}, ["line 3", "twice"]),
        (f"{HEAD};type\n0;0;0;q1;P", {}, ["contradicts", "revolute"]),
        (f"{HEAD};type\n0;0;0;0;", {}, ["no joint type"]),
        (f"{HEAD};beta\n0;0;0;q1;0.1", {}, ["beta"]),
        (f"{HEAD};r\n0;0;0;q1;1", {}, ["both stand for a"]),
        (f"i;{HEAD}\n2;0;0;0;q2\n1;0;0;0;q1", {}, ["base to tool"]),
        (f"{HEAD}\n0;0;0;q1\n\n{HEAD}\n0;0;0;q1", {}, ["2 DH tables", "line 4"]),
        ("a [ft];alpha;d;theta\n1;0;0;q1", {}, ["no column for a", "ft"]),
        ("a [deg];alpha;d;theta\n1;0;0;q1", {}, ["unit must be"]),
        ("a;alpha;d;thetta\n1;0;0;5", {}, ["no column for theta", "thetta"]),
        ("a(i);alpha(i-1);d;theta\n1;0;0;q1", {}, ["neither"]),
        ("theta;d;r;alpha;sigma\nq1;0;1;2;0", {}, ["Khalil"]),
        (f"{HEAD}\n", {}, ["no rows"]),
        ("x,y,z\n1,2,3", {}, ["no DH table"]),
    ],
)
def test_refusals(text, options, words, write):
    with refused("a.csv", *words):
        rk.load_robot(write("a.csv", text), **options)


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        ("a(i-1) [mm];alpha;d;theta\n1000;0;5;q1", "'d' has numbers with no unit; they were read in mm"),
        (f"Joint;{HEAD}\nTool;1000;0;5;0", "mark it fixed"),
        (f"{HEAD}\n1000;0;0;q1\n;;5;", "line 3: unlike the others"),
        (f"{HEAD}\n1000;0;5;q1\nTool offset: 0.1 m", "a tool needs a fixed row"),
        (f"{HEAD};θ0 [deg]\n1000;0;5;q1+180;180", "both were added"),
        (f"{HEAD.replace(';', ',')},notes\n1000,0,5,0,4", "decimal comma"),
        (f"{HEAD};gear\n1000;0;5;q1;100", "'gear' was not used"),
    ],
)
def test_what_is_assumed_is_reported(text, warning, write):
    with pytest.warns(rk.KinematicsWarning, match=warning):
        close(rk.load_robot(write("a.csv", text)).fk([0]), shift(1, 0, 0.005))
