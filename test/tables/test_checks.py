"""What stands around a table is used, harmless or reported. A good table stays quiet."""

import pytest
from support import refused

from rmc_kinematics.formats.options import Options
from rmc_kinematics.load import read_source

SAID = "Standard DH, in mm and degrees.\n\n"
HEADER = "| i | a | alpha | d | theta |\n|-|-|-|-|-|\n"
WITH_VARIABLES = SAID + HEADER + "|1|30|90|200|θ1|\n|2|340|0|0|θ2|\n|3|160|-90|25|θ3|\n\n"
WITH_NUMBERS = SAID + HEADER + "|1|30|90|200|0|\n|2|340|0|0|0|\n|3|160|-90|25|0|\n\n"
DATA_FILE = "dh:\n  a: [30, 340, 160]\n  alpha: [0, -90, 0]\n  d: [200, 0, 25]\n"
SCRIPT = "a = [30, 340, 160]\nalpha = [0, -90, 0]\nd = [200, 0, 25]\n"
SETTINGS = {"convention": "standard", "length_unit": "mm", "angle_unit": "deg"}


@pytest.fixture
def warnings_of(write):
    def warnings_of(name, text, **options):
        path = write(name, text)
        return [warning.removeprefix(f"{path}: ") for warning in read_source(path, Options(**options)).warnings]

    return warnings_of


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("Here θ2 = q2 - 90°.", "offset"),
        ("with $\\theta_3 = q_3 + \\pi/2$", "offset"),
        ("θ2 = 90° + q2", "offset"),
        ("Joint 2 has an offset of -90°.", "offset"),
        ("The second joint is zero at 90 degrees.", "offset"),
        ("Add 90° to joint 2.", "offset"),
        ("Offsets: [0, -90, 0]", "offsets"),
        ("The joint offsets are 0, -90 and 0 degrees.", "offset"),
        ("θ2 = -q2", "reverse"),
        ("Joints 2 and 3 are reversed.", "reverse"),
        ("θ3 = q3 - q2", "couple"),
        ("θ3 = 0", "a value"),
        ("θ3 is fixed at 90°.", "fixed"),
        ("The last joint is locked.", "fixed"),
        ("Joint 3 is prismatic.", "prismatic"),
        ("第3关节为移动关节", "prismatic"),
        ("Joint 1: ±170°", "limits"),
        ("Tool offset: 120 mm", "tool"),
        ("│ tool │ t = -0.47, -0.093, 0.11; rpy/xyz = 0°, -90°, 0° │", "tool"),
        ("robot.base = SE3(0, 0, 0.4)", "base"),
        ("| Motor | Zero |\n|-|-|\n|1|0|\n|2|-90|\n|3|0|", "offsets"),
        ("The base is 300 mm above the floor.", "base"),
        ("| Joint | Offset |\n|-|-|\n|1|0|\n|2|-90|\n|3|0|", "offsets"),
        ("| Joint | Type |\n|-|-|\n|1|R|\n|2|R|\n|3|P|", "kinds"),
        ("| Joint | Min | Max |\n|-|-|-|\n|1|-170|170|\n|2|-90|90|\n|3|-5|150|", "limits"),
        ("| | J1 | J2 | J3 |\n|-|-|-|-|\n| Direction | 1 | -1 | 1 |", "reverse"),
    ],
)
def test_text_that_bears_on_the_robot_is_reported_with_its_line(text, words, warnings_of):
    warnings = warnings_of("a.md", WITH_VARIABLES + text)
    assert warnings
    assert all(words in warning and warning.startswith(("line 9:", "line 11:")) for warning in warnings), warnings


@pytest.mark.parametrize(
    "text",
    [
        "All joints are revolute. Joint 2 carries most of the load.",
        "For example, θ1 = 30°, θ2 = 45° and θ3 = 0 give the pose below.",
        "At rest, θ2 = 90°.",
        "θ3 = atan2(y, x) - θ2",
        "For a prismatic joint, d would be the variable.",
        "The tool reaches the target within 2 mm.",
        "Joint 1 has a speed of ±170°/s.",
        "| Link | Mass |\n|-|-|\n|1|3.7|\n|2|8.4|\n|3|2.3|",
        "| Joint | Type |\n|-|-|\n|1|R|\n|2|R|\n|3|R|",
        "| Test | x | y |\n|-|-|-|\n|1|10|20|\n|2|30|40|\n|3|50|60|",
        "q_home = [0, 45, -30]",
        "offsets = [0, 0, 0]",
    ],
)
def test_harmless_text_is_not(text, warnings_of):
    assert warnings_of("a.md", WITH_VARIABLES + text) == []


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("This is a SCARA.", "prismatic"),
        ("An RRP arm.", "prismatic"),
        ("The third joint slides.", "prismatic"),
        ("sigma = [0, 0, 1]", "prismatic"),
    ],
)
def test_where_rows_turn_only_by_default_any_sign_of_a_prismatic_joint_counts(text, words, warnings_of):
    (warning,) = warnings_of("a.md", WITH_NUMBERS + text)
    assert words in warning
    assert warnings_of("a.md", WITH_NUMBERS + text, types="RRP") == []


@pytest.mark.parametrize(("name", "start", "sign"), [("a.yaml", DATA_FILE, ":"), ("a.py", SCRIPT, " =")])
@pytest.mark.parametrize(
    ("key", "value", "words"),
    [
        ("encoder_offsets", "[0, -90, 0]", "offsets"),  # the same numbers as the twists, by chance
        ("calibration", "[5, 0, 0]", "offsets"),
        ("joint_signs", "[1, -1, 1]", "reverse"),
        ("joint_types", "['R', 'R', 'P']", "kinds"),
        ("joint_types", "'RRP'", "kinds"),
        ("is_prismatic", "[False, False, True]", "prismatic"),
        ("joint_limits", "[[-1, 1], [-2, 2], [-3, 3]]", "limits"),
        ("tool_offset", "[0, 0, 120]", "tool"),
        ("tool_length", "120", "tool"),
        ("base_height", "300", "base"),
        ("masses", "[3.7, 8.4, 2.3]", None),
        ("max_velocity", "[2, 2, 3]", None),
        ("home", "[0, 45, -30]", None),
        ("encoder_offsets", "[0, 0, 0]", None),
        ("joint_signs", "[1, 1, 1]", None),
        ("joint_types", "'RRR'", None),
    ],
)
def test_a_key_or_a_variable_beside_the_table(name, start, sign, key, value, words, warnings_of):
    warnings = warnings_of(name, f"{start}{key}{sign} {value}\n", **SETTINGS)
    assert len(warnings) == (1 if words else 0), warnings
    assert all(f"'{key}' was not used" in warning and words in warning for warning in warnings)


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("|3|160|-90|25|θ3|", "|3|160|-90|q3|", "this row is short"),
        ("θ3|\n\n", "θ3 + 90|\n\nHere we use θ3 - 90°.", "offset"),
        ("θ3|\n\n", "0|\n\nThis is a SCARA.", "prismatic"),
        (SAID, SAID + "|0|-1|0|0|\n|1|0|0|0|\n|0|0|1|9|\n|0|0|0|1|\n\n", "transform"),
    ],
)
def test_a_table_that_may_mean_something_else(old, new, words, warnings_of):
    (warning,) = warnings_of("a.md", WITH_VARIABLES.replace(old, new))
    assert words in warning


def test_rows_in_two_places_do_not_quietly_become_one_table(write, warnings_of):
    table, row = "a,alpha,d,theta\n1,0,2,0\n", "3,90,4,0\n"
    (warning,) = warnings_of("a.txt", f"{table}\nAnother example follows here\n\n{row}", **SETTINGS)
    assert "line 6: this row follows other text" in warning
    path = write("a.md", f"```\n{table}```\nOr:\n\n```\n{row}{row}```\n")
    assert len(read_source(path, Options(**SETTINGS)).table.rows) == 1


def test_a_first_row_of_symbols_does_not_quietly_become_a_header(warnings_of):
    (warning,) = warnings_of("a.csv", "a1,b1,c1,q1\n9,0,9,q2\n9,0,9,q3\n", **SETTINGS, columns="a alpha d theta")
    assert "line 1: this line was taken for a header" in warning


def test_an_author_called_khalil_does_not_swap_the_lengths(warnings_of):
    with refused("may be Khalil's notation"):
        warnings_of("a.csv", "Measured by Khalil\nr,alpha,d,theta\n1,0,2,q1\n", **SETTINGS)


def test_a_list_that_no_rule_knows_is_reported_if_it_is_among_the_tables_own(warnings_of):
    assert warnings_of("a.yaml", DATA_FILE + "  kappa: [3, 1, 4]\n", **SETTINGS) == [
        "line 5: 'kappa' was not used, and has an entry for each joint"
    ]


@pytest.mark.parametrize(
    ("cell", "words"),
    [("n/a", "'n/a' in column 'd' was read as 0"), ("0 (125)", "the number in brackets"), ("0(L1)", "a factor")],
)
def test_a_cell_that_may_hide_a_value(cell, words, warnings_of):
    (warning,) = warnings_of("a.md", WITH_VARIABLES.replace("|0|0|θ2", f"|0|{cell}|θ2"))
    assert warning.startswith("line 6:")
    assert words in warning


@pytest.mark.parametrize(
    "sentence",
    [
        "The controller takes angles in radians.",
        "The manual uses modified DH.",
        "One could also use modified DH.",
        "Never give lengths in m.",
        "The meshes have their dimensions in m.",
    ],
)
def test_a_sentence_about_something_else_never_settles_a_setting_quietly(sentence, warnings_of):
    text = WITH_VARIABLES.replace(SAID, f"{sentence}\n\n")
    assert warnings_of("a.md", text, **SETTINGS) == []
    setting = "convention" if "DH" in sentence else "angle_unit" if "angles" in sentence else "length_unit"
    (warning,) = warnings_of("a.md", text, **{**SETTINGS, setting: None})
    assert f"may be about something else; to settle it, add {setting}=" in warning
