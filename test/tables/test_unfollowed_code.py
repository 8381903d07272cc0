"""A statement that is not followed refuses the script if it can change the robot, and warns if it only might."""

import numpy as np
import pytest
from support import ROOT, close, dh_matrix, refused

import rmc_kinematics as rk
from rmc_kinematics.formats.options import Options
from rmc_kinematics.load import read_source
from rmc_kinematics.tables.code.reader import MATLAB_LINE

# Each start has three lines, so what a test adds begins on line 4.
STARTS = {
    "links.py": "d = [0.4, 0.0]\nlinks = [RevoluteDH(d=d[0], a=0.1), RevoluteDH(a=0.3)]\nrobot = DHRobot(links)\n",
    "links.m": "L(1) = Link([0 0.4 0.1 0]);\nL(2) = Link([0 0 0.3 0]);\nrobot = SerialLink(L);\n",
    "array.py": "import numpy as np\n# a, alpha, d, theta\ndh = np.array([[0.1, 0, 0.4, 0], [0.3, 0, 0, 0]])\n",
    "array.m": "clear\n% a, alpha, d, theta\ndh = [0.1 0 0.4 0; 0.3 0 0 0];\n",
}
Q = [0.3, 0.2]


@pytest.fixture
def read(write):
    def read(name, more):
        options = {"convention": "standard", "angle_unit": "rad", "columns": "a alpha d theta"}
        given = options if name.startswith("array") else {}
        return read_source(write(name, STARTS[name] + more), Options(length_unit="m", **given))

    return read


def pose_with_offset(offset):
    return dh_matrix("standard", 0.1, 0, 0.4, 0.3) @ dh_matrix("standard", 0.3, 0, 0, 0.2 + offset)


@pytest.mark.parametrize(
    ("name", "more"),
    [
        ("links.py", "robot.links[1].offset = 1"),
        ("links.py", "robot[1].offset += 1"),
        ("links.py", "elbow = links[-1]\nelbow.offset = 1"),
        ("links.py", "first, second = robot.links\nsecond.offset = 1"),
        ("links.py", "def shift(link, by=5):\n    link.offset = by\nshift(links[1], by=1)"),
        ("links.py", "if __name__ == '__main__':\n    links[1].offset = 1"),
        ("links.m", "robot.links(2).offset = 1;"),
        ("links.m", "elbow = L(2); elbow.offset = 1;"),
        ("links.m", "robot.offset = [0 1];"),
        ("links.m", "robot.links(2).offset = 2^3^2 - 63;"),
        ("links.m", "shift(L(2), 1);\nfunction shift(link, by)\n  link.offset = by;\nend"),
        ("links.m", "shift(L(2));\nfunction shift(link, by)\n  if nargin < 2, by = 1; end\n  link.offset = by;\nend"),
        ("array.py", "dh[1, 3] = 1"),
        ("array.py", "row = dh[1]\nrow[3] += 1"),
        ("array.py", "dh[:, 3] = [0, 1]"),
        ("array.m", "dh(2, 4) = 1;"),
        ("array.m", "dh(:, 4) = [0; 1];"),
        ("array.m", "dh(2, 3:4) = dh(1, 1:2) * 0 + [0 1];"),
    ],
)
def test_a_change_that_is_followed(name, more, read):
    source = read(name, more)
    close(source.robot.fk(Q), pose_with_offset(1))
    assert source.warnings == []


@pytest.mark.parametrize(
    ("name", "more"),
    [
        ("links.py", "for link in links: link.offset = 1"),
        ("links.py", "for i in range(2): robot.links[i].a *= 2"),
        ("links.py", "for link, x in zip(robot, d): link.d = x"),
        ("links.py", "if sys.argv[1:]: robot.base = SE3(0, 0, 1)"),
        ("links.py", "robot.links[n].offset = 1"),
        ("links.py", "setattr(links[0], 'offset', 1)"),
        ("links.py", "[setattr(link, name, 1) for link in links]"),
        ("links.py", "list(map(lambda link: setattr(link, 'offset', 1), links))"),
        ("links.py", "change = lambda link: setattr(link, 'offset', 1); change(links[0])"),
        ("links.py", "robot.tool = measure()"),
        ("links.py", "robot.base.t[2] = 1"),
        ("links.py", "robot = DHRobot(links[::-1])"),
        ("links.py", "robot = DHRobot(links + more())"),
        ("links.m", "for i = 1:2, L(i).offset = 1; end"),
        ("links.m", "robot.base(1:3, 4) = [0; 0; 1];"),
        ("links.m", "robot.links(end).offset = 1;"),
        ("links.m", "[L(1:2).offset] = deal(1);"),
        ("links.m", "L(2).(name) = 1;"),
        ("links.m", "if mounted, robot.tool = transl(0, 0, 1); end"),
        ("links.m", "robot = SerialLink(L(1:n));"),
        ("array.py", "dh[:, :2] /= 1000"),
        ("array.py", "for row in dh: row[3] = 1"),
        ("array.py", "view = dh.T; view[3] = 1"),
        ("array.py", "dh = np.vstack([dh, [0, 0, 1, 0]])"),
        ("array.py", "dh = calibrate(dh)"),
        ("array.m", "dh(:, [1 3]) = dh(:, [1 3]) / 1000;"),
        ("array.m", "for i = 1:2, dh(i, 4) = 1; end"),
        ("array.m", "dh(end + 1, :) = [0 0 1 0];"),
        ("array.m", "dh = calibrate(dh);"),
    ],
)
def test_a_change_that_is_not_followed_is_refused_by_its_line(name, more, read):
    with refused("line 4:", "without running", "Run the script"):
        read(name, more)


@pytest.mark.parametrize(
    ("name", "more"),
    [
        ("links.py", "calibrate(robot)"),
        ("links.py", "configure_robot(robot)"),
        ("links.py", "links[1].ofset = 1"),
        ("links.m", "L(2).Offset = 1;"),
        ("links.py", "helper.adjust(links[0])"),
        ("links.py", "exec(open('more.py').read())"),
        ("links.py", "def later(): robot.links[1].offset = 1"),
        ("links.py", "links[1].flip = True"),
        ("links.m", "calibrate(robot);"),
        ("links.m", "set_offsets"),
        ("links.m", "eval(text);"),
        ("array.py", "scale(dh)"),
        ("array.m", "load('more.mat');"),
    ],
)
def test_what_only_might_change_the_robot_gives_a_warning(name, more, read):
    source = read(name, more)
    close(source.robot.fk(Q), pose_with_offset(0))
    (warning,) = source.warnings
    assert "line 4:" in warning


@pytest.mark.parametrize(
    ("name", "more"),
    [
        ("links.py", "for q in path:\n    print(robot.fkine(q))\n    robot.q = q\nrobot.plot(path)"),
        ("links.py", "for link in links: link.m = 2"),
        ("links.py", "d[0] = 9\nlinks.append(RevoluteDH(a=9))"),
        ("links.m", "for i = 1:9\n  T = robot.fkine([i 0]); plot(robot, [i 0]); L(1).m = i;\nend\nhold on"),
        ("array.py", "copy = dh.copy()\ncopy[0, 0] = 9\nT = forward(dh, q)\nprint(dh)"),
        ("array.m", "other = dh; other(1, 1) = 9; show(dh); T = forward(dh, q);"),
    ],
)
def test_what_cannot_change_it_is_passed_over(name, more, read):
    source = read(name, more)
    close(source.robot.fk(Q), pose_with_offset(0))
    assert source.warnings == []


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a.py", "one = RevoluteDH(a=1)\ntwo = RevoluteDH(a=2)\nrobot = DHRobot([one, two, *other.links])"),
        ("a.py", "one = RevoluteDH(a=1)\ntwo = RevoluteDH(a=2)\nrobot = assemble(two, one)"),
        ("a.m", "one = Link('a', 1);\ntwo = Link('a', 2);\nrobot = SerialLink([other.links, one, two]);"),
        ("a.m", "one = Link('a', 1);\ntwo = Link('a', 2);\nrobot = two + one;"),
    ],
)
def test_loose_links_are_no_robot_when_the_call_that_assembles_them_is_unread(name, text, write):
    with refused("line 3:", "without running"):
        rk.load_robot(write(name, text), length_unit="m")


@pytest.mark.parametrize(
    ("name", "text", "way_out"),
    [
        ("a.py", "robot = DHRobot(read_links())", "rk.robot_from_toolbox(robot)"),
        ("a.m", "robot = SerialLink(read_links());", "x = robot.links(k)"),
        ("a.py", "dh = read_table()", "rk.robot_from_dh("),
        ("a.m", "x = [1 2 3];", "writematrix(dh, 'arm.csv')"),
    ],
)
def test_a_refusal_gives_the_way_out_that_fits_the_script(name, text, way_out, write):
    with refused(way_out):
        rk.load_robot(write(name, text))


@pytest.mark.parametrize(
    ("link", "convention", "offset", "words"),
    [
        ("Link([0 0.4 0.1 1], 'Modified')", "standard", 0, "does not take 'Modified'"),
        ("Link([0 0.4 0.1 1], 'offset', 0.5)", "standard", 0, "'offset' is ignored after a vector"),
        ("Link([0 0.4 0.1 1], 'prismatic')", "standard", 0, "'prismatic' is ignored after a vector"),
        ("Link([0.5 0.4 0.1 1], 'modified')", "modified", 0, "replaces this theta"),
        ("Link('d', 0.4, 'a', 0.1, 'Alpha', 1, 'offset', 0.5)", "standard", 0.5, "does not take 'Alpha'"),
    ],
)
def test_where_link_m_does_not_do_what_its_author_meant(link, convention, offset, words, write):
    with pytest.warns(rk.KinematicsWarning, match=words):
        robot = rk.load_robot(write("a.m", f"robot = SerialLink({link});"), length_unit="m")
    close(robot.fk([0.3]), dh_matrix(convention, 0.1, 1, 0.4, 0.3 + offset))


def test_limits_that_are_set_row_by_row(read):
    robot = read("links.m", "robot.qlim(2, 1:2) = [-90 45] * pi/180;").robot
    close(robot.limits, [[-np.inf, np.inf], [-np.pi / 2, np.pi / 4]])


def test_a_tool_that_is_written_as_a_matrix(read):
    tool = [[0, 0, 1, 0.2], [-1, 0, 0, 0], [0, -1, 0, 0.1], [0, 0, 0, 1]]
    close(read("links.py", f"robot.tool = SE3({tool})").robot.fk(Q), pose_with_offset(0) @ tool)
    with refused("line 4:", "the tool"):
        read("links.m", "robot.tool = [0 0 2 0; 0 1 0 0; -1 0 0 0; 0 0 0 1];")


def test_the_manual_shows_the_same_matlab_line_as_the_refusal():
    assert MATLAB_LINE in (ROOT / "docs" / "scripts.md").read_text()


def test_an_option_that_link_m_rejects_is_refused(write):
    with refused("line 1:", "'alfa'"):
        rk.load_robot(write("a.m", "robot = SerialLink(Link('a', 1, 'alfa', 1));"), length_unit="m")


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a.m", "q1 = 0.7; q2 = pi/2;\ndh = [0.1 0 0.4 q1; 0.3 0 0 q2+1];"),
        ("a.m", "theta1 = 0; theta2 = Inf;\ndh = [0.1 0 0.4 theta1; 0.3 0 0 theta2+1];"),
        ("a.m", "q = [0.7 1.1];\ndh = [0.1 0 0.4 q(1); 0.3 0 0 q(2)+1];"),
        ("a.py", "theta1, theta2 = np.radians([40, 25])\ndh = [[0.1, 0, 0.4, theta1], [0.3, 0, 0, theta2 + 1]]"),
        ("a.py", "def fk(q):\n    dh = [[0.1, 0, 0.4, q[0]], [0.3, 0, 0, q[1] + 1]]\nfk([0.7, 1.1])"),
    ],
)
def test_a_joint_variable_stays_one_when_it_is_given_a_pose_to_try(name, text, write):
    source = read_source(write(name, text), Options("standard", "m", "rad", columns="a alpha d theta"))
    close(source.robot.fk(Q), pose_with_offset(1))
    assert source.warnings == []


def test_a_geared_joint_is_not_taken_for_a_conversion_of_units(write):
    with refused("scales its joint variable"):
        rk.load_robot(write("a.m", "dh = [1 0 0 q1; 1 0 0 q2/10];"), "standard", "m", columns="a alpha d theta")


def test_a_change_to_a_table_that_was_stacked_from_arrays_is_reported(write):
    text = "a = [1, 2]\nalpha = [0, 0]\nd = [0, 3]\ndh = np.column_stack([a, alpha, d])\ndh[1, 0] = 5"
    with pytest.warns(rk.KinematicsWarning, match="line 5: `dh` could not be read"):
        rk.load_robot(write("a.py", text), "standard", "m")


def test_one_function_that_makes_a_robot_in_each_convention_gives_two(write):
    text = "def make(Link):\n    return DHRobot([Link(a=1)])\none, other = make(RevoluteDH), make(RevoluteMDH)"
    with refused("2 DH tables"):
        rk.load_robot(write("a.py", "from roboticstoolbox import RevoluteDH, RevoluteMDH\n" + text), length_unit="m")


@pytest.mark.parametrize("name", ["d1", "theta1", "t1", "q1"])
def test_in_a_toolbox_link_every_name_with_a_value_is_a_constant(name, write):
    text = f"{name} = 2; robot = SerialLink([Link([0 0 0 0 1 {name}+1]), Link([0 0 1 0 0 {name}])]);"
    close(rk.load_robot(write("a.m", text), length_unit="m").fk([0, 0]), dh_matrix("standard", 1, 0, 3, 2))


def test_offsets_in_a_theta_that_is_replaced_are_reported(write):
    text = "a = [1 2]; alpha = [0 0]; d = [0 3]; theta = [0 -90];\ntheta = subs(q, q, theta + q);"
    with pytest.warns(rk.KinematicsWarning, match="line 2: `theta` is replaced"):
        rk.load_robot(write("a.m", text), "standard", "m", "deg")


@pytest.mark.parametrize("text", ["th2 = pi/2; L = Link([th2 0 1 0]);", "a1 = 5; L = Link([0 a1 0 0 1]);"])
def test_a_named_constant_that_the_joints_value_replaces_is_reported(text, write):
    with pytest.warns(rk.KinematicsWarning, match="the joint's value replaces"):
        rk.load_robot(write("a.m", text), length_unit="m")


def test_a_comment_never_converts_a_unit_again(write):
    text = "# standard DH, lengths in mm, angles in degrees\na = np.array([100, 300]) / 1000\nd = [0.4, 0]\n"
    path = write("a.py", text + "alpha = np.deg2rad([0, 90])\n")
    with refused("does not say its length unit"):
        rk.load_robot(path, "standard")
    expected = dh_matrix("standard", 0.1, 0, 0.4, 0.3) @ dh_matrix("standard", 0.3, np.pi / 2, 0, 0.2)
    close(rk.load_robot(path, "standard", "m").fk(Q), expected)
