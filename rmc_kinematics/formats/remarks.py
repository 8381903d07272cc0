"""Define what a reader reports besides the robot.

A `Question` stops the file from loading until the user answers it. A `Doubt` becomes a warning. An `Origin` records
where a setting or a symbol got its value.
"""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from ..errors import KinematicsError
from .options import OPTIONS, Options
from .spelling import Spelling, in_python

CHOICES = {
    "convention": ("modified", "standard"),
    "length_unit": ("m", "cm", "mm", "in"),
    "angle_unit": ("deg", "rad"),
}
# More warnings than this would not be read.
_MOST_WARNINGS = 30
_MOST_HINTS = 3


class Question(NamedTuple):
    """A gap in a file that only the user can fill, by giving `option`. It never holds a guess of the answer.

    The answer is one of `choices`, or a value for each of `symbols`, or else free text. `details` are lines to show
    with it, such as the first rows of a table. `or_option` names another option that would settle it.
    """

    option: str
    cause: str
    choices: tuple[str, ...] = ()
    symbols: tuple[str, ...] = ()
    details: tuple[str, ...] = ()
    or_option: str = ""

    def blank_answer(self) -> str:
        """Return the form of the answer for the user to fill in, such as `deg|rad` or `L1=..., L2=...`."""
        if self.symbols:
            return ", ".join(f"{symbol}=..." for symbol in self.symbols)
        return "|".join(self.choices) or "..."


class Doubt(NamedTuple):
    """An assumption that a reader made, or something that it left unread.

    `line` is 0 if it has no one place, and `option` is the option that would settle it. It gives a warning, unless it
    `is_minor`: so common, and so seldom wrong, that only `rmc check` shows it, on a line that begins with "assumed".
    """

    line: int
    text: str
    option: str = ""
    is_minor: bool = False

    def message(self, spell: Spelling) -> str:
        """Return the warning, with the option that would settle it written as `spell` writes options."""
        message = f"line {self.line}: {self.text}" if self.line else self.text
        if not self.option:
            return message
        if self.option in CHOICES:
            blank_answer = "|".join(CHOICES[self.option])
        elif self.option == "values":
            blank_answer = "NAME=..."
        else:
            blank_answer = "..."
        return f"{message}; to settle it, add {spell(self.option, blank_answer)}"


class Origin(NamedTuple):
    """Where a setting or a symbol got its value, as in: `convention`, `modified`, `the text on line 3`."""

    subject: str
    value: str
    place: str


Remark = Question | Doubt | Origin


def ask_setting(setting: str, cause: str = "") -> Question:
    """Return the question for a convention or a unit that the file does not state."""
    return Question(setting, cause or f"it does not say its {setting.replace('_', ' ')}", CHOICES[setting])


class OpenQuestions(KinematicsError):
    """A file cannot be loaded until the user has answered `questions`. The message has one on each line.

    `hints` are the assumptions that the questions rest on.
    """

    def __init__(
        self, questions: Sequence[Question], hints: Sequence[str] = (), spell: Spelling = in_python, path: str = ""
    ) -> None:
        self.questions, self.hints, self.spell, self.path = questions, hints, spell, path
        count = "one answer" if len(questions) == 1 else f"{len(questions)} answers"
        lines = [f"{path}: it needs {count}:" if path else f"it needs {count}:"]
        for question in questions:
            lines.append(f"  {question.cause}; add {spell(question.option, question.blank_answer())}")
            lines += [f"      {detail}" for detail in question.details]
        lines += [f"  ({hint})" for hint in hints]
        super().__init__("\n".join(lines))

    def __reduce__(self) -> tuple[type, tuple[object, ...]]:
        """Let `pickle` rebuild the error from its parts, as when it crosses from one process to another."""
        return OpenQuestions, (self.questions, self.hints, self.spell, self.path)

    def asks_for(self, option: str) -> bool:
        return any(question.option == option for question in self.questions)


def questions_among(remarks: Iterable[Remark]) -> list[Question]:
    """Return the first question about each option, in the order of `OPTIONS`."""
    first: dict[str, Question] = {}
    for remark in remarks:
        if isinstance(remark, Question):
            first.setdefault(remark.option, remark)
    return [first[option] for option in OPTIONS if option in first]


def doubt_messages(remarks: Iterable[Remark], options: Options, is_minor: bool) -> list[str]:
    """Return the messages of either the minor doubts or the others, without repeats."""
    doubts = [remark for remark in remarks if isinstance(remark, Doubt) and remark.is_minor == is_minor]
    messages = list(dict.fromkeys(doubt.message(options.spell) for doubt in doubts))
    if len(messages) > _MOST_WARNINGS:
        messages[_MOST_WARNINGS:] = [f"and {len(messages) - _MOST_WARNINGS} more"]
    return messages


def raise_if_open(remarks: Sequence[Remark], options: Options) -> None:
    """Raise `OpenQuestions` if there is any question among the remarks."""
    questions = questions_among(remarks)
    if not questions:
        return
    # Which symbols need a value depends on which rows were taken to move.
    hints = []
    if any(question.option == "values" for question in questions):
        doubts_of_types = [remark for remark in remarks if isinstance(remark, Doubt) and remark.option == "types"]
        hints = doubt_messages(doubts_of_types[:_MOST_HINTS], options, is_minor=False)
    raise OpenQuestions(questions, hints, options.spell)
