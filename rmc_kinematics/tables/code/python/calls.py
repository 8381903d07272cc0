"""Dispatch a Python call by what is called, and follow the script's own classes and their objects."""

from collections.abc import Callable

from ....formats.remarks import Doubt
from ..changes import invalidate_elements
from ..joint_variables import joint_by_name
from ..script import Scope, Script
from ..toolbox import ROBOT_CLASSES, get_property
from ..unknown_calls import call_unknown
from ..values import Array, Number, Record, Value, has_links
from .arrays import call_method, is_matrix
from .library import LINK_CLASSES, call_library, make_link, make_robot
from .objects import (
    UNPACKED,
    BoundMethod,
    Imported,
    PythonClass,
    PythonFunction,
    keyword_only_parameters,
    positional_parameters,
    type_name,
)

# This callback interprets one of the script's functions with positional and named arguments, and returns its result.
RunFunction = Callable[[PythonFunction, list[Value], dict[str, Value]], Value]


def match_arguments(
    script: Script, function: PythonFunction, arguments: list[Value], named: dict[str, Value]
) -> tuple[dict[str, Value], list[Value]]:
    """Return the value of each parameter, and the surplus arguments, which go to `*args` and `**kwargs`.

    A parameter that has neither an argument nor a default becomes a symbol.
    """
    positional = positional_parameters(function.node)
    parameters = positional + keyword_only_parameters(function.node)
    given = {**function.defaults, **dict(zip(positional, arguments)), **named}
    if UNPACKED in named:
        # Any parameter may get any argument, except that a method's first is still its object.
        given = dict.fromkeys(parameters, script.unknown("an argument with *", may_refer_to=given.values()))
        if function.of_class and positional and arguments:
            given[positional[0]] = arguments[0]
    surplus = arguments[len(positional) :] + [value for name, value in named.items() if name not in parameters]
    return {name: given.get(name, Number(name)) for name in parameters}, surplus


def _implicit_arguments(owner: Value, method: PythonFunction) -> list[Value]:
    """Return the `self` or `cls` that Python passes to a method, or nothing."""
    if method.has_decorator("staticmethod"):
        return []
    if isinstance(owner, Record) or method.has_decorator("classmethod"):
        return [owner]
    return []


class CallDispatcher:
    """Follows a call whose callee and arguments have been evaluated."""

    def __init__(self, script: Script, run_function: RunFunction) -> None:
        self._script = script
        self._run_function = run_function

    def call(
        self, callee: Value, arguments: list[Value], named: dict[str, Value], scope: Scope, is_result_used: bool
    ) -> Value:
        """Return the result of `callee(*arguments, **named)`."""
        script = self._script
        if isinstance(callee, PythonFunction):
            return self._run_function(callee, arguments, named)
        if isinstance(callee, PythonClass) and callee.name in LINK_CLASSES:
            link = make_link(script, scope, callee.name, arguments, named)
            link.doubts.add(Doubt(script.line, f"the file's own {callee.name} was read as the Toolbox's"))
            return link
        if isinstance(callee, PythonClass):
            return self.instantiate(callee, arguments, named, scope)

        self._run_callbacks([*arguments, *named.values()], scope)
        is_of_the_script = isinstance(callee, BoundMethod) and callee.function
        if "out" in named and not is_of_the_script:  # numpy's functions and methods write their result to `out`.
            invalidate_elements(script, named["out"], script.unknown("what is given as `out`"))
        if isinstance(callee, Imported) and callee.name == "__init__" and arguments:
            # `DHRobot.__init__(self, links)` is `super().__init__(links)`.
            callee, arguments = BoundMethod(arguments[0], "__init__"), arguments[1:]
        if isinstance(callee, Imported):
            return call_library(script, scope, callee, arguments, named, is_result_used)
        if not isinstance(callee, BoundMethod):
            return call_unknown(script, "a function", [*arguments, *named.values()], is_result_used)
        if callee.function:
            arguments = _implicit_arguments(callee.owner, callee.function) + arguments
            return self._run_function(callee.function, arguments, named)
        if isinstance(callee.owner, Record) and callee.name == "__init__":
            self._initialise_external_base(callee.owner, arguments, named, scope)
            return None
        return call_method(script, callee.owner, callee.name, [*arguments, *named.values()], is_result_used)

    def _run_callbacks(self, arguments: list[Value], scope: Scope) -> None:
        """In `map(change, links)`, the script's own `change` may be called any number of times, with any link."""
        data = [argument for argument in arguments if has_links(argument) or is_matrix(argument)]
        if not data:
            return
        for function in arguments:
            if isinstance(function, PythonFunction):
                any_part = self._script.unknown("what a function is given here", may_refer_to=data)
                required = [
                    parameter for parameter in function.node.args.args if parameter.arg not in function.defaults
                ]
                with self._script.block(scope):
                    self._run_function(function, [any_part] * len(required), {})

    def instantiate(
        self, of_class: PythonClass, arguments: list[Value], named: dict[str, Value], scope: Scope
    ) -> Record:
        """Make an object of one of the script's classes, and run its constructor."""
        instance = self._script.new_record(of_class)
        for owner in of_class.lineage:
            owner.instances.append(instance)
        constructor = of_class.member("__init__")
        if isinstance(constructor, PythonFunction):
            self._run_function(constructor, [instance, *arguments], named)
        elif arguments or named:
            self._initialise_external_base(instance, arguments, named, scope)
        return instance

    def _initialise_external_base(
        self, instance: Record, arguments: list[Value], named: dict[str, Value], scope: Scope
    ) -> None:
        """Follow a constructor that the script does not define. That of a DHRobot makes the object a robot."""
        script, all_arguments = self._script, [*arguments, *named.values()]
        bases = [base for owner in instance.of_class.lineage for base in owner.bases]
        derives_from_robot = any(type_name(base) in ROBOT_CLASSES for base in bases)
        if derives_from_robot or any(isinstance(value, Array) and has_links(value) for value in all_arguments):
            instance.robot = make_robot(script, scope, arguments, named)
            return
        # A dataclass, for one, stores each named argument in the field of that name.
        for name, value in named.items():
            instance.fields[name] = script.unknown(f"`{name}`", may_refer_to=[value])
        call_unknown(script, "__init__", all_arguments, is_result_used=True)

    def member(self, owner: Record | PythonClass, name: str) -> Value:
        """Return `owner.name` for one of the script's objects or classes. A `@property` is called."""
        if isinstance(owner, Record) and name in owner.fields:
            return joint_by_name(name, owner.fields[name])
        of_class = owner if isinstance(owner, PythonClass) else owner.of_class
        member = of_class.member(name)
        if isinstance(member, PythonFunction):
            if isinstance(owner, Record) and member.has_decorator("property"):
                return self._run_function(member, [owner], {})
            return BoundMethod(owner, name, member)
        if member is not None:
            return member
        if isinstance(owner, Record) and owner.robot:
            return get_property(self._script, owner.robot, name)
        return self._script.unknown(f"`{name}`")
