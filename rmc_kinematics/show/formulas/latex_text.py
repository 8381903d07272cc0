"""Writing a user's names in LaTeX, so that they stay text and pdflatex can set them with no further package."""

import re
import unicodedata

_SPECIAL_SIGNS = {
    **{sign: "\\" + sign for sign in "_&%$#{}"},
    "\\": r"\textbackslash{}",
    "^": r"\^{}",
    "~": r"\~{}",
    # LaTeX's default font would print other signs for these four.
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    '"': "''",
    # These have no plain letter with an accent to stand for them.
    "ß": r"\ss{}",
    "ø": r"\o{}",
    "Ø": r"\O{}",
    "°": r"$^\circ$",
}
# The Greek letters that LaTeX has a command for, with that command. The others look like Latin letters.
_GREEK_NAMES = {
    "α": "alpha", "β": "beta", "γ": "gamma", "δ": "delta", "ε": "epsilon", "ζ": "zeta", "η": "eta", "θ": "theta",
    "ι": "iota", "κ": "kappa", "λ": "lambda", "μ": "mu", "ν": "nu", "ξ": "xi", "π": "pi", "ρ": "rho", "σ": "sigma",
    "τ": "tau", "υ": "upsilon", "φ": "phi", "χ": "chi", "ψ": "psi", "ω": "omega",
    "Γ": "Gamma", "Δ": "Delta", "Θ": "Theta", "Λ": "Lambda", "Ξ": "Xi", "Π": "Pi", "Σ": "Sigma", "Υ": "Upsilon",
    "Φ": "Phi", "Ψ": "Psi", "Ω": "Omega",
}  # fmt: skip
# LaTeX's command for each of Unicode's combining accents.
_ACCENTS = {
    "\N{COMBINING GRAVE ACCENT}": "`",
    "\N{COMBINING ACUTE ACCENT}": "'",
    "\N{COMBINING CIRCUMFLEX ACCENT}": "^",
    "\N{COMBINING TILDE}": "~",
    "\N{COMBINING DIAERESIS}": '"',
    "\N{COMBINING RING ABOVE}": "r",
    "\N{COMBINING CARON}": "v",
    "\N{COMBINING CEDILLA}": "c",
}
# A symbol's stem and its subscript: L and 1 of L1, or d and tool of d_tool.
_STEM_AND_SUBSCRIPT = re.compile(r"([A-Za-z]+)_*(.*)")


def _character(character: str) -> str:
    if character in _SPECIAL_SIGNS:
        return _SPECIAL_SIGNS[character]
    if character.isascii() and character.isprintable():
        return character
    # This form has é as e and an accent, and a plain letter or digit for a variant such as ϑ or ₁.
    decomposed = unicodedata.normalize("NFKD", character)
    letter, accents = decomposed[0], decomposed[1:]
    is_plain_letter = letter.isascii() and letter.isalnum()
    if letter in _GREEK_NAMES and not accents:
        return f"$\\{_GREEK_NAMES[letter]}$"
    if is_plain_letter and not accents:
        return letter
    if is_plain_letter and accents in _ACCENTS:
        return f"\\{_ACCENTS[accents]}{{{letter}}}"
    # The fonts of pdflatex have no such sign. Its number still tells two names apart, and a line may end after it.
    return f"[U+{ord(character):04X}]\\allowbreak{{}}"


def latex_text(text: str) -> str:
    """Escape text for LaTeX's text mode. The result is pure ASCII."""
    return "".join(map(_character, text))


def _word_in_math(word: str) -> str:
    if word in _GREEK_NAMES.values():
        return "\\" + word
    if len(word) == 1 or word.isdigit():
        return word
    return f"\\mathit{{{latex_text(word)}}}"


def latex_symbol(name: str) -> str:
    """Write a symbol's name for math mode, such as L_{1} for L1.

    SymPy's own rule takes the end of a name for an accent or a font, so that it prints `forearm` as `forea`.
    """
    match = _STEM_AND_SUBSCRIPT.fullmatch(name)
    assert match, "a symbol's name starts with a letter"
    stem, subscript = match.groups()
    if not subscript:
        return _word_in_math(stem)
    return f"{_word_in_math(stem)}_{{{_word_in_math(subscript)}}}"
