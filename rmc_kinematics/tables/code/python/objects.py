"""Define the abstract values that only a Python variable can hold: functions, classes and imported names."""

import ast
from dataclasses import dataclass, field

from ..script import Scope
from ..values import Number, Record, Value

# The functions of these modules do not change their arguments, except for the few that `library.py` lists.
KNOWN_MODULES = {"numpy", "np", "math", "sympy", "sp", "scipy", "matplotlib", "plt", "mpl_toolkits", "pandas"}
KNOWN_MODULES |= {"roboticstoolbox", "rtb", "spatialmath", "swift", "copy", "json", "pprint", "tabulate", "time"}
# Among a call's named arguments, this key holds whatever a `*` or a `**` unpacks.
UNPACKED = "*"
# The list of a class's ancestors is cut off here, since multiple inheritance can double it on each line.
_MOST_ANCESTORS = 20

FunctionNode = ast.FunctionDef | ast.AsyncFunctionDef


@dataclass(frozen=True)
class Imported:
    """A name that the script does not define. For `numpy.linalg.inv`, `module` is "numpy" and `name` is "inv".

    `module` is empty for a built-in function, or for one that a `from ... import *` may have brought in.
    """

    module: str
    name: str


@dataclass(eq=False)
class PythonFunction:
    """A function that the script defines in `scope`, with the values of its defaults. A method has `of_class`."""

    node: FunctionNode
    scope: Scope
    defaults: dict[str, Value]
    of_class: "PythonClass | None" = None
    was_followed: bool = False

    def has_decorator(self, name: str) -> bool:
        return any(isinstance(node, ast.Name) and node.id == name for node in self.node.decorator_list)


@dataclass(eq=False)
class PythonClass:
    """A class that the script defines. `instances` are the objects of it, or of a class derived from it."""

    name: str
    scope: Scope
    bases: list[Value]
    instances: list[Record] = field(default_factory=list)
    # This class, and then depth first those of its ancestors that the script defines.
    lineage: list["PythonClass"] = field(init=False, repr=False)

    def __post_init__(self) -> None:
        ancestors = [ancestor for base in self.bases if isinstance(base, PythonClass) for ancestor in base.lineage]
        self.lineage = [self, *ancestors][:_MOST_ANCESTORS]

    def member(self, name: str, inherited_only: bool = False) -> Value:
        """Return a method or a class variable, or None if the script defines none of that name."""
        owners = self.lineage[1:] if inherited_only else self.lineage
        for owner in owners:
            if name in owner.scope.variables:
                return owner.scope.variables[name]
        return None


@dataclass(frozen=True, eq=False)
class BoundMethod:
    """The `owner.name` of a method call. It has a `function` if the script defines that method."""

    owner: Value
    name: str
    function: PythonFunction | None = None


def positional_parameters(node: FunctionNode) -> list[str]:
    return [parameter.arg for parameter in (*node.args.posonlyargs, *node.args.args)]


def keyword_only_parameters(node: FunctionNode) -> list[str]:
    return [parameter.arg for parameter in node.args.kwonlyargs]


def type_name(value: Value) -> str:
    """Return the name of a type or a base class, whether it was imported, defined, or left undefined as a symbol."""
    if isinstance(value, Number):
        return value.text
    return getattr(value, "name", "")
