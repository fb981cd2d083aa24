"""The sentences that the summaries of all capture models share."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any

from attrs import evolve, field, frozen

from demeco import Catalogue, Estimate, Result
from demeco.report import Reference, quote
from demeco_capture._fit_tests import FitTests
from demeco_capture._occasions import rate_unit
from demeco_capture.dataset import CaptureData

if TYPE_CHECKING:
    from demeco.toolkit.likelihood import Model

_ = Catalogue("demeco_capture")

_SIGNIFICANT, _SMALLEST_P = 0.05, 0.001
_UCARE = Reference(
    ["Choquet, R.", "Lebreton, J.-D.", "Gimenez, O.", "Reboulet, A.-M.", "Pradel, R."],
    2009,
    "U-CARE: utilities for performing goodness of fit tests and manipulating capture-recapture data",
    "Ecography",
    "32",
    "1071-1074",
)
INDEX_TITLES = {
    "occasion": _("Occasion"),
    "zone": _("Zone"),
    "from": _("From"),
    "to": _("To"),
    "group": _("Group"),
    "until": _("Until"),
    "of": _("Parameter"),
    "term": _("Term"),
    "secondary": _("Sample"),
    "before": _("Before"),
    "mixture": _("Class"),
    "marked": _("Marked"),
}


def _level(name: str, value: Any) -> str:
    if name.endswith("_class"):  # of a variable that a formula has cut
        return _("{name} {value}", name=name.removesuffix("_class"), value=value)
    if isinstance(value, float):
        return _("{name} = {value:.4g}", name=name, value=value)
    return _("{name} = {value}", name=name, value=value)


def _chance(p: float) -> str:
    return _("P < {p}", p=_SMALLEST_P) if p < _SMALLEST_P else _("P = {p:.3f}", p=p)


@frozen
class Account:
    """A result in words, for a `Summary`."""

    result: Result
    occasions: Sequence[str] = field(kw_only=True)
    """What the user calls each occasion. By default, the labels of the data."""

    @occasions.default
    def _labels_of_data(self) -> Sequence[str]:
        return getattr(self.result.dataset, "labels", ())

    @property
    def titles(self) -> dict[str, str]:
        """Of the index keys."""
        return dict(INDEX_TITLES)

    def occasion(self, number: int) -> int | str:
        """With its label, such as a year, if the data have one."""
        label = self._label(number)
        return f"{number} ({label})" if label else number

    def _label(self, occasion: int) -> str | None:
        labels = self.occasions
        if not 0 < occasion <= len(labels) or labels[occasion - 1] == str(occasion):
            return None
        return str(labels[occasion - 1])

    def _when(self, occasion: int) -> str:
        label = self._label(occasion)
        if label is None:
            return _("at occasion {n}", n=occasion)
        is_year = label.isdecimal() and len(label) == len("2000")
        return _("in {year}", year=label) if is_year else _("at occasion {n}", n=label)

    def _place(self, row: Estimate, *, dated: bool) -> str:
        """Where an estimate belongs, for a sentence: `in zone A, at occasion 2`."""
        rest, parts = dict(row.index), []
        if not dated:
            rest.pop("occasion", None)
        if "from" in rest and rest["from"] == rest.get("to"):
            del rest["to"]
            rest["zone"] = rest.pop("from")
        if {"from", "to"} <= rest.keys():
            parts.append(_("from zone {start} to zone {end}", start=rest.pop("from"), end=rest.pop("to")))
        if "zone" in rest:
            parts.append(_("in zone {name}", name=rest.pop("zone")))
        if "occasion" in rest:
            parts.append(self._when(rest.pop("occasion")))
        if "mixture" in rest:
            parts.append(_("in class {n}", n=rest.pop("mixture")))
        if rest:
            parts.append(_("for {values}", values=[_level(key, value) for key, value in rest.items()]))
        return _("{names}", names=parts) if parts else ""

    def labelled(self, rows: Sequence[Estimate]) -> list[Estimate]:
        return [
            evolve(row, index=row.index | {"occasion": self.occasion(row.index["occasion"])})
            if "occasion" in row.index
            else row
            for row in rows
        ]

    @property
    def level(self) -> float:
        """In percent."""
        return round(100 * self.result.level, 2)

    @property
    def per(self) -> str:
        """The time that a rate is for, such as `per year`."""
        data = self.result.dataset
        assert isinstance(data, CaptureData)
        by_periods = "periods" in self.result.statistics
        return rate_unit(data, self.result.options.get("intervals"), robust=by_periods)

    def value(self, parameter: str, keep: Callable[[Estimate], bool] = bool) -> str:
        """Its estimate or the range of them, without what was fixed. It is empty if there is none."""
        rows = [
            row for row in self.result.select(parameter) if row.estimate is not None or row.lower is not None
        ]
        rows = [row for row in rows if row.code != "fixed" and keep(row)]
        is_number_of_animals = parameter.partition("_")[0] == "N"
        occasions = {row.index.get("occasion") for row in self.result.select(parameter)}
        place = partial(self._place, dated=len(occasions) > 1)
        return quote(rows, place=place, whole=is_number_of_animals) if rows else ""

    def _words(self, model: "type[Model] | None" = None) -> Any:
        from demeco.toolkit.likelihood import FitReport

        return FitReport(self.result, model).words

    def choice(self) -> Iterator[str]:
        """Which of several models the estimates come from."""
        yield from self._words().choice()

    def verdict(self, tests: FitTests) -> Iterator[str]:
        """Whether the fit test passes, if there was one."""
        found = self.result.statistics
        name = "gof_model" if "gof_model" in found else list(tests.tests)[-1]
        if name not in found:
            yield _("The fit of the model was not tested; --gof does that.")
        elif (p := found[f"{name}_p"]) is None:
            yield _("The data are too few to test the fit.")
        elif p >= _SIGNIFICANT:
            yield _("The overall test finds no lack of fit ({p}).", p=_chance(p))
        elif "chat" in found:
            yield _("The fit test fails ({p}), and the intervals are widened by c-hat.", p=_chance(p))
        else:
            yield _("The fit test fails ({p}), so the intervals are probably too narrow.", p=_chance(p))

    def tests(self, tests: FitTests, groups: int, *sources: Reference) -> Iterator[str]:
        """For the methods. `groups` is how many the tests were summed over."""
        found = self.result.statistics
        *parts, total = tests.tests
        if found.get(f"{total}_p") is None:
            return
        yield _(
            "The fit of the fully time-dependent model was assessed by the tests {names:and} ({sources}), "
            "which "
            "sum to χ² = {chi2:.1f} on {df} df ({p}).",
            names=[tests.tests[name][0] for name in parts if found.get(name) is not None],
            sources=[each.cite for each in (*sources, _UCARE)],
            chi2=found[total],
            df=found[f"{total}_df"],
            p=_chance(found[f"{total}_p"]),
        )
        if groups > 1:
            yield _("They were made within each of {n} groups.", n=groups)
        if found.get("gof_model_p") is not None:
            yield _(
                "Without those of transients or trap response, which some models allowed for, χ² = "
                "{chi2:.1f} on {df} df ({p}).",
                chi2=found["gof_model"],
                df=found["gof_model_df"],
                p=_chance(found["gof_model_p"]),
            )

    def likelihood(self, model: "type[Model] | None" = None) -> Iterator[str]:
        """For the methods: the formulas, what was given, overdispersion, and the kind of limits."""
        words = self._words(model)
        intervals = str(self.result.options.get("intervals"))
        yield words.candidates()
        if any(map(str.isdecimal, intervals)):
            yield _("The intervals between occasions were {lengths}.", lengths=intervals)
        yield from words.settings()
        yield from words.inference()
