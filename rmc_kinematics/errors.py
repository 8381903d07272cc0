"""The public exception and warning of the package, and helpers for wording their messages."""

from collections.abc import Iterable
from difflib import get_close_matches
from importlib.util import find_spec


class KinematicsError(ValueError):
    """Input that was refused. The message names the cause."""


class KinematicsWarning(UserWarning):
    """Input that was read, but in a way that its author should know of."""


def quoted(text: object) -> str:
    """Put a user's text in quotes for a message. A long one is cut short, and keeps its closing quote."""
    shown = f"'{text}'" if isinstance(text, str) and text.isprintable() else repr(text)
    return shown if len(shown) <= 80 else shown[:76] + "..." + shown[-1]


def listed(names: Iterable[str], most: int = 40) -> str:
    """Join names with commas. A long list is cut short, and an empty one is "none"."""
    every = list(names)
    rest = f" and {len(every) - most} more" if len(every) > most else ""
    return (", ".join(every[:most]) + rest) or "none"


def unknown(what: str, name: object, known: Iterable[str]) -> str:
    """Word the message for a name that is not one of `known`, with the nearest one that is."""
    valid = list(known)
    near = get_close_matches(str(name)[:80], valid, n=1, cutoff=0.5)
    hint = f" (did you mean {quoted(near[0])}?)" if near else ""
    return f"unknown {what} {quoted(name)}{hint}; choose from: {listed(valid)}"


def require_extra(package: str, extra: str, what: str) -> None:
    """Refuse to go on without an optional package, and say how to install it."""
    if find_spec(package) is None:
        raise KinematicsError(f"{what} needs {package}: pip install {package}, or the [{extra}] extra")
