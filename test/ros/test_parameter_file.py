"""Launch arguments over a parameter file. The real node is the judge of which one wins."""

import pytest
import yaml
from support import refused

from rmc_kinematics.ros.launching.parameter_file import overrides, overriding_text, read_sections

DUMP = {"robot": "arm.csv", "robot_description": "<robot/>", "values": "L1=3", "frame_prefix": "a_", "publish_tf": True}


@pytest.mark.parametrize(
    ("keys", "applies"),
    [
        (["/cell/rmc_kinematics"], True),
        (["cell/rmc_kinematics"], True),
        (["/cell", "rmc_kinematics"], True),
        (["/**"], True),
        (["/**/rmc_kinematics"], True),
        (["/*/rmc_kinematics"], True),
        (["/rmc_kinematics"], False),
        (["/*"], False),
    ],
)
def test_arguments_win_under_every_name_for_the_node(keys, applies, rig, write):
    tree = {"ros__parameters": {"frame_prefix": "file_", "tip": "link_5"}}
    for key in reversed(keys):
        tree = {key: tree}
    file = write("a.yaml", yaml.safe_dump(tree))
    sections = read_sections(file, "/cell/rmc_kinematics")
    assert bool(sections) == applies
    arguments = write("b.yaml", overriding_text({"robot": "ur5e", "frame_prefix": "1e3"}, sections))
    node = rig.launch("-r", "__ns:=/cell", "--params-file", file, "--params-file", arguments)
    rig.wait(lambda: "ready" in node.log)
    assert f"1e3base_link to 1e3{'link_5' if applies else 'tool0'}" in node.log


@pytest.mark.parametrize(
    ("arguments", "outdated"),
    [
        ({}, {}),
        ({"frame_prefix": "b_"}, {"robot_description": ""}),
        ({"robot": "arm.csv"}, {"robot_description": ""}),
        ({"robot": "ur5e"}, {"robot_description": "", "values": ""}),
        ({"description_topic": "a"}, {"robot": "", "robot_description": "", "values": "", "publish_tf": False}),
    ],
)
def test_what_an_argument_outdates_in_a_dump(arguments, outdated):
    assert overrides(arguments, DUMP) == {**outdated, **arguments}


def test_the_options_of_a_written_file_stay():
    assert overrides({"robot": "a.csv"}, {"robot": "panda", "length_unit": "mm"}) == {"robot": "a.csv"}


def test_a_missing_or_broken_file(write, tmp_path):
    for path in (tmp_path / "missing.yaml", tmp_path, write("a.yaml", "a: [")):
        with refused("the parameter file", str(path)):
            read_sections(path, "/rmc_kinematics")
