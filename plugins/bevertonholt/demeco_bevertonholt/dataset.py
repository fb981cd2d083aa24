"""The growth and mortality of a stock, in the paper's symbols."""

from collections.abc import Iterator, Mapping
from typing import Any, Self

import numpy as np
from attrs import field, frozen

from demeco import Ask, Catalogue, Dataset, Datum, Option
from demeco.report import Block, Column, Paragraph, Table

_ = Catalogue("demeco_bevertonholt")

GROWTHS = ("von_bertalanffy", "gompertz")
MORTALITIES = ("constant", "homographic", "exponential")
COEFFICIENTS = {"constant": ("M",), "homographic": ("M", "M_b"), "exponential": ("M", "M_b", "M_a")}
MEANINGS = {
    "growth": _("Growth law"),
    "Winf": _("Asymptotic weight"),
    "weight_a": _("Coefficient a of the weight-length relation"),
    "Linf": _("Asymptotic length"),
    "K": _("Growth rate"),
    "t0": _("Origin of the growth curve"),
    "growth_b": _("Gompertz's b"),
    "allometry": _("Exponent of the weight-length relation"),
    "mortality": _("Law of natural mortality"),
    "M": _("Natural mortality (at old age, if it varies)"),
    "M_b": _("Coefficient b of the mortality law"),
    "M_a": _("Coefficient a of the mortality law"),
    "M_K": _("M/K, for relative yield alone"),
    "tr": _("Age at recruitment"),
    "tm": _("Oldest age"),
    "F": _("Current fishing mortality"),
    "tc": _("Current age at first capture"),
    "Lc": _("Current length at first capture"),
}
POSITIVE = ("Winf", "weight_a", "Linf", "K", "growth_b", "allometry", "M_a", "M_K", "Lc")
UNCERTAIN = ("Winf", "weight_a", "Linf", "K", "t0", "growth_b", "allometry", "M", "M_b", "M_a", "M_K")
_RANGE = 1e12


@frozen(kw_only=True)
class Stock(Dataset):
    title: str | None = None
    growth: str = "von_bertalanffy"
    Winf: float | None = None
    weight_a: float | None = None
    Linf: float | None = None
    K: float | None = None
    t0: float | None = None
    growth_b: float | None = None
    allometry: float = 3
    mortality: str = "constant"
    M: float | None = None
    M_b: float | None = None
    M_a: float | None = None
    M_K: float | None = None
    tr: float | None = None
    tm: float | None = None
    F: float | None = None
    tc: float | None = None
    Lc: float | None = None
    observed: tuple[tuple[float, float], ...] = ()
    errors: Mapping[str, float] = field(factory=dict, hash=False)
    correlations: Mapping[str, float] = field(factory=dict, hash=False)

    @property
    def only_relative(self) -> bool:
        return self.M_K is not None and self.Winf is None and self.weight_a is None

    @property
    def needs_fit(self) -> bool:
        """Whether the mortality law is left to be fitted to the observations."""
        return bool(self.observed) and (self.M, self.M_b, self.M_a) == (None, None, None)

    def given(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in MEANINGS if getattr(self, name) is not None}

    def correlation_matrix(self) -> Any:
        names = list(self.errors)
        matrix = np.eye(len(names))
        for pair, value in self.correlations.items():
            a, b = map(names.index, pair.split())
            matrix[a, b] = matrix[b, a] = value
        return matrix

    def problems(self) -> Iterator[str]:
        yield from self._missing()
        yield from self._out_of_range()
        yield from self._contradictions()
        yield from self._bad_errors()

    def _missing(self) -> Iterator[str]:
        needed = ["Winf" if self.weight_a is None else "Linf", "K", "tr"]
        needed += ["t0"] if self.growth == "von_bertalanffy" or self.mortality == "homographic" else []
        needed += ["growth_b"] * (self.growth == "gompertz") + ["Linf"] * (self.Lc is not None)
        needed += (
            []
            if self.needs_fit
            else [name for name in COEFFICIENTS[self.mortality] if name != "M" or self.M_K is None]
        )
        for name in ["Linf"] * (self.Lc is not None) if self.only_relative else dict.fromkeys(needed):
            if getattr(self, name) is None:
                yield _(
                    "{name} is missing: {meaning}. Add it, as {name} = value.",
                    name=name,
                    meaning=MEANINGS[name],
                )
        if self.needs_fit and len({age for age, _rate in self.observed}) < len(COEFFICIENTS[self.mortality]):
            yield _(
                "Fitting this mortality law takes observations at {n} ages or more.",
                n=len(COEFFICIENTS[self.mortality]),
            )

    def _out_of_range(self) -> Iterator[str]:
        for name, value in self.given().items():
            if isinstance(value, str):
                continue
            if name in POSITIVE and value < 1 / _RANGE:
                yield _("{name} is {value}. It must be above zero.", name=name, value=value)
            elif name in ("M", "M_b", "F") and value < 0:
                yield _("{name} is {value}. It cannot be negative.", name=name, value=value)
            elif abs(value) > (
                _RANGE if name in ("Winf", "Linf", "Lc", "weight_a") else 10 if name == "allometry" else 1e5
            ):
                yield _(
                    "{name} is {value}, which is too large. Check it and its unit.", name=name, value=value
                )
        for age, rate in self.observed:
            if rate < 0 or (self.mortality == "homographic" and age <= (self.t0 or 0)):
                yield _(
                    "M({age}) is {value}. It cannot be negative, nor at or before t0 under the homographic "
                    "law.",
                    age=age,
                    value=rate,
                )

    def _contradictions(self) -> Iterator[str]:
        for a, b in (("Winf", "weight_a"), ("M", "M_K"), ("tc", "Lc")):
            if {a, b} <= self.given().keys():
                yield _("{a} and {b} say the same thing twice. Keep one.", a=a, b=b)
        unused = {"M_b", "M_a"} - set(COEFFICIENTS[self.mortality]) | (
            {"growth_b"} if self.growth != "gompertz" else set()
        )
        for name in sorted(unused & self.given().keys()):
            yield _(
                "{name} has no place in these laws ({growth}, {mortality}). Name the law that takes it, or "
                "remove it.",
                name=name,
                growth=self.growth,
                mortality=self.mortality,
            )
        if self.tr is not None and self.tm is not None and self.tm <= self.tr:
            yield _(
                "The oldest age tm ({tm}) must be above the age at recruitment tr ({tr}).",
                tm=self.tm,
                tr=self.tr,
            )
        if (
            self.growth == "von_bertalanffy"
            and self.t0 is not None
            and self.tm is not None
            and self.tm <= self.t0
        ):
            yield _("The oldest age tm ({tm}) must be above t0 ({t0}).", tm=self.tm, t0=self.t0)
        if (
            self.mortality == "homographic"
            and self.tr is not None
            and self.t0 is not None
            and self.tr <= self.t0
        ):
            yield _(
                "The homographic mortality is infinite at t0. Give an age at recruitment tr above {t0}.",
                t0=self.t0,
            )
        if self.M is not None and 0 <= self.M < 1e-6 and self.tm is None:
            yield _("With M at zero, fish would never die. Give M above zero, or an oldest age tm.")

    def _bad_errors(self) -> Iterator[str]:
        for name, value in self.errors.items():
            if name not in UNCERTAIN or getattr(self, name) is None or not 0 <= value < _RANGE:
                yield _(
                    "The standard error of {name} must not be negative, and needs a value of one of: "
                    "{known}.",
                    name=name,
                    known=UNCERTAIN,
                )
        wrong = [
            pair
            for pair, value in self.correlations.items()
            if abs(value) > 1 or len(pair.split()) != 2 or len(set(pair.split()) & self.errors.keys()) != 2
        ]
        for pair in wrong:
            yield _(
                "The correlation of {name} must lie from -1 to 1, between two parameters that have standard "
                "errors.",
                name=pair,
            )
        if self.correlations and not wrong and np.linalg.eigvalsh(self.correlation_matrix())[0] < -1e-6:
            yield _("These correlations cannot all be true together. Check them, or give more decimals.")

    def values(self) -> Iterator[Datum]:
        yield from (Datum(name, meaning, (name,)) for name, meaning in MEANINGS.items())
        yield from (
            Datum(f"{name}_se", _("Standard error of {name}", name=name), ("errors", name))
            for name in self.errors
        )
        for at, (age, _rate) in enumerate(self.observed):
            yield Datum(f"M({age:g})", _("Mortality observed at age {age}", age=age), ("observed", at, 1))

    def describe(self) -> Iterator[Block]:
        if self.title:
            yield Paragraph(self.title)
        rows = [
            [name, value, *[self.errors.get(name)] * bool(self.errors), MEANINGS[name]]
            for name, value in self.given().items()
        ]
        notes = [
            _("Correlation of {pair}: {value}.", pair=pair.split(), value=value)
            for pair, value in self.correlations.items()
        ]
        yield Table(
            [_("Symbol"), Column(_("Value"), ""), *[Column(_("SE"), "")] * bool(self.errors), _("Meaning")],
            rows,
            notes=notes,
        )
        if self.observed:
            yield Table(
                [Column(_("Age"), ""), Column("M", "")],
                self.observed,
                caption=_("Observed natural mortality"),
            )

    @classmethod
    def enter(cls, ask: Ask) -> Self:
        found: dict[str, Any] = {}

        def number(
            name: str, least: float | None = 1e-9, *, optional: bool = False, default: float | None = None
        ) -> None:
            label = (
                _("{meaning}, {name} (Enter if none)", meaning=MEANINGS[name], name=name)
                if optional
                else _("{meaning}, {name}", meaning=MEANINGS[name], name=name)
            )
            found[name] = ask(
                Option(name, label, kind=float, minimum=least, default=default), optional=optional
            )

        found["growth"] = ask(Option("growth", MEANINGS["growth"], choices=GROWTHS, default=GROWTHS[0]))
        number("Winf")
        number("Linf", optional=True)
        number("K")
        number("t0", None, default=0)
        if found["growth"] == "gompertz":
            number("growth_b")
        number("allometry", default=3)
        found["mortality"] = ask(
            Option("mortality", MEANINGS["mortality"], choices=MORTALITIES, default=MORTALITIES[0])
        )
        for name in COEFFICIENTS[found["mortality"]]:
            number(name)
        number("tr", found["t0"] + 0.001 if found["mortality"] == "homographic" else None)
        number("tm", found["tr"] + 0.001, optional=True)
        return cls(**found)

    @classmethod
    def template(cls) -> list[list[object]]:
        blank = cls()
        return [
            ["name", "value", "se", _("Meaning")],
            *([name, getattr(blank, name), None, text] for name, text in MEANINGS.items()),
        ]
