"""The simulated studies behind each row of docs/coverage.md: their sizes, their numbers and their seed."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, NamedTuple

import demeco
import departures

SEED = 1
SECOND_SEED, SECOND_TIMES = 2, 5
"""A row with a miss is measured again, on so many times as many new studies. Both figures are printed."""

Draw = Callable[..., demeco.Simulation]

_USUAL: dict[str, tuple[str, Draw]] = {
    "arnason": ("p", departures.unequal_capture),
    "jollyseber": ("p", departures.unequal_capture),
    "kinaman": ("fraction", departures.clumped),
    "bevertonholt": ("fish", departures.lightly_fished),
    "bhattacharya": ("animals", departures.skewed),
}
"""The option that is each method's effort, and how its assumptions are broken."""


class Setting(NamedTuple):
    """`efforts` are the small and the comfortable size; `runs` the small, comfortable and broken studies."""

    method: str
    model: str
    label: str
    efforts: tuple[float, float]
    parameters: str
    design: dict[str, Any] = {}  # noqa: RUF012
    fit: dict[str, Any] = {}  # noqa: RUF012
    runs: tuple[int, int, int] = 200, 1000, 200
    sound: Draw = demeco.simulate
    broken: Draw | None = None

    @property
    def title(self) -> str:
        return f"{self.method} `{self.model}` {self.label}".strip()

    def study(self, arm: str, seed: Sequence[int]) -> demeco.Simulation:
        effort, usual = _USUAL[self.method]
        draw = (self.broken or usual) if arm == "broken" else self.sound
        return draw(self.method, seed=seed, **self.design, **{effort: self.efforts[arm != "small"]})


_BOOTSTRAP = {"bootstrap": 400}
_ZONES: dict[str, Any] = {"size": [2000, 2000]}
_SETTLED = _ZONES | {"settle": True}
_ANIMALS: dict[str, Any] = {"size": 500}
_CLOSED: dict[str, Any] = {"design": "closed", "size": 200}
_ROBUST: dict[str, Any] = {"design": "robust", "size": 500}
_STAGES: dict[str, dict[str, Any]] = {
    "complete": {"entering": 100_000},
    "last-missing": {"entering": 100_000, "missing_last": True},
    "no-mortality": {"entering": 100_000, "missing_last": True, "theta": 0},
}
_STAGE_FITS: dict[str, dict[str, Any]] = {"bootstrap": _BOOTSTRAP, "jackknife": {"jackknife": "all"}}
_MOVING, _OPEN, _COUNTED, _AGED, _MEASURED = (0.15, 0.5), (0.12, 0.4), (0.0002, 0.002), (30, 500), (100, 1000)
_MOVES, _YIELDS, _COHORTS = "N p S phi psi", "yield_per_recruit F01 F05", "mean sd proportion"
_STAGE = "stage_survival duration theta entry_time entering"
_FEW_SMALL, _SLOW, _SLOWEST = (100, 1000, 200), (100, 500, 100), (50, 300, 50)

SETTINGS = [
    Setting("arnason", "general", "bootstrap", _MOVING, _MOVES, _ZONES, _BOOTSTRAP),
    Setting("arnason", "partial", "bootstrap", _MOVING, _MOVES, _SETTLED, _BOOTSTRAP),
    Setting("arnason", "restricted", "bootstrap", _MOVING, "N p phi", _SETTLED, _BOOTSTRAP),
    Setting("arnason", "multistate", "", _MOVING, _MOVES, _ANIMALS | {"occasions": 5}, {"starts": 2}),
    Setting("jollyseber", "classic", "", _OPEN, "N phi p B", _ANIMALS),
    Setting("jollyseber", "corrected", "", _OPEN, "N phi p B", _ANIMALS),
    Setting("jollyseber", "cjs", "", _OPEN, "N phi p", _ANIMALS, {}, _FEW_SMALL),
    Setting(
        "jollyseber",
        "popan",
        "phi(1) p(1)",
        _OPEN,
        "N phi p B N_super",
        _ANIMALS,
        {"phi": "1", "p": "1"},
        _FEW_SMALL,
    ),
    Setting(
        "jollyseber",
        "pradel",
        "phi(1) p(1)",
        _OPEN,
        "phi p gamma lambda recruitment",
        _ANIMALS | {"recruits": 150},
        {"phi": "1", "p": "1", "gamma": "time"},
    ),
    Setting("jollyseber", "closed", "p(time)", (0.1, 0.3), "N p", _CLOSED, {"p": "time"}),
    Setting(
        "jollyseber",
        "closed",
        "p(marked)",
        (0.2, 0.35),
        "N",
        _CLOSED | {"size": 300, "response": 2},
        {"p": "marked"},
    ),
    Setting(
        "jollyseber",
        "closed",
        "p(mixture)",
        (0.1, 0.2),
        "N",
        _CLOSED | {"size": 1000, "occasions": 8, "heterogeneity": 5},
        {"p": "mixture"},
    ),
    Setting(
        "jollyseber", "closed", "conditional", (0.1, 0.3), "N p", _CLOSED, {"p": "1", "conditional": True}
    ),
    Setting("jollyseber", "closed", "two occasions", _OPEN, "N", _CLOSED | {"size": 1000, "occasions": 2}),
    Setting(
        "jollyseber",
        "robust",
        "random",
        _OPEN,
        "N phi p emigration",
        _ROBUST | {"occasions": 5},
        {"phi": "1"},
    ),
    Setting(
        "jollyseber",
        "robust",
        "markov",
        _OPEN,
        "phi emigration",
        _ROBUST | {"emigration": "0.2,0.5"},
        {"phi": "1"},
        _SLOW,
    ),
    *(
        Setting(
            "kinaman",
            model,
            label,
            _COUNTED,
            _STAGE,
            design,
            fit,
            _SLOW if label == "jackknife" or model == "last-missing" else (200, 1000, 200),
        )
        for model, design in _STAGES.items()
        for label, fit in _STAGE_FITS.items()
    ),
    Setting("kinaman", "likelihood", "", _COUNTED, _STAGE, runs=_SLOW),
    Setting(
        "kinaman",
        "proportions",
        "",
        _COUNTED,
        "duration entry_time b2",
        sound=departures.shares_by_stage,
        broken=partial(departures.shares_by_stage, missed=0.1),
    ),
    Setting("bevertonholt", "yield", "delta method", _AGED, _YIELDS),
    Setting("bevertonholt", "yield", "drawn inputs", _AGED, _YIELDS, {}, {"bootstrap": 100}, _SLOW),
    Setting(
        "bevertonholt",
        "advice",
        "",
        _AGED,
        "E F01 current_F_F01 current_SPR",
        runs=_SLOW,
        sound=departures.fished_sheet,
        broken=partial(departures.fished_sheet, m_times=1.1),
    ),
    Setting("bhattacharya", "ml", "", _MEASURED, _COHORTS),
    Setting(
        "bhattacharya",
        "ml",
        "three that overlap",
        (200, 1000),
        _COHORTS,
        {"means": [10, 16, 20], "sds": [1.3, 1.7, 2], "shares": [0.55, 0.3, 0.15], "bin_width": 1},
        {"cohorts": 3},
        _SLOWEST,
    ),
    Setting("bhattacharya", "ml", "bootstrap", _MEASURED, _COHORTS, {}, _BOOTSTRAP, _SLOWEST),
    Setting("bhattacharya", "lines", "bootstrap", _MEASURED, _COHORTS, {}, {"bootstrap": 200}, _SLOWEST),
    Setting(
        "bhattacharya",
        "growth",
        "",
        (50, 400),
        "Linf K Z L50 L95",
        runs=_SLOW,
        sound=departures.monthly_samples,
        broken=partial(departures.monthly_samples, escaping=0.3),
    ),
    Setting(
        "bhattacharya",
        "catch-curve",
        "",
        (500, 5000),
        "Z L50 L95 Z_mean_length wetherall_Linf wetherall_Z_K",
        sound=departures.steady_stock,
        broken=partial(departures.steady_stock, cv=0.05),
    ),
]
