"""Fitting text to a narrow encoding, such as ASCII or a Windows code page."""

import unicodedata
from functools import cache

_STAND_INS = {
    **dict.fromkeys("–—−─·•", "-"),
    **dict.fromkeys("“”«»", '"'),
    **dict.fromkeys("‘’", "'"),
    "═": "=",
    "█": "#",
    "…": "...",
    "∞": "inf",
    "≥": ">=",
    "≤": "<=",
    "±": "+/-",
    "×": "x",
    "→": "->",
    "œ": "oe",
    "Œ": "OE",
    "æ": "ae",
    "ß": "ss",
    "ø": "o",
    "µ": "u",
    "°": "o",
    "≈": "~",
    "²": "2",
}


def fit(text: str, encoding: str) -> str:
    if text.isascii() or encoding.startswith("utf"):
        return text
    return "".join(_fit(letter, encoding) for letter in text)


@cache
def _fit(letter: str, encoding: str) -> str:
    name = unicodedata.name(letter, "")
    greek = name.split()[-1] if name.startswith("GREEK") else ""
    bare = "".join(part for part in unicodedata.normalize("NFKD", letter) if not unicodedata.combining(part))
    for text in (letter, _STAND_INS.get(letter), greek.lower() if "SMALL" in name else greek.title(), bare):
        if text and text.encode(encoding, "ignore").decode(encoding) == text:
            return text
    return "" if unicodedata.combining(letter) else "?"


def width_of(text: str) -> int:
    """How many cells of a terminal the text takes."""
    if text.isascii():
        return len(text)
    return sum(
        0 if unicodedata.combining(c) else 1 + (unicodedata.east_asian_width(c) in ("W", "F")) for c in text
    )
