"""`rmc calibrate` and `rmc fk --from`: files as people have them, and the robot that is written back."""

import io
import json
import re
import xml.etree.ElementTree as xml
from dataclasses import replace

import numpy as np
import pytest
import yaml
from scipy.spatial.transform import Rotation
from support import DATA, GRIPPER, ROOT, close, configurations, dh_matrix, pose_of, shift, turn
from support.simulated_arm import ARMS, mean_distance, with_noise

import rmc_kinematics as rk
from rmc_kinematics.cli import calibrate
from rmc_kinematics.cli.main import main
from rmc_kinematics.formats.measurements import sheet

UR5E = replace(ARMS["ur5e"], world_T_base=turn("z", np.pi))
NAMES = rk.load_robot("ur5e").joint_names
MOUNTED = UR5E.mounted(np.random.default_rng(0))
Q = MOUNTED.configurations(np.random.default_rng(1), 10)
POSES = MOUNTED.poses(Q)
XYZ, ROTATIONS = POSES[:, :3, 3], Rotation.from_matrix(POSES[:, :3, :3])
NUMBERED = "J1,J2,J3,J4,J5,J6"


def text_of(header, *blocks, delimiter=","):
    rows = [delimiter.join(f"{value:.8f}" for value in row) for row in np.column_stack(blocks)]
    return "\n".join([header, *rows] if header else rows) + "\n"


def pose_text(q, poses, header=NUMBERED):
    return text_of(f"{header},x,y,z,qx,qy,qz,qw", q, poses[:, :3, 3], Rotation.from_matrix(poses[:, :3, :3]).as_quat())


PLAIN = pose_text(Q, POSES)


@pytest.fixture
def rmc(capsys):
    def rmc(*words, status=0):
        assert main(list(map(str, words))) == status
        printed = capsys.readouterr()
        return printed.out if status == 0 else printed.err

    return rmc


def check_is_read_rightly(report, has_rotation=True):
    assert (report["slips"], report["outliers"]) == ([], [])
    assert report["error_after"] < 1e-6
    close(report["world_T_base"], MOUNTED.world_T_base @ turn("z", np.pi), 1e-6)
    columns = slice(0, 4) if has_rotation else slice(3, 4)
    close(np.array(report["tip_T_marker"])[:, columns], MOUNTED.tip_T_marker[:, columns], 1e-6)


def euler(order):
    return ROTATIONS.as_euler(order, degrees=True)


INVERSE = np.linalg.inv(POSES)
FILES = {
    "plain": (PLAIN, "a quaternion in the order x y z w"),
    "kuka": (
        text_of("A1,A2,A3,A4,A5,A6,X,Y,Z,A,B,C", np.degrees(Q), 1000 * XYZ, euler("ZYX")),
        "joints in deg; positions in mm; Euler angles rzyx",
    ),
    "fanuc": (
        text_of(
            "X\tY\tZ\tW\tP\tR\t" + NUMBERED.replace(",", "\t"), 1000 * XYZ, euler("xyz"), np.degrees(Q), delimiter="\t"
        ),
        "sxyz",
    ),
    "kawasaki": (
        text_of("JT1 JT2 JT3 JT4 JT5 JT6 X Y Z O A T", np.degrees(Q), XYZ / 0.0254, euler("ZYZ"), delimiter="  "),
        "positions in in",
    ),
    "abb": (text_of(f"{NUMBERED},x,y,z,q1,q2,q3,q4", Q, 100 * XYZ, np.roll(ROTATIONS.as_quat(), 1, axis=1)), "w x y z"),
    "rtde": (
        text_of(
            " ".join(f"actual_{name}_{k}" for name in ("q", "TCP_pose") for k in range(6)),
            Q,
            XYZ,
            ROTATIONS.as_rotvec(),
            delimiter=" ",
        ),
        "a rotation vector in rad",
    ),
    "mislabelled quaternion": (
        text_of(f"{NUMBERED},x,y,z,qx,qy,qz,qw", Q, XYZ, np.roll(ROTATIONS.as_quat(), 1, axis=1)),
        "w x y z",
    ),
    "by name, in any order": (
        text_of(
            ",".join(["yaw", "pitch", "roll", *NAMES[::-1], "z", "y", "x"]),
            ROTATIONS.as_euler("ZYX"),
            Q[:, ::-1],
            XYZ[:, ::-1],
        ),
        "sxyz",
    ),
    "ros": (
        text_of(
            ",".join(
                [
                    *(f"/joint_states/{name}/position" for name in NAMES),
                    *(f"pose.position.{k}" for k in "xyz"),
                    *(f"pose.orientation.{k}" for k in "xyzw"),
                ]
            ),
            Q,
            XYZ,
            ROTATIONS.as_quat(),
        ),
        "x y z w",
    ),
    "units": (
        text_of(
            "q1 (deg),q2 (deg),q3 (rad),q4 (°),q5_deg,q6 [deg],x,y,z in mm,rx,ry,rz",
            np.degrees(Q[:, :2]),
            Q[:, 2],
            np.degrees(Q[:, 3:]),
            1000 * XYZ,
            euler("XYZ"),
        ),
        "rxyz",
    ),
    "inverse": (pose_text(Q, INVERSE), "the inverse of ours"),
    "matrix": (
        text_of(NUMBERED + "".join(f",T{i}{j}" for i in "1234" for j in "1234"), Q, POSES.reshape(-1, 16)),
        "a 4x4 matrix",
    ),
    "matrix by columns": (
        text_of(NUMBERED + "".join(f",O_T_EE_{k}" for k in range(16)), Q, POSES.transpose(0, 2, 1).reshape(-1, 16)),
        "a 4x4 matrix",
    ),
    "three rows of a matrix": (
        text_of(NUMBERED + "".join(f",T{i}{j}" for i in "123" for j in "1234"), Q, POSES[:, :3].reshape(-1, 12)),
        "a 3x4 matrix",
    ),
    "matrix with no header": (text_of("", Q, POSES.reshape(-1, 16)), "There is no header"),
    "rotation matrix": (
        text_of(
            f"{NUMBERED},tx,ty,tz" + "".join(f",r{i}{j}" for i in "123" for j in "123"),
            Q,
            XYZ,
            POSES[:, :3, :3].reshape(-1, 9),
        ),
        "row by row",
    ),
    "tracker": (
        text_of(
            "Timestamp;Goal x;Goal y;Goal z;"
            + ";".join(
                [*NAMES, *(f"measurement_{k}" for k in ("x", "y", "z", "std_x", "std_y", "std_z", "rx", "ry", "rz"))]
            ),
            Q[:, :4],
            Q,
            1000 * XYZ,
            0 * XYZ,
            euler("XYZ"),
            delimiter=";",
        ).replace(".", ","),
        "the columns of 'measurement' were measured, and not those of goal",
    ),
    "titles and notes": (
        "Cell 4, March\n\n# " + PLAIN.replace("\n", "\nrad,rad,rad,rad,rad,rad,m,m,m\n", 1) + "\nend of run\n",
        "no samples: 16",
    ),
    "markdown": (
        "".join(f"| {line.replace(',', ' | ')} |\n" for line in PLAIN.replace("\n", "\n---,---\n", 1).splitlines()),
        "x y z w",
    ),
}


# These give the search the same quaternions or matrices as "plain" or "matrix", so it would only be repeated.
ONLY_SPELT_DIFFERENTLY = (
    "ros",
    "titles and notes",
    "markdown",
    "matrix by columns",
    "three rows of a matrix",
    "matrix with no header",
)


@pytest.mark.parametrize("name", FILES)
def test_files_as_people_have_them(name, rmc, write, request):
    if name in ONLY_SPELT_DIFFERENTLY:
        request.getfixturevalue("no_slip_search")
    text, words = FILES[name]
    report = json.loads(rmc("calibrate", "ur5e", write("a.csv", text), "--json", "--fit", "frames"))
    check_is_read_rightly(report)
    assert words in report["message"]


@pytest.mark.parametrize(
    ("header", "blocks", "unused"),
    [
        (f"t,{NUMBERED},X,Y,Z,O,A,T", [np.arange(10), Q, XYZ, euler("ZYZ")], "t"),
        (f"{NUMBERED},X,Y,Z,O,A,T,t", [Q, XYZ, euler("ZYZ"), np.arange(10)], "t"),
        ("q1,q2,q3,q4,q5,q6,q7,q8,q9,x,y,z", [Q, np.zeros((10, 3)), XYZ], "q7, q8, q9"),
    ],
)
def test_a_time_and_further_joints_are_no_rotation(header, blocks, unused, rmc, write, no_slip_search):
    report = json.loads(rmc("calibrate", "ur5e", write("a.csv", text_of(header, *blocks)), "--json", "--fit", "frames"))
    check_is_read_rightly(report, has_rotation=unused == "t")
    assert f"Columns not used: {unused}." in report["message"]


def test_every_euler_code_is_found(rmc, write, no_slip_search):
    for order in ("XZY", "yxz", "zxy", "ZXZ", "yzy", "XYX"):
        path = write("a.csv", text_of(f"{NUMBERED},x,y,z,alpha,beta,gamma", Q, XYZ, euler(order)).encode("utf-16"))
        report = json.loads(rmc("calibrate", "ur5e", path, "--json", "--fit", "frames"))
        check_is_read_rightly(report)
        assert f"Euler angles {'r' if order.isupper() else 's'}{order.lower()}" in report["message"]


def test_options_settle_what_the_evidence_cannot(rmc, write):
    path = write("a.csv", text_of("a,b,c,d,e,f,x1,y1,z1,x2,y2,z2", Q, XYZ[::-1], XYZ))
    assert "no column for shoulder_pan_joint" in rmc("calibrate", "ur5e", path, status=2)
    header = ["--header", f"{NUMBERED},x1,y1,z1,x2,y2,z2"]
    assert "--measured: 1, 2" in rmc("calibrate", "ur5e", path, *header, status=2)
    check_is_read_rightly(json.loads(rmc("calibrate", "ur5e", path, *header, "--measured", "2", "--json")), False)


def test_outliers_and_gaps_are_named_by_line(rmc, write):
    lines = PLAIN.splitlines()
    lines[3] = ",".join(lines[3].split(",")[:6] + lines[4].split(",")[6:])
    lines[6] = ",".join(lines[6].split(",")[:6] + ["nan"] * 7)
    lines[8] = "#DIV/0!" + lines[8][lines[8].index(",") :]
    printed = rmc("calibrate", "ur5e", write("a.csv", "\n".join(["My title", "", *lines])))
    assert "outliers, and not counted in the errors: line 6." in printed
    assert "they lack a number: 9, 11." in printed


def test_touches_in_a_file_for_each_point_or_with_labels(rmc, write, rng):
    robot, by_point = rk.load_robot("ur5e"), []
    for y in (0.0, 0.05):
        goals = rk.make_pose([0.4, y, 0.3], rotvec=rng.normal(0, 0.5, (6, 3))) @ shift(z=-0.1)
        by_point.append(robot.ik_batch(goals).nearest)
    files = [write(f"hole_{k}.csv", text_of("", np.degrees(q))) for k, q in enumerate(by_point)]
    labelled = write("all.csv", text_of(f"point,{NUMBERED}", np.repeat([1, 2], 6), np.vstack(by_point)))
    for paths in (files, [labelled]):
        report = json.loads(rmc("calibrate", "ur5e", *paths, "--spacing", "0.05", "--json"))
        close(report["tip_T_marker"], shift(z=0.1), 1e-6)
        assert "touches of 2 fixed points" in report["message"]
    assert "pairs of points" in rmc("calibrate", "ur5e", files[0], "--spacing", "0.05", status=2)
    assert "given twice" in rmc("calibrate", "ur5e", files[0], files[0], status=2)
    assert "must be alike" in rmc("calibrate", "ur5e", files[0], write("a.csv", PLAIN), status=2)


def with_line(number, change):
    lines = PLAIN.splitlines()
    lines[number - 1] = change(lines[number - 1])
    return "\n".join(lines)


@pytest.mark.parametrize(
    ("text", "options", "words"),
    [
        ("", [], "no rows of numbers"),
        (with_line(4, lambda line: "1.2.3" + line[line.index(",") :]), [], "line 4, column 'J1': cannot read"),
        (with_line(4, lambda line: line + ",5"), [], "line 4: it has 14 cells"),
        (with_line(5, lambda line: line.rpartition(",")[0] + ",7"), [], "line 5: its quaternion's length is not 1"),
        (with_line(4, lambda line: "(1.5)" + line[line.index(",") :]), [], "a negative number by brackets"),
        (with_line(4, lambda line: "90 deg" + line[line.index(",") :]), [], "differ in their units: deg, none"),
        (with_line(6, lambda _: "J6,J5,J4,J3,J2,J1,x,y,z,qx,qy,qz,qw"), [], "line 6: it is no sample"),
        (text_of(f"{NUMBERED},goal_x,goal_y,goal_z", Q, XYZ), [], "commanded and not measured"),
        (text_of(f"{NUMBERED},east,north,up", Q[:5], XYZ[:5]), [], "Columns not used: east, north, up"),
        (text_of(f"{NUMBERED},spread (mm)²,J²", Q[:3], XYZ[:3, :2]), [], "Columns not used: spread (mm)², J²"),
        (PLAIN.replace("qw", "quality"), [], "no column for w"),
        (PLAIN.replace("J6", "gripper"), [], "no column for shoulder_pan_joint"),
        (PLAIN.replace(",z,", ",height,"), [], "only some of the columns x, y and z"),
        (PLAIN.replace("x,", "x (deg),", 1), [], "'x (deg)' is in deg"),
        (PLAIN.replace("x,", "x (mm),", 1), ["--position-unit", "m"], "is in mm, where m is expected"),
        ("J1 (rad),J2,J3,J4,J5,J6\n9 deg,0,0,0,0,0", [], "'J1 (rad)' is in deg, where rad is expected"),
        ("J1 (deg),J2,J3,J4,J5,J6\n9 rad,0,0,0,0,0", [], "'J1 (deg)' is in rad, where deg is expected"),
        (PLAIN, ["--rotation", "rzyx"], "for a quaternion"),
        (PLAIN, ["--joint-unit", "grad"], "--joint-unit takes"),
        (PLAIN, ["--spacing", "0.05"], "--spacing goes with touches"),
        (PLAIN, ["--measured", "camera"], "unknown set of pose columns"),
        (text_of("", Q, Q[:, 0]), [], "7 columns and no header"),
        ("\n".join(PLAIN.splitlines()[:4]), [], "too few samples"),
        ("\n".join(PLAIN.splitlines()[:6]), ["--direction", "inverse"], "no reading fits"),
    ],
)
def test_bad_files(text, options, words, rmc, write):
    assert words in rmc("calibrate", "ur5e", write("a.csv", text), *options, status=2)


def test_the_limit_on_rows(rmc, write, monkeypatch):
    monkeypatch.setattr(sheet, "MAX_SAMPLES", 9)
    assert "line 11: it has more than 9 rows, which is the limit" in rmc(
        "calibrate", "ur5e", write("a.csv", PLAIN), status=2
    )


def real_arm(rng):
    """Built with small errors. Its fourth joint turns the other way, and its third adds the angle of the second."""
    wiring = np.diag([1.0, 1, 1, -1, 1, 1])
    wiring[2, 1] = 1
    return replace(UR5E, wiring=wiring).as_built(rng).mounted(rng)


def calibrated(robot, output, real, rmc, write, rng):
    # With more than 30 configurations, a cross-validation has five folds and not ten.
    q = real.configurations(rng, 31)
    path = write("a.csv", pose_text(q, with_noise(real.poses(q), rng, 1e-5, 1e-5)))
    report = json.loads(rmc("calibrate", robot, path, "-o", output, "--json"))
    result, q = rk.load_robot(output), real.configurations(rng, 20)
    assert mean_distance(report["world_T_base"] @ result.fk(q, "marker"), real.poses(q)) < 3e-5
    assert (result.joint_names, result.tip, result.base_frame) == (NAMES, "tool0", "base_link")
    solution = result.ik(result.fk(q[0]), q[0] + 0.05)
    close(solution.solutions[0], q[0], 1e-6)
    return result


def test_a_table_keeps_its_rows_and_gets_beta(rmc, write, rng, tmp_path):
    output, real = tmp_path / "out.yaml", UR5E.as_built(rng).mounted(rng)
    robot = calibrated("ur5e", output, real, rmc, write, rng)
    written, original = (yaml.safe_load(path.read_text()) for path in (output, ROOT / "config/robots/ur5e.yaml"))
    assert (written["convention"], written["angle_unit"], written["base"]["rpy"]) == ("standard", "deg", [0, 0, 180])
    assert ["beta" in row for row in written["joints"]] == [False, True, True, False, False, False]
    for row, before in zip(written["joints"], original["joints"], strict=True):
        assert all(row[key] == before[key] for key in ("name", "frame", "limits", "velocity"))
        assert abs(row["d"] - before["d"]) < 0.01
    assert np.abs(robot.dh_table("standard").d).max() < 10
    # A second calibration replaces the marker.
    assert calibrated(output, tmp_path / "again.yaml", real, rmc, write, rng).frames == robot.frames


@pytest.mark.parametrize("convention", ["modified", "standard"])
def test_a_coupling_becomes_a_mimic_row(convention, rmc, write, rng, tmp_path):
    rk.convert_robot("ur5e", tmp_path / "in.yaml", convention=convention)
    calibrated(tmp_path / "in.yaml", tmp_path / "out.yaml", real_arm(rng), rmc, write, rng)
    rows = yaml.safe_load((tmp_path / "out.yaml").read_text())["joints"]
    assert [row["mimic"]["joint"] for row in rows if "mimic" in row] == ["shoulder_lift_joint"]
    assert [row["name"] for row in rows if "direction" in row] == ["wrist_1_joint"]


@pytest.mark.parametrize("has_slips", [False, True])
def test_a_urdf_changes_only_in_its_origins(has_slips, rmc, write, rng, tmp_path):
    rk.convert_robot("ur5e", tmp_path / "plain.urdf")
    extras = '<!-- größe </robot> --><gazebo reference="tool0"><mu1>0.2</mu1></gazebo>\n</robot>\n<!-- </robot> -->'
    text = (tmp_path / "plain.urdf").read_text().replace("</robot>", extras)
    # A joint need not have an origin.
    text = re.sub(r'(<child link="link_2_axis" />\s*)<origin [^>]*>', r"\1", text)
    real = real_arm(rng) if has_slips else UR5E.as_built(rng).mounted(rng)
    calibrated(write("in.urdf", text), tmp_path / "out.urdf", real, rmc, write, rng)
    written = (tmp_path / "out.urdf").read_text()
    assert "<!-- größe </robot> -->" in written
    changed = set()
    for before, after in zip(xml.fromstring(text), xml.fromstring(written)):
        assert before.attrib == after.attrib
        parts = [{xml.tostring(part).strip(): part.tag for part in element} for element in (before, after)]
        changed |= {(before.tag, tag) for part, tag in parts[1].items() if part not in parts[0]}
    assert changed == {("joint", tag) for tag in (["origin", "axis", "child"] if has_slips else ["origin"])}


def test_a_branched_urdf_can_be_written_as_yaml(rmc, write, rng, tmp_path):
    path = write("a.urdf", GRIPPER)
    robot = rk.load_robot(path)
    q = configurations(robot, rng, 8)
    poses = robot.fk(q) @ shift(z=0.1)
    samples = write("a.csv", pose_text(q, poses, ",".join(robot.joint_names)))
    assert "left_tip" in rmc("calibrate", path, samples, "-o", tmp_path / "out.yaml")
    close(rk.load_robot(tmp_path / "out.yaml").fk(q[:, :3], "marker"), poses, 1e-7)


def test_nothing_is_overwritten(rmc, write, tmp_path):
    robot, samples = write("arm.yaml", (ROOT / "config/robots/ur5e.yaml").read_text()), write("a.csv", PLAIN)
    (tmp_path / "link.yaml").symlink_to(robot)
    for output in (robot, tmp_path / "link.yaml", samples):
        assert "is an input" in rmc("calibrate", robot, samples, "-o", output, "--force", status=2)
    assert "only with --force" in rmc("calibrate", robot, samples, "-o", write("old.yaml", "mine"), status=2)
    assert "write .yaml or .urdf" in rmc("calibrate", robot, samples, "-o", tmp_path / "new.csv", status=2)
    assert (tmp_path / "old.yaml").read_text() == "mine"


def test_the_plot_the_static_transform_and_the_progress(write, tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(calibrate, "_SECONDS_BEFORE_PROGRESS", 0.0)
    assert main(["calibrate", "ur5e", str(write("a.csv", PLAIN)), "--plot", str(tmp_path / "a.svg")]) == 0
    printed = capsys.readouterr()
    assert printed.err == "looking for 1 slip ...\n"
    values = [float(number) for number in re.findall(r"--q?[xyzw] (\S+)", printed.out)]
    close(pose_of(values[:3], values[3:]), MOUNTED.world_T_base @ turn("z", np.pi), 1e-6)
    assert all(f"{when}: mean" in (tmp_path / "a.svg").read_text() for when in ("before", "after"))


@pytest.mark.parametrize(
    ("text", "options"),
    [
        (text_of("", Q), []),
        (text_of("time;" + ";".join(NAMES[::-1]), Q[:, 0], Q[:, ::-1], delimiter=";").replace(".", ","), []),
        (text_of(NUMBERED, np.degrees(Q)), ["--degrees"]),
        (text_of(",".join(f"q{k} [deg]" for k in range(6)), np.degrees(Q)), []),
    ],
)
def test_fk_of_a_log(text, options, rmc, write):
    printed = rmc("fk", "ur5e", "--from", write("log.csv", text), *options)
    assert printed.startswith("x,y,z,qx,qy,qz,qw\n")
    rows = np.loadtxt(io.StringIO(printed), delimiter=",", skiprows=1)
    close(np.array([pose_of(row[:3], row[3:]) for row in rows]), UR5E.poses(Q), 1e-7)


def test_fk_of_a_log_refuses_gaps_and_needs_only_the_joints_that_move_the_frame(rmc, write):
    path = write("log.csv", "J1,J2\n0,0\n0.5,\n")
    assert "has no value for shoulder_lift_joint" in rmc("fk", "ur5e", "--from", path, "--frame", "link_2", status=2)
    assert len(json.loads(rmc("fk", "ur5e", "--from", path, "--frame", "link_1", "--json"))["matrix"]) == 2
    assert "either the joint values" in rmc("fk", "ur5e", status=2)


@pytest.mark.parametrize(
    "text", ["J1 J2 J3 J4 time\n1 2 4 9\n1 2 3 4 10\n1 2 3 4 11", "J1,J2,J3,J4\n1,,,\n1,2,3,4\n1,2,3,4"]
)
def test_a_short_row_is_neither_shifted_nor_lost(text, rmc, write):
    assert "line 2: it is short of a cell" in rmc("fk", "scara", "--from", write("log.csv", text), status=2)


def test_the_frozen_file_with_beta_and_frames(rmc, tmp_path):
    path, q = DATA / "format-1" / "calibrated.yaml", [0.3, -0.8]
    first = dh_matrix("standard", 0.4, np.radians(0.2), 0.1, q[0]) @ turn("y", np.radians(-0.5))
    marker = (
        first @ dh_matrix("standard", 0.3, 0, 0, q[1]) @ shift(z=0.05) @ shift(0.01, 0.02, 0.03) @ turn("z", np.pi / 2)
    )
    assert rk.load_robot(path).tip == "tool0"
    close(rk.load_robot(path).fk(q, "marker"), marker)
    symbolic = rk.symbolic_fk(path, frame="marker")
    close(np.array(symbolic.subs({"q1": q[0], "q2": q[1]}).evalf(), dtype=float), marker, 1e-12)
    assert "beta [deg]" in rmc("check", path)
    for name, convention in (("a.yaml", "standard"), ("b.yaml", "modified"), ("c.urdf", "modified")):
        rk.convert_robot(path, tmp_path / name, convention=convention)
        close(rk.load_robot(tmp_path / name).fk(q, "marker"), marker, 1e-9)
    # A plain table ends at the tip, and says that the marker is not in it.
    assert "marker" in rmc("convert", path, tmp_path / "d.csv")
    close(rk.load_robot(tmp_path / "d.csv").fk(q), rk.load_robot(path).fk(q), 1e-9)
