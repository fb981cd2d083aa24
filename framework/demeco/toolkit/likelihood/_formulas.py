"""Formulas such as `sex * time`, as lists of terms. Nothing in them is ever evaluated as code."""

import re
from collections.abc import Iterable
from functools import cache

from attrs import frozen

from demeco import Catalogue, EstimationError, OptionError

_ = Catalogue("demeco")

_NAME = r"`[^`]+`|[^\W\d][\w.]*"
_FACTOR = re.compile(
    rf"(?:factor|C)\(\s*({_NAME})\s*\)|I\(\s*({_NAME})\s*(?:\^|\*\*)\s*([2-5])\s*\)|({_NAME})"
)


@frozen
class Factor:
    """`power` is 0 for a variable that is taken as categories whatever its values."""

    name: str
    power: int = 1


Term = tuple[Factor, ...]


@cache
def terms_of(formula: str) -> tuple[Term, ...]:
    """The intercept is the empty term."""
    factors: list[Factor] = []

    def stand_in(found: re.Match[str]) -> str:
        factor = Factor((found[1] or found[2] or found[4]).strip("`"), 0 if found[1] else int(found[3] or 1))
        factors.extend([factor] * (factor not in factors))
        return f"v{factors.index(factor)}"

    text = _FACTOR.sub(stand_in, formula.strip().removeprefix("~")).strip()
    terms = _expand("1" if text == "." else text) if len(factors) < 12 else None
    if terms is None:
        raise OptionError(
            _("“{value}” is not a formula. Write it like 1, time, sex + time or sex * time.", value=formula)
        )
    found = {tuple(sorted(set(term))): None for term in terms}
    return tuple(tuple(factors[int(name[1:])] for name in term) for term in sorted(found, key=len))


def _expand(text: str) -> list[list[str]] | None:
    if re.fullmatch(r"(1|v\d+(\s*:\s*v\d+)*)(\s*\+\s*(1|v\d+(\s*:\s*v\d+)*))*", text):
        # A plain sum needs no expanding, and formulaic takes longer to load than most fits.
        return [[], *(re.findall(r"v\d+", term) for term in text.split("+"))]
    if not re.fullmatch(r"(v\d+(?![\s]*\()|[0-3](?!\d)|[-+*:/^()\s])+", text):
        return None
    from formulaic import Formula
    from formulaic.errors import FormulaicError

    try:
        terms = [[factor.expr for factor in term.factors if factor.expr != "1"] for term in Formula(text)]
    except (FormulaicError, IndexError, ValueError):
        return None
    return terms if terms and all(name[0] == "v" for term in terms for name in term) else None


def find_name(name: str, known: Iterable[str], owner: str) -> str:
    """The variable that a name stands for, whatever its case."""
    names = list(known)
    for same in (str, str.casefold):
        for each in names:
            if same(each) == same(name):
                return each
    raise EstimationError(
        _("{owner} cannot depend on {name}. It can depend on: {known}.", owner=owner, name=name, known=names)
    )
