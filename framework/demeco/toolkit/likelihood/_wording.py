"""A likelihood fit in sentences: for the opening of its report, and for the methods of a paper."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import TYPE_CHECKING

from demeco import Catalogue, Estimate, Result
from demeco.report import Reference, quote
from demeco.toolkit.likelihood._details import Ranking
from demeco.toolkit.likelihood._names import Names
from demeco.toolkit.likelihood._parameters import Derived

if TYPE_CHECKING:
    from demeco.toolkit.likelihood._model import Model

_ = Catalogue("demeco")

_SIGNIFICANT = 0.05
_SELECTION = Reference(
    ["Burnham, K. P.", "Anderson, D. R."],
    2002,
    "Model selection and multimodel inference: a practical information-theoretic approach",
    "Springer",
    kind="book",
    note="Second edition",
)
_AVERAGE = Reference(
    ["Burnham, K. P.", "Anderson, D. R."],
    2004,
    "Multimodel inference: understanding AIC and BIC in model selection",
    "Sociological Methods and Research",
    "33",
    "261-304",
)


class FitWording:
    def __init__(self, result: Result, model: "type[Model] | None") -> None:
        self._result, self._model, self._found = result, model, result.statistics
        self._level = round(100 * result.level, 2)
        self.test_name = model.test_name if model else "deviance"

    @cached_property
    def _ranking(self) -> Ranking:
        return self._result.details_as(Ranking)

    @staticmethod
    def caption(declared: Derived) -> str:
        title = declared.meaning or declared.label
        return _("{title} ({unit})", title=title, unit=declared.unit) if declared.unit else title

    def values(self, names: Sequence[str]) -> Iterator[str]:
        assert self._model is not None
        wording = Names.of_model(self._model, self._result.dataset)

        def place(row: Estimate) -> str:
            return _("for {place}", place=wording.place(row.index))

        for declared in map(self._model._declared, names):
            if rows := self._result.select(declared.name):
                yield _("{label} was {value}.", label=declared.label, value=quote(rows, declared.unit, place))

    def choice(self) -> Iterator[str]:
        """Which of several models the estimates come from."""
        best = self._ranking.candidates[0]
        count = len(self._ranking.candidates)
        if self._ranking.averaged:
            yield _(
                "These are averages over {n} models, of which {model} is the best.", n=count, model=best.model
            )
        elif count > 1 and best.weight is not None:
            yield _(
                "These values come from the best of {n} models, {model}, which has {weight:.0%} of the "
                "weight.",
                n=count,
                model=best.model,
                weight=best.weight,
            )

    def verdict(self) -> Iterator[str]:
        """Of the bootstrap test of fit, if there was one."""
        p = self._found.get(f"{self.test_name}_p") if self._found.get("replicates") else None
        if p is not None and p >= _SIGNIFICANT:
            yield _("The test by simulation finds no lack of fit (P = {p:.3f}).", p=p)
        elif p is not None:
            yield _("The test by simulation finds a lack of fit (P = {p:.3f}).", p=p)

    def search(self) -> Iterator[str]:
        """How sure the search is, where it had several starts."""
        total = self._found.get("starts", 1)
        agreeing = self._found.get("starts_agreeing")
        if total == 1:
            return
        reached = _("{n} of {total} starts reached the best fit.", n=agreeing, total=total)
        if (gap := self._ranking.next_maximum) is not None:
            rest = _("The likelihood has another maximum, where -2 log L is {gap:.2f} higher.", gap=gap)
        elif agreeing < total:
            rest = _("The others stopped at much poorer fits.")
        else:
            rest = _("That makes a better one unlikely, though no search can rule it out.")
        yield _("{first} {second}", first=reached, second=rest)

    def model(self) -> str:
        assert self._model is not None
        links = [_("{name}: {link}", name=each.name, link=each.link) for each in self._model._fitted()]
        sources = [each.cite for each in self._model.references]
        return _(
            "The model “{title}”{sources} was fitted by maximum likelihood, with these links: {links}.",
            title=self._model.title,
            sources=_(" ({names})", names=sources) if sources else "",
            links=links,
        )

    def candidates(self) -> str:
        best = self._ranking.candidates[0]
        count = len(self._ranking.candidates)
        criterion = "QAICc" if "chat" in self._found else "AICc"
        model = _.plural(
            "{model}, with {n} estimable parameter",
            "{model}, with {n} estimable parameters",
            model=best.model,
            n=best.parameters or 0,
        )
        if self._ranking.averaged:
            return _(
                "Estimates were averaged over {n} models by their {criterion} weights, with unconditional "
                "standard errors ({source}); the best was {model}.",
                n=count,
                criterion=criterion,
                source=_AVERAGE.cite,
                model=model,
            )
        if count > 1:
            return _(
                "Of {n} models ranked by {criterion} ({source}), the best was kept: {model}.",
                n=count,
                criterion=criterion,
                source=_SELECTION.cite,
                model=model,
            )
        return _("The model was {model}.", model=model)

    def settings(self) -> Iterator[str]:
        """What was fixed, overdispersion, and the starts."""
        options, found = self._result.options, self._found
        if fixes := options.get("fix"):
            yield _("These parameters were fixed: {values:and}.", values=fixes)
        if "chat" in found:
            estimated = str(options.get("chat")).lower() in ("estimate", "gof")
            yield _(
                "Variances were multiplied by an overdispersion factor ĉ = {chat:.2f}, {origin}.",
                chat=found["chat"],
                origin=_("estimated from the fit test") if estimated else _("given in advance"),
            )
        if found.get("starts", 1) > 1 and "starts_agreeing" in found:
            yield _(
                "The fit was started from {total} points, of which {n} reached the best maximum.",
                total=found["starts"],
                n=found["starts_agreeing"],
            )

    def inference(self) -> Iterator[str]:
        """The kind of limits, and the bootstrap test."""
        limited = sum(row.lower is not None for row in self._result.estimates)
        yield self.bootstrap_limits(limited) if self._ranking.resampled else self._limits(limited)
        if self._found.get("replicates") and self.test_name in self._found:
            yield _(
                "The deviance of the fit was compared with that of {n} studies simulated from it.",
                n=self._found["replicates"],
            )

    def bootstrap_limits(self, limited: int) -> str:
        """`limited` counts the estimates that have limits."""
        usual = _(
            "Standard errors and {level}% percentile intervals are from {n} parametric bootstrap replicates",
            level=self._level,
            n=self._found["replicates"],
        )
        if (others := limited - self._ranking.resampled) <= 0:
            return _("{usual}.", usual=usual)
        return _.plural(
            "{usual}, except for {n} estimate that is at an edge or rests on what the draws hold fixed.",
            "{usual}, except for {n} estimates that are at an edge or rest on what the draws hold fixed.",
            usual=usual,
            n=others,
        )

    def _limits(self, limited: int) -> str:
        profiled = len(self._ranking.profiled)
        if profiled and profiled >= limited:
            return _("The {level}% intervals are from the profile likelihood.", level=self._level)
        if self._model and any(each.link == "identity" for each in self._model.parameters):
            scales = _("on the scale of each link")
        else:
            scales = _("on the logit scale for probabilities and on the log scale for other quantities")
        usual = _(
            "Standard errors are from the Hessian and the delta method, and {level}% intervals are normal "
            "{scales}",
            level=self._level,
            scales=scales,
        )
        if not profiled:
            return _("{usual}.", usual=usual)
        return _.plural(
            "{usual}, except for {n} estimate whose limits are from the profile likelihood.",
            "{usual}, except for {n} estimates whose limits are from the profile likelihood.",
            usual=usual,
            n=profiled,
        )
