"""Putting a file's open questions to a person at a terminal, one at a time."""

import sys
from collections.abc import Sequence
from dataclasses import replace

from ..errors import KinematicsError
from ..formats.options import OPTIONS, Options
from ..formats.remarks import OpenQuestions, Question
from ..formats.source import Source
from ..load import read_source


def is_at_a_terminal() -> bool:
    """A script or a pipe has nobody to answer, and must never wait."""
    return all(stream is not None and stream.isatty() for stream in (sys.stdin, sys.stdout))


def _prompt(prompt: str, may_be_empty: bool = False) -> str:
    while True:
        try:
            answer = input(f"  {prompt}: ").strip()
        except EOFError:
            print()
            raise KinematicsError("a question was left open, so nothing was written") from None
        if answer or may_be_empty:
            return answer


def _ask(question: Question, options: Options) -> dict[str, object]:
    """Ask one question. Returns the option that the answer sets, with its value."""
    print(f"{question.cause[0].upper()}{question.cause[1:]}.")
    for detail in question.details:
        print(f"    {detail}")
    if not question.symbols:
        choices = f" ({', '.join(question.choices)})" if question.choices else ""
        return {question.option: _prompt(question.option.replace("_", " ") + choices)}
    # The question is for the values of symbols. `or_option` names an option that would do in place of them.
    values = dict(options.values)
    for symbol in question.symbols:
        alternative = f" (Enter, to give {question.or_option} instead)" if question.or_option else ""
        value = _prompt(symbol + alternative, may_be_empty=bool(alternative))
        if not value:
            return {"values": values, question.or_option: _prompt(OPTIONS[question.or_option])}
        values[symbol] = value
    return {"values": values}


def _first_to_ask(questions: Sequence[Question]) -> Question:
    """Ask first which table is meant and what its columns hold, since the other questions depend on that."""
    for question in questions:
        if question.option in ("table", "columns"):
            return question
    return questions[0]


def _read_or_ask(path: str, options: Options) -> Source | Question:
    try:
        return read_source(path, options)
    except OpenQuestions as error:
        return _first_to_ask(error.questions)


def read_by_asking(path: str, options: Options) -> Source:
    """Read a file, and ask for whatever it leaves open. After an answer that is refused, the question comes again."""
    outcome = _read_or_ask(path, options)
    while isinstance(outcome, Question):
        answer = _ask(outcome, options)
        try:
            answered = replace(options, **answer)  # type: ignore[arg-type]
            outcome = _read_or_ask(path, answered)
            # The answer is kept only if the reading did not refuse it.
            options = answered
        except KinematicsError as error:
            print(f"That does not work: {error}\nTry again, or stop with Ctrl-C.")
    return outcome
