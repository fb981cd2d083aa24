"""An analysis of migration in words: its answer, and its methods with their sources."""

from collections.abc import Iterator

from demeco import Catalogue, Result
from demeco.report import Summary
from demeco_arnason import references as works
from demeco_arnason.details import MultistateDetails
from demeco_arnason.models.likelihood_findings import FIT_TESTS
from demeco_capture.modelling import Account

_ = Catalogue("demeco_arnason")

TITLES = {
    "N": _("Population size N"),
    "S": _("Survival S"),
    "p": _("Capture probability p"),
    "phi": _("Survival and movement φ"),
    "psi": _("Movement ψ"),
}


def summary(result: Result) -> Summary:
    account, fitted = Account(result), result.model == "multistate"
    answer = list(_values(account, fitted=fitted))
    if answer and fitted:
        answer += [*account.choice(), *_verdict(account)]
    chances = [row for row in result.select("S", "psi") if row.lower is not None and row.upper is not None]
    if any((row.lower or 0) < 0 or (row.upper or 0) > 1 for row in chances):
        answer.append(
            _("These formulas let limits stray outside 0 to 1; those of --model multistate do not.")
        )
    methods = _multistate(account) if fitted else _closed_form(account)
    return Summary(
        answer=answer,
        methods=list(methods),
        titles=account.titles | TITLES,
        minor=["confounded"],
        main=["S", "psi", "N", "p"],
    )


def _values(account: Account, *, fitted: bool) -> Iterator[str]:
    per = account.per if fitted else _("to the next occasion")
    if value := account.value("S"):
        yield _("Survival {per} was {value}.", per=per, value=value)
    elif value := account.value("phi", lambda row: row.index["from"] == row.index["to"]):
        yield _("The chance of being alive in the same zone at the next occasion was {value}.", value=value)
    if value := account.value("psi", lambda row: row.index["from"] != row.index["to"]):
        yield _("The chance that a survivor moved to another zone was {value}.", value=value)
    if fitted and (value := account.value("p")):
        yield _("The chance of capture was {value}.", value=value)
    elif value := account.value("N"):
        yield _("The population size was {value}.", value=value)


def _verdict(account: Account) -> Iterator[str]:
    found = account.result.statistics
    if not found.get("replicates"):
        yield from account.verdict(FIT_TESTS)
    elif found["gof_p"] is not None:
        yield (
            _("The test by simulation finds no lack of fit (P = {p:.3f}).", p=found["gof_p"])
            if found["gof_p"] >= 0.05
            else _("The test by simulation finds a lack of fit (P = {p:.3f}).", p=found["gof_p"])
        )


def _closed_form(account: Account) -> Iterator[str]:
    result = account.result
    sources = [
        each.cite for each in (*[works.IWAO] * (result.model == "partial"), works.ARNASON, works.LARDEUX)
    ]
    yield _(
        "Survival, movement, capture probability and population size were estimated from three occasions by "
        "explicit formulas, under the model of {model} ({sources}).",
        model={
            "general": _("free migration"),
            "partial": _("partial migration, in which migrants settle"),
            "restricted": _("restricted migration, in which some animals never move"),
        }[result.model],
        sources=sources,
    )
    if result.model == "partial":
        yield (
            _("Movement was computed as in the published program, whose formula has a wrong denominator.")
            if result.options.get("as_published")
            else _("A wrong denominator in the published program's formula for movement was corrected.")
        )
    if replicates := result.options.get("bootstrap"):
        yield _(
            "The {level}% intervals are percentiles of {n} bootstrap replicates, with Poisson numbers of new "
            "animals and multinomial fates of those released.",
            level=account.level,
            n=replicates,
        )
        if result.model == "partial" and not result.options.get("as_published"):
            yield _(
                "The replicates were corrected for the small bias that settled migrants give to survival."
            )


def _multistate(account: Account) -> Iterator[str]:
    result, found = account.result, account.result.statistics
    yield _(
        "Survival, capture probability (p) and movement (psi) were estimated by maximum likelihood under the "
        "Arnason-Schwarz multistate model ({sources}), with logit links, and a multinomial logit for "
        "movement.",
        sources=[works.ARNASON_STRATA.cite, works.BROWNIE.cite, works.SCHWARZ.cite],
    )
    if found["starts"] > 1:
        yield _(
            "The fit was started from {total} points, of which {n} reached the best maximum.",
            total=found["starts"],
            n=found["starts_agreeing"],
        )
    yield from account.likelihood()
    yield from account.tests(FIT_TESTS, result.details_as(MultistateDetails).test_groups, works.PRADEL)
    if found.get("replicates"):
        yield _(
            "The deviance of the fit was compared with that of {n} studies simulated from it.",
            n=found["replicates"],
        )
