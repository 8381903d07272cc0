r"""Reduce Unicode, LaTeX, Markdown, reStructuredText and HTML to the plain text that `expression.py` parses.

For example, `$\theta_{2} - 90^\circ$` becomes `theta_2 - 90°`.
"""

import html
import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple

_TO_SUPERSCRIPT = str.maketrans("0123456789+-o", "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻°")
_FROM_SUPERSCRIPT = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻", "0123456789+-")
# A raised digit could be a power or a footnote. It is replaced by this sign, which the parser refuses in a number.
FOOTNOTE_MARK = "†"
# These signs are replaced before Unicode normalisation, which would turn 10² into 102 and 1½ into 11/2.
_BEFORE_NORMALISING = str.maketrans(
    {
        **dict.fromkeys("º˚∘⁰ᵒ", "°"),  # People type any small raised ring for a degree sign.
        **dict.fromkeys("¹²³⁴⁵⁶⁷⁸⁹", FOOTNOTE_MARK),
        **{sign: f"({unicodedata.numeric(sign)!r})" for sign in "¼½¾⅓⅔⅛⅜⅝⅞"},
        **{"⁻": " min", "⁺": " max"},  # The headings q⁻ and q⁺ mean a joint's limits.
    }
)
# Each Greek letter is listed with the signs of other alphabets that look like it.
_GREEK = {
    "alpha": "αɑ⍺∝Α",
    "beta": "β",
    "gamma": "γ",
    "delta": "δΔ",
    "theta": "θΘƟɵӨө",
    "lambda": "λ",
    "mu": "μ",
    "pi": "πΠ∏",
    "rho": "ρ",
    "sigma": "σ",
    "phi": "φΦ",
    "psi": "ψ",
}
# Normalisation leaves these signs alone. Those that map to nothing are invisible, or delimit mathematics or code.
_AFTER_NORMALISING = str.maketrans(
    {
        **dict.fromkeys("−–—‐‒―", "-"),
        **dict.fromkeys("×·⋅∗", "*"),
        **dict.fromkeys("÷∕⁄", "/"),
        **dict.fromkeys("$`\u200b\u2061\u200e\u200f\ufeff", ""),
        **{letter: name for name, letters in _GREEK.items() for letter in letters},
        **{"∞": "inf", "’": "'", "〜": "~", "∼": "~", "、": ",", "。": ". ", "【": "[", "】": "]"},
    }
)
_FONTS = "si|unit|num|mathrm|mathbf|mathit|mathsf|mathtt|boldsymbol|textbf|textit|textrm|texttt|text|emph|mbox|bm|pmb"


class Replacement(NamedTuple):
    """A regular-expression substitution that removes one kind of markup. By itself it turns `example` into `result`."""

    name: str
    pattern: str
    replacement: str
    example: str
    result: str


_TAGS = "sub|sup|b|i|u|p|em|strong|code|var|span|font|center|div|mark|small|nobr|tt|kbd|a"
_DECORATIONS = "color|cellcolor|rowcolor|textcolor|hspace|cite|label|ref"
_LATEX_DEGREE = r"\^\s*\{\s*\\(?:circ|degree)\s*\}|\^\s*\\(?:circ|degree)|\\(?:degree|textdegree|circ)\b(?:\{\})?|\^°"
_SUBSCRIPT = Replacement("LaTeX subscript", r"_\s*\{([^{}]*)\}", r"_\1", "a_{i-1}", "a_i-1")
# Markdown and HTML come first, since LaTeX may stand inside them. LaTeX is opened from its inner braces outwards, and
# what is left of its backslashes and braces goes last.
REPLACEMENTS = [
    Replacement("emphasis of the whole", r"^\s*(\*\*|__|\*|_)(?![*_])(.*[^*_])\1\s*$", r"\2", "**q1 + 5**", "q1 + 5"),
    Replacement(
        "emphasis of a word", r"(?<![\w*)])(\*\*|\*)([a-z][^*\s]{0,30})\1(?![\w*(])", r"\2", "*a* (mm)", "a (mm)"
    ),
    Replacement("reStructuredText role", r":(?:math|code|raw-latex):", "", ":math:a", "a"),
    Replacement("reStructuredText subscript", r"\\? ?:sub:", "_", "a :sub:2", "a_2"),
    Replacement("HTML subscript", r"<sub>\s*", "_", "a<sub>2", "a_2"),
    Replacement("HTML space", r"<br\s*/?>|&nbsp;", " ", "a<br>mm", "a mm"),
    Replacement("HTML tag", rf"</?(?:{_TAGS})(?:\s[^<>]*)?>", "", "<b>a</b>", "a"),
    Replacement("Markdown escape", r"\\([_*\[\]])", r"\1", r"a\_2", "a_2"),
    Replacement("LaTeX degree", _LATEX_DEGREE, "°", r"90^{\circ}", "90°"),
    Replacement("raised o for a degree", r"\^(?:[0o]|\{[0o]\})(?![\w.])", "°", "90^o", "90°"),
    Replacement("siunitx angle", r"\\ang\s*\{([^{}]*)\}", r"\1°", r"\ang{90}", "90°"),
    Replacement("siunitx quantity", r"\\(?:SI|qty)\s*\{([^{}]*)\}\s*\{([^{}]*)\}", r"\1 \2", r"\SI{5}{mm}", "5 mm"),
    Replacement("siunitx prefix", r"\\(milli|centi)\\", r"\1", r"\milli\metre", "millimetre"),
    Replacement("LaTeX star", r"\\(?:star|ast)\b", "*", r"d_3^\star", "d_3^*"),
    Replacement("Python module", r"\b(?:np|numpy|math|sp|sympy)\.", "", "np.pi", "pi"),
    Replacement("C's parts of pi", r"\bM_PI_([24])\b", r"(pi/\1)", "M_PI_2", "(pi/2)"),
    Replacement("C's pi", r"\bM_PI\b", "pi", "M_PI", "pi"),
    Replacement("fraction of pi with no braces", r"\\[dt]?frac\s*\\pi\s*(\d)", r"(pi/\1)", r"\frac\pi2", "(pi/2)"),
    Replacement("LaTeX decoration", rf"\\(?:{_DECORATIONS})(?:\[\w*\])?\{{[^{{}}]*\}}", "", r"\color{red}a", "a"),
    _SUBSCRIPT,
    Replacement("font around a group", rf"\\(?:{_FONTS})\s*\{{([^{{}}]*)\}}", r"\1", r"\mathbf{a}", "a"),
    Replacement("font inside a group", r"\{\\(?:bf|it|rm|bfseries)\b([^{}]*)\}", r"\1", r"{\bf a}", " a"),
    Replacement(
        "font with no group", rf"\\(?:{_FONTS}|bf|it|rm|displaystyle|centering)(?![a-z])\s*", "", r"\mathbf a", "a"
    ),
    _SUBSCRIPT,  # again, for one that had a font inside it
    Replacement(
        "fraction", r"\\[dtsc]?frac\s*\{([^{}]*)\}\s*\{([^{}]*)\}", r"((\1)/(\2))", r"\frac{1}{2}", "((1)/(2))"
    ),
    Replacement("product", r"\\(?:cdot|times)(?![a-z])", "*", r"2\cdot3", "2*3"),
    Replacement("plus or minus", r"\\pm", "±", r"\pm90", "±90"),
    Replacement("tilde", r"\\sim(?![a-z])", "~", r"0\sim9", "0~9"),
    Replacement("script l", r"\\ell(?![a-z])", "l", r"\ell_1", "l_1"),
    Replacement("arrow", r"\\(?:to|rightarrow)(?![a-z])", "->", r"0\to1", "0->1"),
    Replacement("LaTeX space", r"\\(?:left|right|quad|[,;:!() ])", " ", r"5\,mm", "5 mm"),
    Replacement("capital theta", r"\\Theta", "theta", r"\Theta", "theta"),
    Replacement("any other command", r"\\(?:var)?", "", r"\vartheta", "theta"),
    Replacement("opening brace", r"\{", "(", "2^{3", "2^(3"),
    Replacement("closing brace", r"\}", ")", "3}", "3)"),
]
# `<sup>-3</sup>`
_HTML_SUPERSCRIPT = re.compile(r"<sup>([-+0-9o]+)</sup>")
# `× 10⁻³`, the one place where raised digits are certainly a power.
_POWER_OF_TEN = re.compile(r"([×*·]\s*10)([⁺⁻]?[⁰¹²³⁴-⁹]+)")
# Most cells are like `-0.25` or `pi/2`, and skip the replacements for speed.
_ALREADY_PLAIN = re.compile(r"[-+]?[0-9]*\.?[0-9]*|[a-zA-Z0-9 ,;+/()-]*")


@lru_cache(maxsize=4096)
def plain(text: str) -> str:
    """Return the text in ASCII as far as possible. Letters keep their case, since L1 and l1 may be two lengths."""
    if _ALREADY_PLAIN.fullmatch(text):
        return text.strip()
    text = _HTML_SUPERSCRIPT.sub(lambda match: match[1].translate(_TO_SUPERSCRIPT), html.unescape(text))
    text = _POWER_OF_TEN.sub(lambda match: f"{match[1]}^{match[2].translate(_FROM_SUPERSCRIPT)}", text)
    text = unicodedata.normalize("NFKC", text.translate(_BEFORE_NORMALISING)).translate(_AFTER_NORMALISING)
    for rule in REPLACEMENTS:
        text = re.sub(rule.pattern, rule.replacement, text, flags=re.IGNORECASE)
    return text.strip()
