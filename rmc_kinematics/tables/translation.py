"""Word-for-word translation into English by `glossaries.py`, so that the reader's rules need only know English."""

import re
import unicodedata
from functools import cache, lru_cache

from ..formats.notation.markup import plain
from .glossaries import GLOSSARIES

# Only words with these meanings are translated inside a cell. Others could be symbols there, as Spanish `y` could.
_MEANINGS_IN_CELLS = ("mm", "cm", "m", "rad", "deg", "variable", "fixed")
_COMBINING_ACCENT = re.compile("[\u0300-\u036f]")
# A word of four or more letters, or a character that comes after ° and ± in Unicode.
_MAY_BE_FOREIGN = re.compile(r"[^\W\d]{4}|[^\0-\xb1]")


def _without_accents(text: str) -> str:
    decomposed = unicodedata.normalize("NFD", text)
    # Decomposing also takes Korean syllables apart, so the text is composed again.
    return unicodedata.normalize("NFC", _COMBINING_ACCENT.sub("", decomposed))


class _Translator:
    """Replaces the foreign words that have one of the English `meanings`, or all known words if that is None."""

    def __init__(self, meanings: tuple[str, ...] | None) -> None:
        self._english_of: dict[str, str] = {}
        for glossary in GLOSSARIES.values():
            for english, forms in glossary.items():
                if meanings is None or english in meanings:
                    self._english_of.update(dict.fromkeys(forms.split("|"), english))
        longest_first = sorted(self._english_of, key=len, reverse=True)
        latin = "|".join(re.escape(form) for form in longest_first if form[0].isascii())
        others = "|".join(form for form in longest_first if not form[0].isascii())
        # Latin words must stand alone. The other scripts have no spaces, or join endings to their words.
        self._pattern = re.compile(rf"(?<![a-z_])(?:{latin})(?![a-z0-9_])|{others}", re.IGNORECASE | re.ASCII)

    def translate(self, text: str) -> str:
        translated = self._pattern.sub(lambda match: f" {self._english_of[match[0].lower()]} ", _without_accents(text))
        return text if translated == text else " ".join(translated.split())


# Each translator is built once, when it is first needed.
_translator = cache(_Translator)


@lru_cache(maxsize=4096)
def to_english(text: str) -> str:
    """Return a heading, a label or a sentence without markup, in lower case, and with its known words in English."""
    return _translator(None).translate(plain(text).lower())


def with_english_units(text: str) -> str:
    """Translate only the units of a text, so that its symbols stay as they are: `L1 = 5毫米` gives `L1 = 5 mm`."""
    if not _MAY_BE_FOREIGN.search(text):
        return text
    return _translator(_MEANINGS_IN_CELLS).translate(text)
