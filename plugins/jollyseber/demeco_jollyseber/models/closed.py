"""A closed population: no animal joins or leaves between the occasions.

With n animals caught and `never` the chance of being missed throughout, the full likelihood of Otis et al.
(1978) multiplies that of their captures by N! / (N - n)! never^(N - n). Huggins (1989) divides it by
(1 - never) for each animal, and N is the sum of 1 / (1 - never).
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, Self

import numpy as np
from attrs import evolve, frozen

from demeco import Catalogue, Context, EstimationError, Findings, OptionError, Problem, Remedy, Result
from demeco.report import Block, Bullets, Figure, Section, Summary
from demeco.toolkit.likelihood import Candidate, Derived, Grid, Parameter, Quantities, Ranking
from demeco_capture.dataset import Array, CaptureData
from demeco_capture.modelling import Account, Study, drawn_study, require_catches, standard_formulas
from demeco_jollyseber import assumptions, figures
from demeco_jollyseber import references as works
from demeco_jollyseber.dataset import Captures
from demeco_jollyseber.models import census, closure, unseen
from demeco_jollyseber.models.one_area import Formulas, N
from demeco_jollyseber.models.samples import CAPTURE, PI, Sampled, Samples
from demeco_jollyseber.models.tallies import TINY
from demeco_jollyseber.summary import TITLES

_ = Catalogue("demeco_jollyseber")

_STANDARD = ["1", "time", "marked", "time + marked"]
_MIXTURES = ["mixture", "time + mixture", "marked + mixture"]
_OCCASIONS_FOR_MIXTURE = 4  # two classes of catchability cannot be told apart in fewer
_UNASKED = {"chat": 1, "limits": "auto"}


@frozen
class ClosedDetails(Ranking):
    """A likelihood has candidates, and is `conditional` in Huggins' form.

    Otherwise `census` is `chapman` or `schnabel`, and `tallies` has rows of n, m and M by occasion.
    """

    candidates: Sequence[Candidate] = ()
    conditional: bool = False
    census: str | None = None
    tallies: Array | None = None


class Closed(Sampled):
    """All candidates have the same groups and the same form, so that their likelihoods compare.

    It is `conditional` if asked, or if a number or a dot tells animals apart: the unseen ones have neither.
    """

    parameters = (
        evolve(N, meaning=""),
        Derived("N_total", _("Population size of all the groups together"), "count"),
        Derived("N_chapman", _("For comparison, Chapman's estimate with exact limits"), "count"),
        Derived("N_schnabel", _("For comparison, Schnabel's estimate with exact Poisson limits"), "count"),
        CAPTURE,
        PI,
        unseen.F0,
    )
    design = "closed"
    lead = ("N", "N_total", "p")
    drawn = ("N", "p")
    fit_tests = None
    assumptions = (
        _("No animal joins or leaves the population during the study."),
        assumptions.CATCHABLE,
        assumptions.MARKS,
    )
    details = ClosedDetails
    conditional = False

    def prepare(self) -> None:
        study, formula = self.study, self.formulas["p"]
        self.classes = classes = study.classes([formula, *study.formulas])
        period = np.zeros(study.data.occasions, int)
        self.lay_out(Samples(study, classes, formula, period, study.watched(classes), {}))
        self._member, self._groups = self.samples.groups()
        self.conditional |= len(self._member) < classes.size or bool(classes.varying)
        self.conditional |= any(each.numeric for each in classes.variables.values())
        self._caught = self.samples.caught[:, 0]
        removal = "marked" in study.names_in([formula]) or min(study.data.counts, default=1) < 0
        if not (study.data.summary.recaptures.any() or removal):
            raise EstimationError(
                _("No animal was caught twice, so the size of the population has no upper bound.")
            )

    def formula(self, parameter: Parameter) -> str:
        return "group" if parameter is unseen.F0 and len(self._groups) > 1 else super().formula(parameter)

    def grid(self, parameter: Parameter, formula: str) -> Grid:
        if parameter is unseen.F0:
            return unseen.grid_of(self._groups, used=not self.conditional)
        return super().grid(parameter, formula)

    @property
    def sample_size(self) -> int:
        return int(self._caught.sum()) * self.study.data.occasions

    def start(self) -> Mapping[str, Any]:
        return {**super().start(), "f0": 0.37 * self._member @ self._caught}

    def gradient(self, p: Array, pi: Array, f0: Array) -> tuple[float, Mapping[str, Array]]:
        n = self._caught
        never = self.samples.never(p, pi)[:, 0]
        if self.conditional:
            chance = np.maximum(1 - never, TINY)
            size = n @ np.log(chance)
            by_never = -n / chance
            by_f0 = np.zeros(len(f0))
        else:
            by_never = -f0 / np.maximum(never, TINY)
            size, by_f0 = unseen.terms(n, f0, never)
        value, slopes = self.samples.terms(p, pi, by_never[:, None])
        return value + size, {**slopes, "f0": by_f0}

    def observable(self, beta: Array) -> Array:
        p, pi, f0 = self.values(beta).values()
        if self.conditional:
            return self.samples.observable(p, pi)
        caught = (self._caught + f0) * (1 - self.samples.never(p, pi)[:, 0])
        return np.append(self.samples.observable(p, pi), np.log(caught + TINY))

    def possible(self, p: Array, **_others: Array) -> bool:
        return self.samples.possible(p)

    def draw(self, rng: np.random.Generator, *rates: Mapping[str, Array]) -> Study:
        """Each animal that was caught stands for so many, of which each is caught again by chance."""
        p, pi, f0 = rates[0].values()
        chance = np.maximum(1 - self.samples.never(p, pi)[:, 0], TINY)
        size = self._caught / chance if self.conditional else self._caught + f0
        caught = rng.binomial(np.floor(size.clip(max=1e15) + rng.random(len(size))).astype(np.int64), chance)
        of = np.arange(len(size)).repeat(caught)
        histories = np.zeros(len(size), int)
        histories[self.classes.of] = np.arange(len(self.classes.of))
        events = self.samples.draw(rng, p, pi, of, np.ones((len(of), 1), bool))
        return drawn_study(self.data, self.data, histories[of], events, rng)

    def derive(self, p: Array, pi: Array, f0: Array) -> Iterator[Quantities]:
        caught, size, variance = (each[..., 0] for each in self.samples.sizes(p, pi, self._member))
        if not self.conditional:
            size, variance = caught + f0, 0 * variance
        # With a mixture, the curvature at the maximum does not show that a class may be all but uncatchable.
        more = {"vague": 0.0} if self.samples.mixed else {}
        yield self.quantity("N", self._groups, size, floor=caught, variance=variance, **more)
        if len(caught) > 1:
            total, spread = (each.sum(axis=-1, keepdims=True) for each in (size, variance))
            yield self.quantity("N_total", [{}], total, floor=caught.sum(), variance=spread, **more)

    @classmethod
    def standard(cls, data: CaptureData) -> Formulas:
        """With a few groups, each formula is also tried with them."""
        usual = _STANDARD[: 2 * data.occasions - 2]
        if data.histories and data.occasions >= _OCCASIONS_FOR_MIXTURE:
            usual += _MIXTURES
        if not (grouped := standard_formulas(data)[2:]):
            return {"p": usual}
        return {"p": [*usual, *grouped, *(f"{grouped[0]} + {each}" for each in usual[2:])]}

    @classmethod
    def candidates(cls, data: Captures, given: Mapping[str, Any]) -> Iterator[Self]:
        if given.get("conditional") and not cls.conditional:
            return Huggins.candidates(data, given)  # type: ignore[return-value]
        return super().candidates(data.with_any_recaptures(), given)

    @classmethod
    def run(cls, data: Captures, context: Context, **given: Any) -> Findings:
        """Two occasions, or counts without histories, get the textbook estimate unless more is asked."""
        if given["chat"] is None:
            message = _("A closed model has no fit test to estimate c-hat from. Give --chat a number.")
            raise OptionError(Problem(message, remedies=[Remedy.using(chat=None)]))
        counts = data.with_any_recaptures()
        require_catches(counts)
        if _is_removal(counts) and not (given["p"] or given.get("standard")):
            given["p"] = ("1",)  # with a p for each pass, the catches would say nothing of N
        asked = any(value and value != _UNASKED.get(name) for name, value in given.items())
        if not (asked or context.bootstrap) and (
            data.occasions == census.PETERSEN_OCCASIONS or not data.histories
        ):
            return census.census(counts, context.level)
        if data.marked and "td" in cls.study_of(counts, given).names_in(given["p"]):
            raise EstimationError(
                _("td needs to know when each animal was last caught, and this table does not say.")
            )
        found = super().run(counts, context, **given)
        return evolve(found, estimates=[*found.estimates, *census.for_comparison(counts, context.level)])

    def remarks(self, beta: Array, found: Findings, given: Mapping[str, Any]) -> Findings:
        study = self.study
        warnings = []
        # An effect of the last capture that wears off would look like a loss.
        if study.data.histories and "td" not in study.names_in([self.formulas["p"]]):
            warnings = list(closure.cautions(study.data, study.watched(self.classes)[self.classes.of]))
        return Findings([], warnings=warnings, details={"conditional": self.conditional})

    @classmethod
    def report(cls, result: Result) -> Iterable[Block]:
        details = result.details_as(ClosedDetails)
        if details.census is None or details.tallies is None:
            return super().report(result)
        assumed = Section(_("Assumptions"), [Bullets(cls.assumptions)], background=True)
        drawn = Section(_("Figures"), [figures.accumulation(result)])
        return [*census.blocks(result, details.census, details.tallies), drawn, assumed]

    @classmethod
    def figures(cls, result: Result) -> Iterator[Figure]:
        """The catches lead, unless there are sizes to compare or a curve of capture to show."""
        others = list(super().figures(result))
        if len(result.select("N")) > 1 or result.details.get("curves"):
            yield from (*others, figures.accumulation(result))
        else:
            yield from (figures.accumulation(result), *others)

    @classmethod
    def summary(cls, result: Result) -> Summary:
        account = Account(result)
        name = result.details_as(ClosedDetails).census
        if name is None:
            return super().summary(result)
        answer = list(cls.answer(account))
        methods = [census.methods(account, name)]
        return Summary(answer=answer, methods=methods, titles=account.titles | TITLES, main=["N"])

    @classmethod
    def methods(cls, account: Account) -> Iterator[str]:
        if account.result.details["conditional"]:
            yield _(
                "Capture probability (p) was estimated with a logit link, by the likelihood conditional on "
                "capture ({source}); the size of the population, taken as closed, was derived from it.",
                source=works.HUGGINS.cite,
            )
        else:
            yield _(
                "The size of the population, taken as closed, and capture probability (p) were estimated by "
                "the full likelihood ({source}), with a logit link.",
                source=works.OTIS.cite,
            )
        yield from cls.mixture_methods(account)

    @classmethod
    def notes(cls, result: Result) -> Iterator[str]:
        if result.details["conditional"]:
            yield _(
                "This is Huggins' likelihood, given that an animal was caught. N is the sum, over the "
                "animals caught, of one over their chance of that."
            )
        else:
            yield _("This is the full likelihood of Otis et al. (1978), with N as a parameter.")


def _is_removal(data: Captures) -> bool:
    """Animals were caught in passes, and none was released."""
    return bool(data.summary.caught[:-1].any() and not data.summary.released.any())


class Huggins(Closed):
    conditional = True
