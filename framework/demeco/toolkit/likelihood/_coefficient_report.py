"""The tables of effect sizes: coefficients, their covariance, and tests between nested models."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from demeco import Catalogue, Estimate, Result
from demeco._kernel.estimates import Coefficient
from demeco.report import Block, Cell, Column, Paragraph, Section, Table, digits, p_value
from demeco.toolkit.likelihood._details import Ranking
from demeco.toolkit.likelihood._scale import Array

_ = Catalogue("demeco")

_MOST_TESTS = 12
_MOST_COVARIANCES = 10  # coefficients: the columns of more would not fit a page
_FINEST = 10  # a coefficient under so small a part of its error gets no more digits for being near 0
_WHOLE_RATIOS = 100, 1e6  # between these, a ratio is written in full and without decimals
_NO_CORRELATION = 1e-5
_PRECISE = 0.1  # a standard error of a coefficient
_LINKS = {
    "logit": _("the logit scale"),
    "shares": _("the multinomial logit scale"),
    "log": _("the log scale"),
    "identity": _("its own scale"),
}


def coefficient_blocks(result: Result, ranking: Ranking, labels: Mapping[str, str]) -> Iterator[Block]:
    """A table for each parameter, since each has its own link. `labels` take the place of some names."""
    if ranking.averaged:
        yield Paragraph(_("These are of the best model alone, {model}.", model=ranking.candidates[0].model))
    for name in dict.fromkeys(each.parameter for each in result._coefficients):
        rows = [each for each in result._coefficients if each.parameter == name]
        title = labels[name][:1].lower() + labels[name][1:] if name in labels else name
        if any(each.estimate is not None or each.lower is not None for each in rows):
            yield _table(rows, title, result.level)
        else:
            yield Paragraph(_("The data fix none of the coefficients of {name}.", name=title))
    if any(each.term != "intercept" for each in result._coefficients):
        yield Paragraph(
            _(
                "A category is compared with the first level, which has no row. A number has its effect for "
                "each unit, and the intercept is where all numbers are 0."
            )
        )


def _table(rows: Sequence[Coefficient], name: str, level: float) -> Table:
    link = rows[0].link
    percent = round(100 * level, 2)
    ends = [_("Lower {level} %", level=percent), _("Upper {level} %", level=percent)]
    columns = [_("Term"), _("Estimate"), _("SE"), *ends]
    with_ratios = any(each.ratios()[0] is not None for each in rows)
    if with_ratios:
        columns += [_("Ratio") if link == "log" else _("Odds ratio"), _("Ratio from"), _("Ratio to")]
    cells = []
    for each in rows:
        size = max(abs(each.estimate or 0), _spread(each) / _FINEST)
        spec = digits([Estimate("", {}, size, _spread(each), each.lower, each.upper)])
        numbers = [Cell(each.estimate, each.note, format=spec)]
        numbers += [Cell(value, format=spec) for value in (each.se, each.lower, each.upper)]
        cells.append([each.term, *numbers, *(_ratios(each) if with_ratios else ())])
    caption = _("Coefficients of {name}, on {scale}", name=name, scale=_LINKS[link])
    return Table(columns, cells, caption=caption)


def _spread(coefficient: Coefficient) -> float:
    """What sets its digits: its error, or else half the way to its one limit."""
    limits = [each for each in (coefficient.lower, coefficient.upper) if each is not None]
    return coefficient.se or (abs(limits[0] - (coefficient.estimate or 0)) / 2 if limits else 0)


def _ratios(coefficient: Coefficient) -> list[Cell]:
    """An effect for each small unit gives a ratio close to 1, which needs more than three digits."""
    ratio, lower, upper = coefficient.ratios()
    fine = digits([Estimate("", {}, ratio, (ratio or 0) * _spread(coefficient))])
    close = _spread(coefficient) < _PRECISE
    return [Cell(each, format=fine if close else _three_digits(each)) for each in (ratio, lower, upper)]


def _three_digits(value: float | None) -> str:
    return ".0f" if value and _WHOLE_RATIOS[0] <= value < _WHOLE_RATIOS[1] else "#.3g"


def covariance_blocks(result: Result) -> Iterator[Block]:
    names = [f"{each.parameter} {each.term}" for each in result._coefficients]
    if len(names) > _MOST_COVARIANCES:
        block: Block = Paragraph(_("It is too large to print. --format json gives it."))
    else:
        shown = _without_noise(np.array(result._covariance, float))
        rows = [[f"{at + 1}. {name}", *shown[at][: at + 1]] for at, name in enumerate(names)]
        block = Table([_("Coefficient"), *(Column(str(at + 1), ".3g") for at in range(len(names)))], rows)
    yield Section(_("Covariance of the coefficients"), [block], background=True, folded=True)


def _without_noise(covariance: Array) -> list[list[float | None]]:
    """With 0 where two coefficients are independent, but for the rounding of numerical differences."""
    errors = np.sqrt(np.diag(covariance))
    cleaned = np.where(np.abs(covariance) < _NO_CORRELATION * np.outer(errors, errors), 0, covariance)
    return [[None if np.isnan(each) else each for each in row] for row in cleaned.tolist()]


def nested_blocks(ranking: Ranking) -> Iterator[Block]:
    tests = list(ranking.nested)
    notes = [_("A small P says that the fuller model fits better than by chance.")]
    if len(tests) > _MOST_TESTS:
        best = ranking.candidates[0].model
        own = [each for each in tests if best in (each.simpler, each.fuller)]
        tests = sorted(own, key=lambda each: each.df)[:_MOST_TESTS]
        notes.append(
            _(
                "These are the nearest to the best model. --format json gives all {n} tests.",
                n=len(ranking.nested),
            )
        )
    if tests:
        yield Table(
            [
                _("Simpler model"),
                _("Fuller model"),
                Column(_("Chi-square"), ".2f"),
                Column(_("df"), "d"),
                Column("P", ".4f", numeric=True),
            ],
            [[each.simpler, each.fuller, each.chi2, each.df, p_value(each.p)] for each in tests],
            caption=_("Likelihood-ratio tests between nested models"),
            notes=notes,
            stub=2,
        )
