"""Write text as LaTeX, and estimate how wide it will be. Users' text stays text."""

import re
import unicodedata
from functools import lru_cache

from sdfbench.report.cells import printable

_GREEK = dict(
    zip(
        "αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΦΨΩ",
        re.findall(
            r"\w+",
            "alpha beta gamma delta varepsilon zeta eta theta iota kappa lambda mu nu xi pi rho "
            "sigma tau upsilon phi chi psi omega Gamma Delta Theta Lambda Xi Pi Sigma Phi Psi "
            "Omega",
        ),
        strict=True,
    )
)
_SIGNS = {"≥": "geq", "≤": "leq", "×": "times", "±": "pm", "†": "dagger", "‡": "ddagger"}
_SIGNS |= {"≈": "approx", "≠": "neq", "∞": "infty", "→": "to", "·": "cdot", "√": "surd"}
_LETTERS = {"ß": "ss", "ø": "o", "Ø": "O", "æ": "ae", "Æ": "AE", "œ": "oe", "ł": "l", "Ł": "L"}
_COMMANDS = {
    **{char: f"\\{char}" for char in "&%$#_{}"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "|": r"\textbar{}",
    '"': r"\texttt{\char34}",
    # After \\ or \item, a bracket or a star would be read as an argument.
    **{char: f"{{{char}}}" for char in "[]*`"},
    **{char: f"${char}$" for char in "<>"},
    **{char: f"$\\{name}$" for char, name in (_GREEK | _SIGNS).items()},
    **{char: f"\\{name}{{}}" for char, name in _LETTERS.items()},
    **{"²": "$^2$", "³": "$^3$", "−": "$-$", "–": "--", "—": "---", "…": r"\dots{}"},
    **{"‘": "{`}", "’": "'", "“": "``", "”": "''", "\N{NO-BREAK SPACE}": "~", "£": r"\pounds{}"},
}
# The command for each combining accent that every font encoding has.
_ACCENTS = dict(
    zip(
        "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327",
        "`'^~=u.\"rHvc",
        strict=True,
    )
)
# Two decimals, years or quarters with a hyphen between them. A month, 1963-07, is not one.
_RANGE = re.compile(r"(?<![\w.])(\d+\.\d+%?(?=--?\d+\.\d)|\d{4}(?:Q[1-4])?(?=-\d{4}(?!\d)))-")
_MINUS = re.compile(r"(?<![^\s(\[=,:;<>/–])-(?=\.?\d)")
_POWER = re.compile(r"(?<![\w.])(\d\.\d+)e([-+])0*(\d+)(?!\w)")

# Widths in Computer Modern, in ems, rounded up. Other characters count as one em.
_WIDTHS = {
    char: width
    for chars, width in {
        "il.,:;!'`[]|": 0.28,
        "fj -": 0.34,
        "rstI()": 0.4,
        "cez²³†": 0.45,
        "ago0123456789$/*\\{}?^~–_": 0.5,
        'kqvxyJ"': 0.53,
        "bdhnpuS": 0.56,
        "BEFLPZαβγδεθλμρσφψ": 0.71,
        "wACDGHKNOQRTUVXY+=<>&@−×±≥≤": 0.79,
        "m%#": 0.84,
        "M": 0.92,
        "W": 1.03,
    }.items()
    for char in chars
}
_CODE_POINT_WIDTH = 5.6
# These mark where a word may break and where a ligature may not form. `printable` leaves neither
# in users' text.
_BREAK, _APART = "\0", "\1"


def latex(text: str, widest_word: float = 15) -> str:
    """Escape `text`, with real minus signs and dashes. Words may break beyond a width in ems."""
    words = (_BREAK.join(pieces(word, widest_word)) for word in typeset(text).split(" "))
    # TeX would join two hyphens, as in an option's name, into a dash.
    apart = re.sub("-(?=[-–—])", f"-{_APART}", " ".join(words))
    escaped = _POWER.sub(_power, "".join(map(_character, apart)))
    return escaped.replace(_APART, "{}").replace(_BREAK, r"\allowbreak{}")


def typeset(text: str) -> str:
    """Tell minus signs and the dashes of ranges from hyphens."""
    text = unicodedata.normalize("NFC", printable(text))
    return _MINUS.sub("−", _RANGE.sub(r"\1–", text))


@lru_cache(maxsize=4096)
def width(text: str) -> float:
    """Return a width, in ems, that the text will not exceed on one line."""
    powers = len(_POWER.findall(text))
    return sum(map(_character_width, typeset(text))) + 1.6 * powers


def pieces(word: str, widest: float) -> list[str]:
    """Cut a word that is too wide: after its punctuation, and then anywhere."""
    if width(word) <= widest:
        return [word]
    parts = re.findall(r"[^-_:,=/+]*[-_:,=/+]+|[^-_:,=/+]+", word)
    return [piece for part in parts for piece in ([part] if width(part) <= widest else part)]


def _power(match: re.Match[str]) -> str:
    return f"${match[1]}{{\\times}}10^{{{match[2].strip('+')}{match[3]}}}$"


def _character(char: str) -> str:
    if known := _known(char):
        return known
    # pdfLaTeX has no glyph for it and would stop. XeLaTeX and LuaLaTeX take it as it is.
    return f"\\ifdefined\\Umathchar {char}\\else{{[}}U+{ord(char):04X}{{]}}\\fi{{}}"


def _known(char: str) -> str | None:
    parts = unicodedata.normalize("NFD", char)
    base, marks = parts[0], parts[1:]
    if char in _COMMANDS or char.isascii():
        return _COMMANDS.get(char, char)
    if base.isascii() and base.isalpha() and marks in _ACCENTS:
        return f"\\{_ACCENTS[marks]}{{{base}}}"
    return None


def _character_width(char: str) -> float:
    if char in _WIDTHS:
        return _WIDTHS[char]
    return 1.0 if _known(char) else _CODE_POINT_WIDTH
