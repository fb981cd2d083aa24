"""Simulated studies that keep a model's assumptions, or break them mildly. Each has its true values."""

from collections.abc import Sequence
from datetime import date, timedelta
from typing import Any

import numpy as np
from attrs import evolve

import demeco
from demeco_bhattacharya.dataset import Lengths
from demeco_kinaman.dataset import StageCounts

_TOTALS = "N", "B", "N_super"


def unequal_capture(method: str, seed: Sequence[int], **design: Any) -> demeco.Simulation:
    """Half of the animals are caught with 1.2 times the chance, and half with 0.8 times."""
    size, p = np.array(design.pop("size")) // 2, design.pop("p")
    if "recruits" in design:
        design["recruits"] /= 2
    shy, bold = (
        demeco.simulate(method, seed=[*seed, half], size=size.tolist(), p=p * times, **design)
        for half, times in enumerate((0.8, 1.2))
    )
    halves: list[Any] = [shy.dataset, bold.dataset]
    matrix = np.vstack([data.matrix.repeat(data.counts, axis=0) for data in halves])
    truth = [
        evolve(
            one,
            estimate=((one.estimate or 0) + (other.estimate or 0)) / (1 if one.parameter in _TOTALS else 2),
        )
        for one, other in zip(shy.truth, bold.truth, strict=True)
    ]
    data = halves[0].from_matrix(matrix, np.zeros(len(matrix), bool), halves[0].zones)
    return evolve(shy, dataset=data, truth=truth)


def clumped(method: str, seed: Sequence[int], **design: Any) -> demeco.Simulation:
    """Durations vary by 20% between animals, and the density at each count by 20%."""
    return demeco.simulate(method, seed=seed, duration_cv=0.2, clumping=0.04, **design)


def lightly_fished(method: str, seed: Sequence[int], **design: Any) -> demeco.Simulation:
    """The aged fish, taken as unfished, have been dying at 1.1 times M."""
    true, sampled = (demeco.simulate(method, seed=seed, m=0.7 * times, **design) for times in (1, 1.1))
    return evolve(true, dataset=sampled.dataset)


def _in_classes(lengths: np.ndarray, start: float) -> Lengths:
    edges = np.arange(start, lengths.max() + 1)
    return Lengths(tuple(edges.tolist()), (tuple(np.histogram(lengths, edges)[0].tolist()),), ())


def skewed(method: str, seed: Sequence[int], *, animals: int, **design: Any) -> demeco.Simulation:
    """The cohorts of the `design`, or the default ones, each a gamma distribution with a skewness of 0.5."""
    rng = np.random.default_rng(seed)
    means, sds = np.array([design.get("means", [10, 22, 31]), design.get("sds", [2, 2, 2])])
    cohorts = rng.choice(len(means), animals, p=design.get("shares"))
    lengths = means[cohorts] + sds[cohorts] * (rng.gamma(16, 1, animals) - 16) / 4
    data = _in_classes(lengths, np.floor(lengths.min()))
    return evolve(demeco.simulate(method, seed=seed, animals=animals, **design), dataset=data)


def steady_stock(_method: str, seed: Sequence[int], *, animals: int, cv: float = 0) -> demeco.Simulation:
    """A catch with constant recruitment and Z, and selection logistic in age. Linf varies by `cv`."""
    Linf, K, Z, selection = 60, 0.4, 1.2, np.array([18, 24])
    rng, (half, most) = np.random.default_rng(seed), -np.log(1 - selection / Linf) / K
    ages = rng.exponential(1 / Z, 10 * animals)
    ages = ages[rng.random(len(ages)) < 1 / (1 + 19 ** ((half - ages) / (most - half)))][:animals]
    lengths = rng.normal(Linf, cv * Linf, animals) * -np.expm1(-K * ages)
    truth = dict(zip(("L50", "L95"), selection.tolist(), strict=True))
    truth |= {"Z": Z, "Z_mean_length": Z, "wetherall_Linf": Linf, "wetherall_Z_K": Z / K}
    rows = [demeco.Estimate(name, {}, value) for name, value in truth.items()]
    return demeco.Simulation(_in_classes(lengths, 0), rows, options={"linf": Linf, "k": K})


def monthly_samples(
    _method: str, seed: Sequence[int], *, animals: int, escaping: float = 0
) -> demeco.Simulation:
    """A year of them, from year classes that differ by 40%. A share of the longest may be `escaping`."""
    Linf, K, Z, L50, L95 = truth = 60, 0.4, 1.2, 18, 24
    rng, births = np.random.default_rng(seed), np.arange(-12, 1) + 0.3
    strengths, days = rng.lognormal(0, 0.4, len(births)), 15 + np.round(30.4 * np.arange(12))
    edges, counts = np.arange(80.0), []
    for now in days / 365.25:
        alive = strengths * np.exp(-Z * (now - births)) * (now > births)
        ages = (
            now - rng.choice(births, 30 * animals, p=alive / alive.sum()) + rng.normal(0, 0.06, 30 * animals)
        )
        lengths = rng.normal(Linf, 0.06 * Linf, len(ages)) * -np.expm1(-K * ages)
        chance = (1 - escaping * (lengths / Linf) ** 4) / (1 + 19 ** ((L50 - lengths) / (L95 - L50)))
        caught = lengths[rng.random(len(ages)) < chance][:animals]
        counts.append(tuple(np.histogram(caught, edges)[0].tolist()))
    dates = tuple((date(2021, 1, 1) + timedelta(day)).isoformat() for day in days.tolist())
    names = "Linf", "K", "Z", "L50", "L95"
    rows = [demeco.Estimate(name, {}, value) for name, value in zip(names, truth, strict=True)]
    return demeco.Simulation(Lengths(tuple(edges.tolist()), tuple(counts), dates), rows)


def fished_sheet(_method: str, seed: Sequence[int], *, fish: int, m_times: float = 1) -> demeco.Simulation:
    """Inputs with lognormal errors, which the sheet states. The truth is the advice of the exact sheet."""
    exact = {"Linf": 60, "K": 0.4, "M": 0.6, "Z": 1.3, "Lc": 20}
    cvs = np.array([0.5, 1.5, 1.5, 1, 0.5]) / np.sqrt(fish)
    drawn = np.random.default_rng(seed).lognormal(0, cvs) * [*exact.values()] * [1, 1, m_times, 1, 1]
    true, sheet = (
        demeco.load("\n".join(lines).encode(), name="stock.ypr")
        for lines in (
            [f"{name} = {value}" for name, value in exact.items()],
            [f"{name} = {value} +- {value * cv}" for name, value, cv in zip(exact, drawn, cvs, strict=True)],
        )
    )
    options: dict[str, Any] = {"maturity": (33, 39)}
    return demeco.Simulation(sheet, demeco.analyse(true, "advice", **options).estimates, options=options)


def shares_by_stage(
    _method: str, seed: Sequence[int], *, fraction: float, missed: float = 0
) -> demeco.Simulation:
    """12 samples from 20,000 animals. Each stage is found `missed` less often than the one before."""
    rng, times, ends = np.random.default_rng(seed), np.linspace(40, 480, 12), np.array([120, 200, 270, 350])
    grown = rng.logistic(times, np.sqrt(1.5 * times), (round(20_000 * fraction), len(times))).T
    counts = np.array([np.bincount(np.searchsorted(ends, each), minlength=5) for each in grown])
    counts = rng.binomial(counts, (1 - missed) ** np.arange(5))
    data = StageCounts(tuple("ABCDE"), tuple(times.tolist()), tuple(map(tuple, counts.tolist())))
    truth = {"entry_time": ends, "duration": np.diff(ends)}
    rows = [
        demeco.Estimate(name, {"stage": stage}, value)
        for name, values in truth.items()
        for stage, value in enumerate(values.tolist(), 2)
    ]
    return demeco.Simulation(data, [*rows, demeco.Estimate("b2", {}, 1.5)], options={"zero": 0})
