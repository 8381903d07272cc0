"""Hold what the statements of one MATLAB file share: its functions, its global variables and its class's object."""

from ..script import Scope, Script
from .syntax import Program


class FileNamespace:
    """Resolves the names of one file, for both its statements and its expressions."""

    def __init__(self, script: Script, program: Program) -> None:
        self.functions = {function.name: function for function in program.functions}
        self._globals = script.new_scope()
        # If the file defines a class, its constructor and its methods are all run on this one object.
        self.instance = script.new_record(of_class=program.class_name)

    def scope_of(self, name: str, scope: Scope) -> Scope:
        """Return the scope that a name refers to. A function sees only its own variables and its declared globals."""
        return self._globals if name in scope.global_names else scope

    def is_variable(self, name: str, scope: Scope) -> bool:
        return name in self.scope_of(name, scope).variables
