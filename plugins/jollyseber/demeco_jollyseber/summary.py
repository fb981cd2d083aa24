"""A capture-recapture analysis in words: its answer, and its methods with their sources."""

from collections.abc import Iterator

from demeco import Catalogue, Result
from demeco.report import Summary
from demeco_capture.modelling import Account
from demeco_jollyseber import references as works
from demeco_jollyseber.details import ClosedDetails
from demeco_jollyseber.models.fit_test_findings import FIT_TESTS

_ = Catalogue("demeco_jollyseber")

TITLES = {
    "N": _("Population size N"),
    "phi": _("Survival φ"),
    "B": _("Recruitment B"),
    "p": _("Capture probability p"),
    "gamma": _("Seniority γ"),
    "lambda": _("Growth rate λ"),
    "emigration": _("Temporary emigration"),
}


def summary(result: Result) -> Summary:
    model, account = result.model.removeprefix("demeco-"), Account(result)
    answer, fitted = list(_values(account, model)), "candidates" in result.details
    if model == "closed":
        methods = list(_closed(account, result.details_as(ClosedDetails)))
    else:
        methods = list(_open(account, model) if fitted else _jolly(account, model))
        methods += account.tests(FIT_TESTS, result.details.get("test_groups", 0), works.BURNHAM)
    if answer:
        answer += [
            *(account.choice() if fitted else ()),
            *(() if model == "closed" else account.verdict(FIT_TESTS)),
        ]
    return Summary(
        answer=answer,
        methods=methods,
        titles=account.titles | TITLES,
        minor=["confounded"],
        main=["N", "phi", "lambda", "emigration", "p", "B"],
    )


def _values(account: Account, model: str) -> Iterator[str]:
    """What the model is chosen for comes first."""
    per = _("from one occasion to the next") if model in ("classic", "corrected") else account.per
    sentences = {
        "N": _("The population size was {value}.", value=account.value("N")),
        "N_total": _("All the groups together numbered {value}.", value=account.value("N_total")),
        "N_super": _("The number of animals ever present was {value}.", value=account.value("N_super")),
        "phi": _("Apparent survival {per} was {value}.", per=per, value=account.value("phi")),
        "lambda": _("The growth rate λ {per} was {value}.", per=per, value=account.value("lambda")),
        "emigration": _(
            "The chance of being away for a primary period was {value}.", value=account.value("emigration")
        ),
        "p": _("The chance of capture was {value}.", value=account.value("p")),
    }
    names = {
        "cjs": ["phi", "p"],
        "popan": ["N_super", "N", "phi"],
        "pradel": ["lambda", "phi", "p"],
        "robust": ["N", "phi", "emigration"],
        "closed": ["N", "N_total", "p"],
    }
    yield from (sentences[name] for name in names.get(model, ["N", "phi"]) if account.value(name))


def _jolly(account: Account, model: str) -> Iterator[str]:
    result = account.result
    yield _(
        "Population size, apparent survival and recruitment were estimated at each occasion by the "
        "Jolly-Seber method ({sources}).",
        sources=[works.JOLLY.cite, works.SEBER.cite],
    )
    if model == "corrected":
        yield _(
            "The estimators were those corrected for small samples ({source}), with their variances "
            "({variances}).",
            source=works.SEBER_BOOK.cite,
            variances=works.POLLOCK.cite,
        )
    elif result.options.get("as_published"):
        yield _(
            "Standard errors were those of the published program ({source}), which departs from Jolly's "
            "formulas for recruitment and for the last size.",
            source=works.LARDEUX.cite,
        )
    else:
        yield _(
            "Standard errors followed Jolly's formulas (see {source}).",
            source=works.LARDEUX.cite,
        )
    if (first := result.get("N", occasion=1)).code == "fixed":
        yield _("The size at the first occasion was taken as known, at {size}.", size=first.estimate)
    if model == "corrected" and result.level == 0.95:
        yield _(
            "The 95% limits of size and survival were those of the transformation method ({source}).",
            source=works.MANLY.cite,
        )
    else:
        yield _(
            "The {level}% intervals of survival, and of the number of animals not caught, were normal on the "
            "log scale; the latter rest on the error of estimation alone.",
            level=account.level,
        )
    yield _("Those of capture were normal on the logit scale, and those of recruitment on the natural scale.")


def _open(account: Account, model: str) -> Iterator[str]:
    cite = {
        "cjs": [works.CORMACK, works.JOLLY, works.SEBER, works.LEBRETON],
        "popan": [works.JOLLY, works.SEBER, works.SCHWARZ],
        "pradel": [works.PRADEL],
        "robust": [works.POLLOCK_DESIGN, works.KENDALL, works.HUGGINS],
    }
    sources = [each.cite for each in cite[model]]
    yield {
        "cjs": _(
            "Apparent survival (phi) and capture probability (p) were estimated by maximum likelihood under "
            "the Cormack-Jolly-Seber model ({sources}), with logit links.",
            sources=sources,
        ),
        "popan": _(
            "Apparent survival (phi), capture probability (p), entry (pent) and the superpopulation were "
            "estimated by maximum likelihood under the POPAN form of the Jolly-Seber model ({sources}), with "
            "logit links, and a multinomial logit for entry.",
            sources=sources,
        ),
        "pradel": _(
            "Apparent survival (phi), capture probability (p) and seniority (gamma) were estimated by "
            "maximum likelihood under the temporal symmetry model ({sources}), with logit links; the growth "
            "rate is phi / gamma.",
            sources=sources,
        ),
        "robust": _(
            "Apparent survival (phi), capture probability (p) and temporary emigration were estimated by "
            "maximum likelihood under the robust design, conditional on first capture ({sources}), with "
            "logit links.",
            sources=sources,
        ),
    }[model]
    yield from _mixture(account.result)
    if model in ("cjs", "robust") and account.value("N"):
        yield _("Population size was derived as the number caught over the chance of capture.")
    yield from account.likelihood()
    if account.result.details.get("realised"):
        yield _(
            "The intervals of population size and recruitment rest on the variance of the estimate less the "
            "realised number, from the expected information."
        )


def _mixture(result: Result) -> Iterator[str]:
    if any("mixture" in each["model"] for each in result.details["candidates"]):
        yield _(
            "The term mixture stands for two hidden classes of catchability ({source}).",
            source=works.PLEDGER.cite,
        )


def _closed(account: Account, details: ClosedDetails) -> Iterator[str]:
    if details.census == "chapman":
        yield _(
            "The size of the population, taken as closed, was estimated by the Petersen method with "
            "Chapman's correction ({sources}). The {level}% limits are exact, from the hypergeometric "
            "distribution of the recaptures.",
            sources=[works.CHAPMAN.cite, works.SEBER_BOOK.cite],
            level=account.level,
        )
    elif details.census:
        yield _(
            "The size of the population, taken as closed, was estimated by the multiple census method "
            "({sources}). The {level}% limits are exact for a Poisson number of recaptures.",
            sources=[works.SCHNABEL.cite, works.SEBER_BOOK.cite],
            level=account.level,
        )
    else:
        yield (
            _(
                "Capture probability (p) was estimated with a logit link, by the likelihood conditional on "
                "capture ({source}); the size of the population, taken as closed, was derived from it.",
                source=works.HUGGINS.cite,
            )
            if details.conditional
            else _(
                "The size of the population, taken as closed, and capture probability (p) were estimated by "
                "the full likelihood ({source}), with a logit link.",
                source=works.OTIS.cite,
            )
        )
        yield from _mixture(account.result)
        yield from account.likelihood()
