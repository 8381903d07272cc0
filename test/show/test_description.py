"""The URDF that RViz gets."""

import xml.etree.ElementTree as xml

import pytest
from support import DATA, GRIPPER, close

import rmc_kinematics as rk
from rmc_kinematics.formats.options import Options
from rmc_kinematics.load import read_description, read_source
from rmc_kinematics.show.description import description, slider_description
from rmc_kinematics.show.meshes import MeshFinder, missing_meshes


def with_mesh(name):
    visual = f"<visual><geometry><mesh scale='1 1 1' filename='{name}'/></geometry></visual>"
    return GRIPPER.replace('<link name="base"/>', f'<link name="base">{visual}</link>')


def test_a_users_urdf_is_changed_only_where_rviz_cannot_add_the_prefix(write):
    text = with_mesh("package://a/b.stl")
    source = read_source(write("a.urdf", text), Options())
    assert description(source, "") == description(source, "left/") == text
    renamed = read_description(description(source, "<l>_"), Options()).robot
    assert renamed.frames == tuple("<l>_" + frame for frame in source.robot.frames)
    assert renamed.joint_names == source.robot.joint_names


def test_a_file_without_visuals_gets_our_shapes_and_loses_nothing(write):
    inner = '<!-- é -- <link name="hand"/> --><link a=">" name="base"><inertial/></link>'
    inner += '<gazebo><link name="fore"/></gazebo>'
    text = '\n<?xml version="1.0"?>' + GRIPPER.replace('<link name="base"/>', inner)
    root = xml.fromstring(description(read_source(write("a.urdf", text), Options()), ""))
    drawn = {link.get("name") for link in root.findall("link") if link.find("visual") is not None}
    assert drawn == {"world", "base", "upper", "fore", "hand", "left_tip"}
    assert root.find("link[@name='base']/inertial") is not None
    assert len(root.find("gazebo/link")) == 0
    assert description(read_description(GRIPPER, Options()), "") == GRIPPER


@pytest.mark.parametrize(
    ("name", "file"),
    [
        ("a &amp; b.stl", "clone/urdf/a & b.stl"),
        ("package://arm/meshes/a.stl", "clone/meshes/a.stl"),
        ("package://clone/meshes/a.stl", "clone/meshes/a.stl"),
        ("package://beside/a.stl", "beside/a.stl"),
        ("{folder}/a.stl", "a.stl"),
    ],
)
def test_mesh_paths_become_addresses_that_rviz_takes(name, file, write, tmp_path):
    (tmp_path / "clone" / "urdf").mkdir(parents=True)
    write("clone/package.xml", "<package><name>arm</name></package>")
    source = read_source(write("clone/urdf/a.urdf", with_mesh(name.format(folder=tmp_path))), Options())
    assert list(missing_meshes(source)) == ["base"]
    (tmp_path / file).parent.mkdir(exist_ok=True)
    write(file, "")
    assert not missing_meshes(source)
    assert not missing_meshes(read_description(description(source, ""), Options()))
    assert xml.fromstring(description(source, "")).find(".//mesh").get("filename") == (tmp_path / file).as_uri()


def test_a_slide_without_limits_gets_a_usable_slider(write):
    assert slider_description(read_source("scara", Options())) is None
    rk.convert_robot(DATA / "tables" / "report.md", converted := write("a.urdf", ""), overwrite=True)
    for path in (DATA / "tables" / "report.md", converted):
        text = slider_description(read_source(path, Options()))
        close(rk.load_robot(write("b.urdf", text)).limits[3], [-0.2, 0.2])


def test_a_package_that_is_installed_without_its_meshes_gets_those_of_the_clone(tmp_path, monkeypatch):
    index, clone = tmp_path / "install/share/ament_index/resource_index/packages", tmp_path / "src/arm"
    for folder in (index, tmp_path / "install/share/arm", clone):
        folder.mkdir(parents=True)
    for file in (index / "arm", tmp_path / "install/share/arm/installed.stl", clone / "cloned.stl"):
        file.touch()
    monkeypatch.setenv("AMENT_PREFIX_PATH", str(tmp_path / "install"))
    finder = MeshFinder(clone / "arm.urdf")
    assert finder.for_rviz("package://arm/installed.stl") == "package://arm/installed.stl"
    assert finder.for_rviz("package://arm/cloned.stl") == (clone / "cloned.stl").as_uri()
