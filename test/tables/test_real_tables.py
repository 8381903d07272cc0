"""Tables in the forms that people really have: each loads rightly, or one message says what to add."""

import re
import shlex
import zipfile

import numpy as np
import openpyxl
import pytest
import yaml
from support import DATA, close, refused, shift

import rmc_kinematics as rk
from rmc_kinematics.cli.main import main
from rmc_kinematics.formats.options import Options, type_letters
from rmc_kinematics.load import read_source

TYPED = DATA / "typed"
EXPECTED = yaml.safe_load((TYPED / "expected.yaml").read_text())
Q = [0.3, -0.5, 0.7]
MODIFIED_TIP = EXPECTED["khalil.csv"]["tip"]
pytestmark = pytest.mark.filterwarnings("error::rmc_kinematics.KinematicsWarning")


def read(path, **options):
    source = read_source(path, Options(**options))
    return type_letters([row.kind for row in source.table.rows]), source


@pytest.mark.parametrize("name", EXPECTED)
def test_with_what_it_needs_a_file_loads_rightly_and_quietly(name):
    entry = EXPECTED[name]
    types, source = read(TYPED / name, **entry.get("options", {}), **entry.get("needs", {}))
    assert (types, source.warnings) == (entry["types"], [])
    close(source.robot.fk(Q[: len(source.robot.limits)])[:3, 3], entry["tip"], 1e-8)


@pytest.mark.parametrize("name", [name for name in EXPECTED if "needs" in EXPECTED[name]])
def test_without_it_the_option_is_named(name):
    (option,) = EXPECTED[name]["needs"]
    with pytest.raises((rk.KinematicsError, rk.KinematicsWarning), match=f"add {option}="):
        rk.load_robot(TYPED / name, **EXPECTED[name].get("options", {}))


@pytest.mark.parametrize("name", EXPECTED)
def test_following_the_message_once_loads_the_file(name, capsys):
    entry, command = EXPECTED[name], ["check", str(TYPED / name)]
    if main(command) == 0:
        return
    answers = {**entry.get("options", {}), **entry.get("needs", {})}
    words = shlex.split(" ".join(re.findall("; add (.*)", capsys.readouterr().err)))
    for flag, blank in zip(words[::2], words[1::2]):
        symbol = blank.removesuffix("=...")
        answer = f"{symbol}={answers['values'][symbol]}" if flag == "--set" else answers[flag[2:].replace("-", "_")]
        command += [flag, str(answer)]
    assert main(command) == 0


HEAD = "Standard DH, in mm and degrees.\n\nlink,a,alpha,d,theta\n"


@pytest.mark.parametrize(
    ("rows", "types", "warns"),
    [
        ("1,9,0,9,q1 2,9,0,d2,0 3,9,0,9,0", "RPF", False),
        ("1,0,90,d1,0 2,0,90,d2,90 3,0,0,d3,0", "PPP", False),
        ("1,0,90,d1,0 2,0,90,d2,90 tool,0,0,9,0", "PPF", False),
        ("1,9,0,9,0 2,9,0,9,0 3,9,0,q3,0 4,9,0,9,0", "RRPR", True),
        ("1,9,0,9,- 2,9,0,9,q2-90 3,9,0,9,- EE,0,0,9,-", "RRRF", True),
        ("1,9,0,9,0 2,9,0,9,q2-90 3,9,0,9,0", "RRR", True),
        ("1,9,0,9,q1 2,9,0,9,90 3,9,0,9,q3", "RFR", True),
        ("1,9,0,9,q1 2,9,0,9,90 3,9,0,9,q2", "RFR", False),
        ("base,0,0,9,0 1,9,0,9,0 2,9,0,9,0", "FRR", True),
        ("base,9,0,9,0 shoulder,9,0,9,0 elbow,9,0,9,0", "RRR", False),
        ("base,9,0,9,q1 arm,9,0,9,q2 gripper,9,0,9,q3", "RRR", False),
        *(
            (f"1,9,0,9,0 2,9,0,9,0 {label},0,0,9,0", "RRF", True)
            for label in ("EE", "Flange", "末端", "Greifer", "그리퍼")
        ),
        ("1,9,0,9,q1 2,9,0,9,q2 gripper,0,0,9,q3=0", "RRF", False),
        ("1(R),9,0,9,0 2(P),9,0,9,0", "RP", False),
        ("1,9,0,9,0 2,0,0,9,0 3,0,0,9,0", "RRR", True),
        ("1,9,0,9,φ1 2,9,0,9,φ2+90 3,9,0,9,0", "RRF", False),
        ("1,9,0,9,±170 2,9,0,0~300,0 3,9,0,9,variable", "RPR", False),
    ],
)
def test_which_rows_move(rows, types, warns, write):
    found, source = read(write("a.csv", HEAD + rows.replace(" ", "\n")))
    assert found == types
    assert [("types" in warning) for warning in source.warnings] == [True] * warns


def test_a_d_without_a_turn_beside_it_slides_unless_it_is_given_a_value(write):
    path = write("a.csv", HEAD + "1,a1,0,d1,θ1\n2,9,180,0,θ2\n3,0,0,d3,0\n4,0,0,d4,θ4\n")
    with refused('add values="a1=..., d1=..., d4=..."', "d3 on line 6 was taken for a prismatic joint"):
        rk.load_robot(path)
    assert read(path, values="a1=1, d1=2, d4=3")[0] == "RRPR"
    assert read(path, values="a1=1, d1=2, d4=3, d3=4")[0] == "RRFR"


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"types": "RP"}, ["2 letters", "3 rows"]),
        ({"types": "RRP"}, ["θ3", "contradicts"]),
        ({"types": "RXR"}, ["unknown type"]),
        ({"values": {"L2": 1}}, ["unknown symbol 'L2'"]),
        ({"values": {"L1": "5°"}}, ["a length belongs here"]),
        ({"values": {"L1": "1/0"}}, ["divides by zero"]),
        ({"columns": "- a alpha d theta"}, ["holds alpha", "contradicts"]),
        ({"columns": "a d"}, ["2 words"]),
        ({"table": 2}, ["fits none"]),
    ],
)
def test_options_that_do_not_fit(options, words):
    with refused(*words):
        rk.load_robot(TYPED / "symbols-in-text.md", **options)


TABLE = (
    "| α(i-1) [deg] | a(i-1) | d | θ [deg] |\n|-|-|-|-|\n|0|0|L0 + L_1|θ1|\n|90|a₁|0|θ2 - 90|\n|0|$a_{2}$|-l6|θ3|\n\n"
)


@pytest.mark.parametrize(
    "text",
    [
        "where L0 = 50 mm, L1 = 15 cm, a1 = 0.04 m, a2 = L1 and l6 = -35 mm.",
        "Lengths in mm.\n- **L0**: 50\n- `L1` = a2 = 150 (upper arm)\n- a1 (shoulder) = 40\n- L6 = -35 in all",
        "L0, L1, a1, a2, l6 = 50, 150, 40, 150, -35 mm",
        "其中 L0＝50毫米，L1＝150毫米，a1＝40毫米，a2＝150毫米，l6＝－35毫米。",
        "| L0 [mm] | L1 [mm] | a1 [cm] | a2 [mm] | l6 [mm] |\n|-|-|-|-|-|\n| 50 | 150 | 4 | 150 | -35 |",
        "| Part | Symbol | Length (mm) |\n|-|-|-|\n|foot|L0|50|\n|post|$L_1$|150|\n||a1|40|\n||a2|150|\n||l6|-35|",
        "|Name|Value|Unit|\n|-|-|-|\n|L0|5|cm|\n|L1|150|mm|\n|a1|40|mm|\n|a2|0.15|m|\n|l6|-35|mm|\n\nSo a2 = 150 mm.",
        "L0 = 50 mm; L1 = 150 mm; L0 + L1 = 200 mm; a1 = 40 mm. If a1 = 0 it is simpler. a2 = 150 mm, l6 = -35 mm\n"
        "Solving gives a2 = sqrt(x^2 + y^2), and at rest θ1 = 30°.",
    ],
)
def test_symbols_take_their_values_from_the_text(text, write):
    close(rk.load_robot(write("a.md", TABLE + text)).fk(Q)[:3, 3], MODIFIED_TIP, 1e-8)


def test_a_symbol_with_two_values_or_a_strange_unit_is_refused(write):
    known = "L0 = 50 mm, L1 = 150 mm, a1 = 40 mm, l6 = -35 mm\n"
    path = write("a.md", TABLE + known + "a2 = 150 mm\n\na2 = 16 cm")
    with refused("a2 has two values, 150 mm on line 8 and 16 cm on line 10", 'values="a2=..."'):
        rk.load_robot(path)
    close(rk.load_robot(path, values={"a2": "0.15 m"}).fk(Q)[:3, 3], MODIFIED_TIP, 1e-8)
    with refused("no value for 'a2'"):
        rk.load_robot(write("a.md", TABLE + known + "a2 = 0.5 ft"))


def test_values_override_the_file_and_the_other_symbols_are_kept():
    robot = rk.load_robot(TYPED / "symbols-in-text.md", values={"L0": 150})
    close(robot.fk(Q)[:3, 3], np.add(MODIFIED_TIP, [0, 0, 0.1]), 1e-8)
    symbolic = read_source(TYPED / "symbols-in-text.md", Options(values="L0=150")).symbolic
    assert {place: (kept.constant, [term.text for term in kept.terms]) for place, kept in symbolic.items()} == {
        (0, "d"): (0.15, ["L1"]),
        (1, "a"): (0.0, ["a1"]),
        (2, "a"): (0.0, ["a2"]),
        (2, "d"): (0.0, ["d3"]),
    }


def test_values_in_the_robot_file(write):
    path = DATA / "format-1" / "with_values.yaml"
    close(rk.load_robot(path).fk(Q)[:3, 3], MODIFIED_TIP, 1e-8)
    close(rk.load_robot(path).limits[2], [-np.pi / 2, np.pi / 2])
    close(rk.load_robot(path, values="riser=0.15 m").fk(Q)[:3, 3], np.add(MODIFIED_TIP, [0, 0, 0.1]), 1e-8)
    with refused("no value for 'd3' (line 8", 'values="d3=..."'):
        rk.load_robot(write("a.yaml", path.read_text().replace("d3: 30, ", "")))


def test_a_value_from_far_away_is_reported(write):
    path = write("a.md", f"## Arm\n{TABLE}L0 = 50 mm, L1 = 150 mm, a1 = 40 mm, l6 = -35 mm\n## Other\na2 = 150 mm")
    with pytest.warns(rk.KinematicsWarning, match="a2 = 150 from line 10; to settle it, add values"):
        rk.load_robot(path)


ROWS = [["0", "0", "200", "θ1"], ["90", "40", "0", "θ2-90"], ["0", "150", "35", "θ3"]]


def markdown(header):
    return "\n".join("|" + "|".join(row) + "|" for row in [header, ["---"] * 4, *ROWS])


def html_row(cells, tag="td"):
    return "<tr>" + "".join(f"<{tag}>{cell}</{tag}>" for cell in cells) + "</tr>\n"


PLAIN = ["alpha", "a", "d", "theta"]
SAID = "Modified DH, in mm and degrees.\n\n"
SAME_ARM = {
    "japanese.md": "修正DH記法（単位：mm、度）\n\n" + markdown(["ねじれ角", "リンク長", "リンク間距離 d", "関節角"]),
    "korean.md": "수정된 DH 파라미터\n\n"
    + markdown(["비틀림각 α (도)", "링크 길이 a (mm)", "오프셋 d (mm)", "관절 각도 (도)"]),
    "german.md": "Modifizierte DH-Parameter. Längen in Millimetern, Winkel in Grad.\n\n" + markdown(PLAIN),
    "french.md": "Paramètres DH modifiés. Les longueurs sont en mm et les angles en degrés.\n\n" + markdown(PLAIN),
    "khalil.md": "After Khalil and Kleinfinger (mm, deg)\n\n" + markdown(["α", "d", "r", "θ"]),
    "explained.md": SAID + markdown(["α (twist about x)", "a (distance along x)", "**d**", "_θ_"]),
    "pictures.md": SAID + markdown(['<img src="https://example.invalid/math?math=%5Calpha">', "a", "d", "θ"]),
    "other-tables.md": "|x|y|z|\n|-|-|-|\n|1|2|3|\n\n"
    + SAID
    + markdown(PLAIN)
    + "\n\nWith |x| < 1:\n\n|m|I|\n|-|-|\n|1|2|",
    "page.html": f"<h1>{SAID}</h1><style>td {{}}</style><table>\n<tr><th colspan=4>Arm</th></tr>\n"
    + html_row(["&alpha;<sub>i-1</sub>", "<i>a</i><sub>i-1</sub>", "d", "&theta;"], "th")
    + "".join(map(html_row, ROWS))
    + "</table>",
    "simple.rst": SAID
    + "===== ===== ===== =======\nalpha a     d     theta\n===== ===== ===== =======\n"
    + "".join("".join(cell.ljust(6) for cell in row) + "\n" for row in ROWS)
    + "===== ===== ===== =======\n",
    "list.rst": SAID
    + ".. list-table:: Arm\n   :header-rows: 1\n\n"
    + "".join("   * - " + "\n     - ".join(row) + "\n" for row in [PLAIN, *ROWS]),
    "csv.rst": SAID
    + '.. csv-table::\n   :header: "alpha", "a", "d", "theta"\n\n'
    + "".join(f"   {', '.join(row)}\n" for row in ROWS),
    "array.md": SAID
    + "$$\\begin{array}{c|ccc}\n"
    + " \\\\\n".join(" & ".join(row) for row in [PLAIN, *ROWS])
    + "\n\\end{array}$$",
    "text-after.csv": "\n".join(",".join(row) for row in [PLAIN, *ROWS])
    + "\nThis is modified DH, with lengths in mm, angles in degrees",
    "second-table.csv": SAID
    + "\n".join(",".join(row) for row in [PLAIN, *ROWS]).replace("150", "L2")
    + "\n\nSymbol,Value\nL2,150",
    "commented.json": '{"dh": { // the arm\n\t"convention": "modified", "units": {"length": "mm", "angle": "deg"},\n'
    '"a": [0, 40, 150], "alpha": [0, 90, 0], "d": [200, 0, 35], "offset": [0, -90, 0]}}',
    "named.yaml": "mdh:\n  length_unit: mm\n  angle_unit: deg\n  waist: {dh: {a: 0, alpha: 0, d: 200, theta: 0}}\n"
    "  shoulder: {dh: {a: 40, alpha: 90, d: 0, theta: -90}}\n  elbow: {dh: {a: 150, alpha: 0, d: 35, theta: 0}}",
}


@pytest.mark.parametrize("name", SAME_ARM)
def test_one_arm_in_every_form(name, write):
    close(rk.load_robot(write(name, SAME_ARM[name])).fk(Q)[:3, 3], MODIFIED_TIP, 1e-8)


@pytest.mark.parametrize(
    ("name", "text", "warning"),
    [
        ("a.md", SAID + markdown(["α(i-1)", "a(i-1)", "d(i-1)", "θ(i)"]), "taken for a slip"),
        ("a.md", f"# Notes\n{SAID}# Table\n{markdown(PLAIN)}", "line 2: the convention was taken to be modified"),
        (
            "a.md",
            SAID + "|i|α|a|d|θ|\n|-|-|-|-|-|\n|0|0|0|-|-|\n|1|90|40|200|θ1|\n|2|0|150|0|θ2-90|\n|3|-|-|35|θ3|",
            "next row",
        ),
        (
            "a.txt",
            SAID + "# alpha, a, d, theta\ndh = [[0, 0, 200, 0],\n[90, 40, 0, -90],\n[0, 150, 35, 0]]",
            "add columns=",
        ),
    ],
)
def test_a_likely_reading_is_reported(name, text, warning, write):
    _, source = read(write(name, text))
    assert any(warning in each for each in source.warnings), source.warnings
    close(source.robot.fk(Q)[:3, 3], MODIFIED_TIP, 1e-8)


def test_khalils_order_without_his_name_is_a_question(write):
    path = write("a.csv", SAID + "alpha,d,theta,r\n0,1000,q1,5\n")
    with refused("Khalil", 'add columns="..."'):
        rk.load_robot(path)
    close(rk.load_robot(path, columns="alpha a theta d").fk([0]), shift(1, 0, 0.005))
    close(rk.load_robot(path, columns="alpha d theta a").fk([0]), shift(0.005, 0, 1))


def test_several_tables_are_listed_with_what_each_needs(write):
    path = write("a.md", f"# UR5\n{markdown(PLAIN)}\n\n# UR5e\n{SAID}{markdown(PLAIN)}")
    with refused("'UR5', 3 rows), which also needs convention=", "table 2 (line 11, 'UR5e', 3 rows)"):
        rk.load_robot(path)
    close(rk.load_robot(path, table="ur5e").fk(Q)[:3, 3], MODIFIED_TIP, 1e-8)
    with refused("does not say its convention"):
        rk.load_robot(path, table="UR5")
    with refused("fits several"):
        rk.load_robot(path, table="UR")


def test_the_guides_example_gives_no_warning(write):
    text, *_ = re.findall(r"```markdown\n(.*?)```", (DATA.parents[1] / "docs" / "guide.md").read_text(), re.DOTALL)
    assert main(["check", "--strict", str(write("arm.md", text))]) == 0


def workbook(path, edit=lambda sheet: None):
    book = openpyxl.Workbook()
    sheet = book.create_sheet("Modified DH")
    sheet.append([])
    sheet.append([None, "alpha", "a [mm]", "d [mm]", "theta [deg]", None, "Symbol", "Value"])
    for row, more in zip([[0, 0, 200, "q1"], [90, 40.0, 0, "q2-90"], [0, "L2", 35, "q3"]], [["L2", 150], [], []]):
        sheet.append([None, *row, None, *more])
    sheet["B4"].number_format = "0°"
    edit(sheet)
    book.save(path)
    return path


def test_a_spreadsheet(tmp_path, write):
    close(rk.load_robot(workbook(tmp_path / "a.xlsx")).fk(Q)[:3, 3], MODIFIED_TIP, 1e-8)
    uncalculated = workbook(tmp_path / "b.xlsx", lambda sheet: sheet.__setitem__("D3", "=100*2"))
    with refused("line 3", "no stored value"):
        rk.load_robot(uncalculated)
    with zipfile.ZipFile(uncalculated) as old, zipfile.ZipFile(tmp_path / "c.xlsx", "w") as new:
        for part in old.namelist():
            new.writestr(part, re.sub(rb"</f><v\s*(/>|></v>)", b"</f><v>200</v>", old.read(part)))
    close(rk.load_robot(tmp_path / "c.xlsx").fk(Q)[:3, 3], MODIFIED_TIP, 1e-8)
    with refused("not a readable .xlsx"):
        rk.load_robot(write("d.xlsx", b"PK"))


def test_the_option_names_the_columns_below_empty_headings(write):
    path = write("a.yaml", "dh:\n- ['', '', '', '']\n- [1, 0, 2, q1]\n")
    options = {"convention": "standard", "length_unit": "m", "angle_unit": "rad", "columns": "a alpha d theta"}
    close(rk.load_robot(path, **options).fk([0])[:3, 3], [1, 0, 2])
