"""How many digits a number deserves."""

import math
from collections.abc import Callable, Iterable

from demeco._kernel.estimates import ONE_SIDED, Estimate
from demeco._kernel.messages import _

# Outside these sizes, a number is written with an exponent.
_SMALLEST, _LARGEST = 1e-6, 1e12
_MOST_DECIMALS = 9
_WITHOUT_DECIMALS = 1e4
_SMALLEST_P = 1e-4
_ROUNDING_NOISE = 1e-9  # as a share of the estimate


def decimals(largest: float) -> str:
    """A format that gives about four figures to the largest value."""
    if largest and not _SMALLEST < largest < _LARGEST:
        return ".3e"
    if largest >= _WITHOUT_DECIMALS:
        return ".0f"
    return f".{max(3 - math.floor(math.log10(largest or 0.5)), 1)}f"


def _error(row: Estimate) -> float | None:
    """The standard error, or a quarter of the interval where that says less. Rounding noise is neither."""
    width = (row.upper - row.lower) / 4 if row.lower is not None and row.upper is not None else None
    noise = _ROUNDING_NOISE * abs(row.estimate or 0)
    return min((each for each in (row.se, width) if each and each > noise), default=None)


def _places(size: float, figures: int) -> int:
    """The decimals that show this many significant figures of `size`; negative to round to tens."""
    return figures - 1 - int(f"{size:.{figures - 1}e}".partition("e")[2])


def _most_places(size: float) -> int:
    """However small the error, no one wants more than five figures, or than hundredths of a large value."""
    return max(_places(size, 5), 2) if size else _MOST_DECIMALS


def digits(estimates: Iterable[Estimate]) -> str:
    """A format for a column of estimates: two figures of their usual error, and one of the smallest.

    Estimates that have no error get about four figures.
    """
    rows = [row for row in estimates if row.estimate is not None]
    largest = max((abs(row.estimate or 0) for row in rows), default=0)
    errors = [error for row in rows if (error := _error(row))]
    largest = largest or max(errors, default=0)  # estimates of 0 take their digits from their errors
    if not errors or not _SMALLEST < largest < _LARGEST:
        return decimals(largest)
    ranked = sorted(errors)
    middle = len(errors) // 2
    usual = _places((ranked[middle] + ranked[~middle]) / 2, 2)
    for_smallest_error = min(_places(min(errors), 1), usual + 1)
    places = max(usual, for_smallest_error, _places(largest, 2), 0)
    return f".{min(places, _most_places(largest))}f"


def rounded(value: float, places: int) -> str:
    """As a message, so that the decimal mark follows the language."""
    if places > _MOST_DECIMALS or abs(value) >= _LARGEST:
        template = "{value:.2e}"
    else:
        template = f"{{value:.{max(places, 0)}f}}"
    return _(template, value=round(value, places))


def places_of(row: Estimate, errors: int = 1) -> int:
    """Two figures of so many errors; but whole numbers keep their units until that reaches a thousand."""
    size = abs(row.estimate or 0)
    error = errors * (_error(row) or 0)
    if not error:
        return max(_places(size, 3), 0) if size else 0
    places = _places(error, 2)
    if size > error / 100:  # or it is nothing beside its error, and needs no figure of its own
        places = max(places, _places(size, 2))
    if places < 0:
        return min(places + 1, 0)
    most = _most_places(size)
    if places > most and error < 10**-most / 2:  # the error would not show: 35, and not 35.000
        return _fewest_places(size, most)
    return min(places, most)


def _fewest_places(size: float, most: int) -> int:
    return next(places for places in range(most + 1) if round(size, places) == round(size, most))


def quote(
    estimates: Estimate | Iterable[Estimate],
    unit: str = "",
    place: Callable[[Estimate], str] | None = None,
    *,
    whole: bool = False,
) -> str:
    """An estimate for a sentence, with the digits that its error allows: `511 (310 to 905)`.

    Of several, it gives the least and the greatest, each followed by its `place`, such as "at occasion 2".
    A `whole` one counts animals, and has no decimals.
    """
    rows = [estimates] if isinstance(estimates, Estimate) else list(estimates)
    known = sorted((row for row in rows if row.estimate is not None), key=lambda row: row.estimate or 0)
    if not known:
        least = [row.lower for row in rows if row.lower is not None]
        return (
            _("at least {value}", value=_one(Estimate("", {}, min(least)), unit, whole))
            if least
            else _("not estimable")
        )

    def placed(row: Estimate) -> str:
        text = _one(row, unit, whole)
        if where := place(row) if place and row.index else "":
            text = _("{value} {unit}", value=text, unit=where)
        return _("{place} (an impossible value)", place=text) if row.code == "out_of_range" else text

    if not math.isclose(known[0].estimate or 0, known[-1].estimate or 0):
        return _("between {low} and {high}", low=placed(known[0]), high=placed(known[-1]))
    return placed(known[0]) if len(known) == 1 else _one(known[0], unit, whole)


def _one(estimate: Estimate, unit: str, whole: bool) -> str:
    places = places_of(estimate, 1 if None in (estimate.lower, estimate.upper) else 2)
    if whole:
        places = min(places, 0)
    value = rounded(estimate.estimate or 0, places)
    if unit:
        value = _("{value} {unit}", value=value, unit=unit)
    if estimate.lower is not None and estimate.upper is not None:
        lower = rounded(estimate.lower, places)
        upper = rounded(estimate.upper, places)
        return _("{value} ({lower} to {upper})", value=value, lower=lower, upper=upper)
    if estimate.code == ONE_SIDED and estimate.lower is not None:
        return _(
            "{value} (at least {lower}, with no upper limit)",
            value=value,
            lower=rounded(estimate.lower, places),
        )
    if estimate.code == ONE_SIDED and estimate.upper is not None:
        return _(
            "{value} (at most {upper}, with no lower limit)",
            value=value,
            upper=rounded(estimate.upper, places),
        )
    if estimate.se is not None:
        return _("{value} (SE {se})", value=value, se=rounded(estimate.se, places))
    return value


def p_value(p: float | None) -> float | str | None:
    """The P of a test, for a column with four decimals: one that would print as 0 is "< 0.0001"."""
    return p if p is None or p >= _SMALLEST_P else _("< {p:.4f}", p=_SMALLEST_P)


def p_phrase(p: float) -> str:
    """The P of a test, for a sentence: "P = 0.0013", or "P < 0.0001"."""
    return _("P = {p:.2g}", p=p) if p >= _SMALLEST_P else _("P < {p:.4f}", p=_SMALLEST_P)
