"""The names of months and weekdays, in the languages that Babel knows."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cache, lru_cache
from typing import Any

from attrs import frozen

from demeco.reading._words import fold

OWN = ("en", "fr")
"""The languages of demeco itself. Their months may be cut short anywhere, and may come before the day."""

WIDESPREAD = (*OWN, "es", "pt", "de", "it", "nl", "sv", "da", "id")
"""A word alone is looked up in these only: in one of 300 languages, "len" and "no" are months."""

MONTH_START = re.compile(
    "jan|ene|gen|feb|fev|mar|maa|mrt|mrz|apr|abr|avr|may|mag|mai|maj|mei|jun|jui|giu|jul|lug|"
    "aug|ago|agu|aou|sep|set|oct|okt|ott|out|nov|dec|des|dez|dic"
)
"""How every month of those languages starts. Most words are thus ruled out before a language is loaded."""

_SHORTEST = 3  # letters; fewer tell no month from another
_FOREIGN_LETTER = re.compile(r"(?i)[^\W\d_a-zàâçéèêëîïôùûœ]")
_OTHER_SPELLINGS = {"de": {"mrz": 3, "janner": 1}, "es": {"setiembre": 9}}
_AROUND_A_DAY = frozenset({"st", "nd", "rd", "th", "of", "the", "er", "le", "o", "de", "den", "am"})


@frozen
class _Language:
    """`other_words` are the weekdays, and the small words that its dates hold."""

    months: Mapping[str, int]
    other_words: frozenset[str]

    def month_in(self, words: Sequence[str]) -> int | None:
        """The month, if all the other words belong in a date. In "mar. 14 mars", it is the last word."""
        for end in range(len(words), 0, -1):
            for start in range(end):
                month = self.months.get(" ".join(words[start:end]))
                if month and self.other_words.issuperset([*words[:start], *words[end:]]):
                    return month
        return None


def _names(data: Mapping[str, Any], kind: str) -> Iterator[tuple[int, str]]:
    for widths in data.get(kind, {}).values():
        for width in ("wide", "abbreviated"):
            names = widths.get(width)
            if isinstance(names, dict):  # or else an alias of names that come elsewhere
                yield from ((number, fold(name)) for number, name in names.items())


@cache
def _language(code: str) -> _Language:
    import pickle

    from babel.localedata import resolve_locale_filename

    # Not through Babel's own loader, whose cache would hold all else about 300 languages.
    with open(resolve_locale_filename(code), "rb") as file:
        data = pickle.load(file)
    months = {name: number for number, name in _names(data, "months") if not re.search(r"\d", name)}
    starts: dict[str, set[int]] = {}
    for name, number in months.items():
        for size in range(_SHORTEST, len(name) if code in OWN else _SHORTEST + 1):
            starts.setdefault(name[:size], set()).add(number)
    months |= {start: min(numbers) for start, numbers in starts.items() if len(numbers) == 1}
    weekdays = [word for _number, name in _names(data, "days") for word in name.split()]
    patterns = " ".join(getattr(each, "pattern", "") for each in data.get("date_formats", {}).values())
    literals = [*re.findall(r"'([^']+)'", patterns), *re.findall(r"[^\x00-\x7f]+", patterns)]
    return _Language(
        months | _OTHER_SPELLINGS.get(code, {}),
        _AROUND_A_DAY.union(
            weekdays,
            (word[:size] for word in weekdays for size in (2, 3, 4, 5)),
            fold(" ".join(literals)).split(),
        ),
    )


@cache
def every_language() -> tuple[str, ...]:
    """The widespread ones first. Loading the others takes most of a second, so it is put off until needed."""
    from babel.localedata import locale_identifiers

    others = sorted(code for code in locale_identifiers() if "_" not in code and code != "root")
    return tuple(dict.fromkeys([*WIDESPREAD, *others, "sr_Latn"]))


def month_in(words: Sequence[str], languages: Sequence[str]) -> int | None:
    """The month among the folded words of a date, in the first of these languages that knows them all."""
    if languages in (OWN, WIDESPREAD) and not any(map(MONTH_START.match, words)):
        return None
    return next(filter(None, (_language(code).month_in(words) for code in languages)), None)


def is_weekday(words: Sequence[str]) -> bool:
    """Whether folded words beside a date in figures are a part of it."""
    return any(_language(code).other_words.issuperset(words) for code in WIDESPREAD)


@lru_cache(maxsize=8192)
def month_of(word: str) -> int | None:
    """The month that a name or an abbreviation stands for."""
    word = fold(word)
    if len(word) < _SHORTEST or not word.replace(" ", "").isalpha():
        return None
    if word.isascii() and not MONTH_START.match(word):
        return None
    languages = WIDESPREAD if word.isascii() else every_language()
    return next(filter(None, (_language(code).months.get(word) for code in languages)), None)


def months_of(labels: Iterable[str]) -> list[int] | None:
    """The month of each label, if all are names of months.

    One name that is known alone, or a letter that French lacks, is reason to try every language.
    """
    labels = list(labels)
    alone = [month_of(label) for label in labels]
    if not any(alone) and not any(map(_FOREIGN_LETTER.search, labels)):
        return None
    words = [fold(label) for label in labels]
    is_widespread = all(alone) and all(map(str.isascii, words))
    for code in WIDESPREAD if is_widespread else every_language():
        names = _language(code).months
        if all(word in names for word in words):
            return [names[word] for word in words]
    return [month for month in alone if month] if all(alone) else None
