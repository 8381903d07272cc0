"""`rmc calibrate`: fit a robot to files of measurements, print the verdict, and write the corrected robot.

The "marker" is the point or frame on the tip that was measured. SciPy is imported only when the command runs.
"""

import argparse
import os
import shlex
import sys
import time
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..convert import output_format, write_calibrated
from ..errors import KinematicsError, require_extra
from ..formats.notation.arithmetic import read_number
from ..formats.notation.units import read_choice
from ..load import as_path, locate
from ..show.number_text import to_decimals
from ..show.pictures import picture_format, save_picture
from ..spatial.conversions import quaternion_from_matrix
from .arguments import add_robot, add_sample_options, load_source, read_joint_units
from .printing import print_json

if TYPE_CHECKING:
    from ..calibration.result import Calibration
    from ..formats.measurements.reader import SampleOptions

# A run that takes longer than this shows its progress: on one line at a terminal, and else a line at a time.
_SECONDS_BEFORE_PROGRESS = 2.0
_SECONDS_BETWEEN_LINES = 5.0
# The terminal's codes to go to the start of the line and erase it.
_ERASE_LINE = "\r\x1b[K"
_MEASUREMENTS_FRAME = "measurements"


class _Progress:
    def __init__(self) -> None:
        self._due, self._is_on_screen = time.monotonic() + _SECONDS_BEFORE_PROGRESS, False

    def show(self, step: str) -> None:
        if time.monotonic() < self._due:
            return
        if sys.stderr.isatty():
            self._is_on_screen = True
            print(f"{_ERASE_LINE}{step} ...", end="", file=sys.stderr, flush=True)
        else:
            self._due = time.monotonic() + _SECONDS_BETWEEN_LINES
            print(f"{step} ...", file=sys.stderr, flush=True)

    def clear(self) -> None:
        if self._is_on_screen:
            print(_ERASE_LINE, end="", file=sys.stderr, flush=True)


def _sample_options(arguments: argparse.Namespace) -> "SampleOptions":
    from ..formats.measurements.reader import SampleOptions

    units = read_joint_units(arguments.joint_unit)
    if arguments.position_unit:
        units["positions"] = read_choice("length_unit", arguments.position_unit)
    if arguments.rotation_unit:
        units["angles"] = read_choice("angle_unit", arguments.rotation_unit)
    return SampleOptions(
        units,
        header=arguments.header,
        measured=arguments.measured,
        rotation=arguments.rotation,
        is_inverse=None if arguments.direction is None else arguments.direction == "inverse",
        spacing=None if arguments.spacing is None else read_number(arguments.spacing, "m"),
    )


def _check_output(path: Path, inputs: Sequence[Path], may_overwrite: bool) -> None:
    """Refuse a file that cannot be written. This comes before the fit, so that nobody waits in vain."""
    if path.exists() and any(each.exists() and path.samefile(each) for each in inputs):
        raise KinematicsError(f"{path} is an input, and those are never overwritten; choose another name")
    if os.path.lexists(path) and not may_overwrite:
        raise KinematicsError(f"{path} exists; it is replaced only with --force")
    if not path.parent.is_dir():
        raise KinematicsError(f"cannot write {path}: there is no such folder")


def _static_transform_command(result: "Calibration") -> str:
    pose, base_frame = result.world_T_base, result.robot.base_frame
    values = [*pose[:3, 3], *quaternion_from_matrix(pose[:3, :3])]
    flags = [
        f"--{name} {to_decimals([value], 7)}" for name, value in zip(("x", "y", "z", "qx", "qy", "qz", "qw"), values)
    ]
    frames = f"--frame-id {_MEASUREMENTS_FRAME} --child-frame-id {shlex.quote(base_frame)}"
    return f"ros2 run tf2_ros static_transform_publisher {' '.join(flags)} {frames}"


def _as_json(
    result: "Calibration", outlier_places: list[str], written: Path | None, notes: list[str]
) -> dict[str, Any]:
    names = ("message", "fit", "error_before", "error_after", "slips", "outliers", "world_T_base", "marker_frame")
    robot = result.robot
    return {
        **{name: getattr(result, name) for name in names},
        "outlier_places": outlier_places,
        "base_frame": robot.base_frame,
        "tip": robot.tip,
        "tip_T_marker": robot.fk(robot.neutral, result.marker_frame, robot.tip),
        "written": str(written) if written else None,
        "notes": notes,
    }


def _run(arguments: argparse.Namespace) -> None:
    require_extra("scipy", "calibrate", "rmc calibrate")
    from ..calibration.calibrating import calibrate_measurements
    from ..formats.measurements.reader import read_measurements

    source, paths = load_source(arguments), [as_path(name) for name in arguments.files]
    output, picture = (as_path(name) if name else None for name in (arguments.output, arguments.plot))
    for path in filter(None, (output, picture)):
        _check_output(path, [locate(arguments.robot), *paths], arguments.force)
    if output and output_format(output) == "plain table":
        raise KinematicsError(f"{output}: a plain table has no place for beta or the marker; write .yaml or .urdf")
    if picture:
        picture_format(picture)
        require_extra("matplotlib", "plot", "--plot")

    measurements, file_notes = read_measurements(paths, source.robot, _sample_options(arguments))
    progress = _Progress()
    try:
        result = calibrate_measurements(source.robot, measurements, arguments.fit, file_notes, progress.show)
    except KinematicsError as error:
        raise KinematicsError("\n".join([str(error), *file_notes])) from None
    finally:
        progress.clear()

    if not arguments.json:
        print(result.message)
        # Touches are made with no instrument, so they have no frame of their own.
        if measurements.touched is None:
            print(f"To publish the measurements' frame: {_static_transform_command(result)}")
    notes = write_calibrated(source, result.robot, result.marker_frame, output, arguments.force) if output else []
    if picture:
        from ..show.error_plot import error_figure

        save_picture(error_figure(result), picture, arguments.force)
    if arguments.json:
        print_json(_as_json(result, list(map(measurements.place_of, result.outliers)), output, notes))
    elif output:
        print(f"Wrote {output}, with the frame {result.marker_frame}, and verified it by forward kinematics to 1e-9.")
        print("".join(f"note: {note}\n" for note in notes), end="")
    elif result.slips or result.fit != "frames":
        # The robot itself was changed, and not only the frames around it.
        print("No robot was written. -o names a file for the corrected one.")


def add_commands(commands: Any) -> None:
    text = "find what is wrong with a robot from measurements, and correct it"
    parser = commands.add_parser("calibrate", help=text, description=f"{text}: rmc calibrate arm.yaml pendant.csv")
    add_robot(parser)
    parser.add_argument(
        "files", nargs="+", metavar="FILE", help="joints with poses or positions; or touches, a file for each point"
    )
    parser.add_argument("-o", "--output", metavar="OUT", help="write the corrected robot, as .yaml or .urdf")
    parser.add_argument(
        "--fit",
        default="auto",
        metavar="F",
        help="frames (the instrument and the marker), zeros (also joint offsets), geometry (also links), or auto",
    )
    parser.add_argument("--spacing", metavar="METRES", help="the distance from each touched point to the next")
    parser.add_argument("--plot", metavar="PICTURE", help="draw the errors before and after, as PNG or SVG")
    parser.add_argument("--json", action="store_true", help="print JSON, in metres and with every digit")
    parser.add_argument("--force", "--overwrite", action="store_true", help="replace OUT and PICTURE if they exist")
    add_sample_options(parser)
    parser.add_argument(
        "--measured", metavar="NAME", help="of several sets of pose columns, the one whose headings have NAME"
    )
    parser.add_argument("--position-unit", metavar="m|cm|mm|in", help="by default the unit that fits the samples")
    parser.add_argument(
        "--rotation", metavar="FORM", help="an Euler code, rotvec, xyzw or wxyz; none uses only the positions"
    )
    parser.add_argument("--rotation-unit", metavar="deg|rad", help="by default the unit that fits the samples")
    parser.add_argument(
        "--direction", choices=("forward", "inverse"), help="whether a pose is world_T_marker or marker_T_world"
    )
    parser.set_defaults(run=_run)
