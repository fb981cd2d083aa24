"""Recognising headers, units and totals, in English and French."""

import re
import unicodedata

_UNITS = frozenset(
    [
        "mm",
        "cm",
        "m",
        "um",
        "µm",
        "μm",
        "in",
        "inch",
        "inches",
        "g",
        "kg",
        "mg",
        "n",
        "nb",
        "no",
        "ind",
        "indiv",
        "individuals",
        "individus",
        "animals",
        "animaux",
        "count",
        "counts",
        "d",
        "j",
        "day",
        "days",
        "jour",
        "jours",
        "year",
        "years",
        "yr",
        "an",
        "ans",
        "h",
        "%",
        "unit",
        "units",
        "unite",
        "unites",
        "text",
        "texte",
        "number",
        "nombre",
        "date",
        "id",
        "code",
    ]
)
_LENGTH_UNITS = frozenset({"mm", "cm", "um", "µm"})
_BRACKETS = re.compile(r"[(\[]([^)\]]*)[)\]]")
_TOTAL = re.compile(r"(grand |sous |sub ?)?(total|totals|totaux|totale|somme|sum|ensemble)( \D*)?")


def fold(text: str) -> str:
    """A header as it is compared: lower case, without accents, punctuation or a bracketed unit."""
    bare = _BRACKETS.sub(" ", text)
    letters = unicodedata.normalize("NFKD", bare if bare.strip() else text).casefold()
    return " ".join(re.findall(r"[^\W_]+", "".join(c for c in letters if not unicodedata.combining(c))))


def is_unit(text: str) -> bool:
    return bool(
        _BRACKETS.fullmatch(text)
        or text in ("%", "-", "#")
        or fold(text) in _UNITS
        or re.fullmatch(
            r"(?i)[ymdja]{2,4}([-/.][ymdja]{2,4}){2}|(?!n/[ad]$)[a-z]{1,3}/[a-z0-9²]{1,4}|0/1", text
        )
    )


def unit_in(header: str) -> str:
    """The unit in `Length (mm)` or `length_mm`."""
    if found := _BRACKETS.search(header):
        return found[1].strip()
    last = fold(header).rpartition(" ")[2]
    return last if last in _LENGTH_UNITS else ""


def is_total(text: str) -> bool:
    return text == "Σ" or bool(_TOTAL.fullmatch(fold(text)))
