"""Run xacro in the process that `xacro_expansion.py` starts. As a script, this imports nothing of the package.

Standard input is a JSON object with the file's `path`, its `arguments`, and the folders of nearby `packages`. Standard
output is a JSON object with:

    urdf or error   the expanded text, or why there is none
    asked_for       the arguments that the files declare or use
    have_values     the arguments that were given or have a default
"""

import json
import os
import sys
from typing import Any

_MAX_MEMORY = 2**30  # bytes


class _XacroArguments(dict[str, str]):
    """The arguments that xacro is given. The dictionary records each name that xacro looks up in it."""

    def __init__(self, given: dict[str, str]) -> None:
        super().__init__(given)
        self.asked_for: list[str] = []

    def __contains__(self, name: object) -> bool:
        self.asked_for.append(str(name))
        return super().__contains__(name)

    def __getitem__(self, name: str) -> str:
        self.asked_for.append(name)
        return super().__getitem__(name)


def _limit_memory() -> None:
    """Limit this process's memory, if the system has such limits and has not set a lower one."""
    try:
        import resource

        resource.setrlimit(resource.RLIMIT_DATA, (_MAX_MEMORY, _MAX_MEMORY))
    except (ImportError, ValueError):
        pass


def _add_packages_to_find(packages: dict[str, str]) -> None:
    """Let `$(find package)` work in a source folder that was never built, and without ROS."""
    from xacro import substitution_args

    find_installed = substitution_args._eval_find

    def find(package: str) -> str:
        try:
            return find_installed(package)
        except (ImportError, LookupError, OSError):
            if package in packages:
                return packages[package]
            raise LookupError(f"the package {package} was not found; source the workspace that has it") from None

    substitution_args._eval_find = find


def main() -> None:
    _limit_memory()
    # Python puts a script's folder on its path, where `numbers.py` would hide the standard module of that name.
    own_folder = os.path.dirname(os.path.realpath(__file__))
    sys.path[:] = [folder for folder in sys.path if folder != own_folder]
    import xacro

    request = json.load(sys.stdin)
    _add_packages_to_find(request["packages"])
    arguments = _XacroArguments(request["arguments"])
    answer: dict[str, Any] = {}
    # What a file prints must not mix with the answer.
    output, sys.stdout = sys.stdout, sys.stderr
    try:
        answer["urdf"] = xacro.process_file(request["path"], mappings=arguments).toprettyxml(indent="  ")
    except Exception as error:
        answer["error"] = str(error) or type(error).__name__
    answer["asked_for"] = list(dict.fromkeys(arguments.asked_for))
    answer["have_values"] = list(arguments)
    json.dump(answer, output)


if __name__ == "__main__":
    main()
