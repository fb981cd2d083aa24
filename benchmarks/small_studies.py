"""Studies in which 20 to 40 animals were caught. It prints that table of docs/coverage.md.

python benchmarks/small_studies.py [--only TEXT] [--jobs 2]
"""

import argparse
import os
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from itertools import count
from typing import Any, NamedTuple

os.environ["OPENBLAS_NUM_THREADS"] = "1"

import numpy as np

import demeco
from departures import shares_by_stage
from intervals import answer, holds

RUNS, SEED = 240, 1
FEWEST, MOST = 20, 40
VAST = 10  # times the true number of animals


class Kind(NamedTuple):
    method: str
    model: str
    fit: dict[str, Any]
    design: dict[str, Any]
    parameters: str
    simulate: Callable[..., demeco.Simulation] = demeco.simulate

    @property
    def title(self) -> str:
        formulas = " ".join(f"{name}({each})" for name, each in self.fit.items() if isinstance(each, str))
        return " ".join(
            [f"`{self.model}`", formulas, *(name for name, each in self.fit.items() if each is True)]
        )


_CLOSED: dict[str, Any] = {"design": "closed", "size": 45, "occasions": 5, "p": 0.2}
_OPEN: dict[str, Any] = {"size": 20, "occasions": 5, "p": 0.45, "phi": 0.75}
_CONSTANT = {"phi": "1", "p": "1"}
_SEASON = {"entering": 10_000, "durations": [5, 6], "theta": 0.1, "interval": 2, "fraction": 0.0006}
_TWO_COHORTS = {"animals": 30, "means": [10, 17], "sds": [1.5, 2], "shares": [0.6, 0.4], "bin_width": 1}
KINDS = [
    Kind("jollyseber", "closed", {"p": "1"}, _CLOSED, "N p"),
    Kind("jollyseber", "closed", {"p": "time", "conditional": True}, _CLOSED, "N"),
    Kind("jollyseber", "closed", {"p": "marked"}, _CLOSED | {"response": 2}, "N"),
    Kind("jollyseber", "closed", {"p": "mixture"}, _CLOSED | {"heterogeneity": 5}, "N"),
    Kind("jollyseber", "cjs", _CONSTANT, _OPEN, "phi p N"),
    Kind("jollyseber", "cjs", {"phi": "time", "p": "time"}, _OPEN, "phi p N"),
    Kind("jollyseber", "popan", _CONSTANT, _OPEN, "phi p N N_super"),
    Kind("jollyseber", "pradel", _CONSTANT | {"gamma": "time"}, _OPEN, "phi lambda"),
    Kind(
        "jollyseber",
        "robust",
        _CONSTANT,
        {"design": "robust", "size": 20, "occasions": 4, "p": 0.35},
        "phi N",
    ),
    Kind(
        "arnason",
        "multistate",
        {"survival": "1", "p": "1"},
        {"size": [10, 10], "occasions": 5, "p": 0.5},
        "S psi",
    ),
    Kind("kinaman", "likelihood", {}, _SEASON, "stage_survival duration entering"),
    Kind("kinaman", "proportions", {}, {"fraction": 0.00015}, "duration entry_time b2", shares_by_stage),
    Kind("bhattacharya", "ml", {"cohorts": 2}, _TWO_COHORTS, "mean sd proportion"),
]


def _study(kind: Kind, run: int) -> demeco.Simulation:
    studies = (kind.simulate(kind.method, seed=[SEED, run, each], **kind.design) for each in count())
    return next(each for each in studies if FEWEST <= _caught(each.dataset) <= MOST)


def _caught(data: Any) -> float:
    """Stage counts do not tell one animal from another, so each count is taken as one."""
    return float(data.statistics().get("individuals") or np.sum(data.counts))


def outcome(kind: Kind, run: int) -> list[list[int]]:
    """By parameter: the true values; their intervals; those that hold, are open, are vast but unwarned."""
    study = _study(kind, run)
    try:
        result = demeco.analyse(study.dataset, kind.model, **{**study.options, **kind.fit})
    except demeco.EstimationError:
        result = None
    found = []
    for name in kind.parameters.split():
        truths = [each for each in study.truth if each.parameter == name and each.estimate]
        pairs = [(answer(each, result.select(name)), each.estimate or 0) for each in truths if result]
        given = [(row, true) for row, true in pairs if row and holds(row, true) is not None]
        vast = [row for row, true in given if name.startswith("N") and (row.upper or np.inf) > VAST * true]
        found.append(
            [
                len(truths),
                len(given),
                sum(bool(holds(row, true)) for row, true in given),
                sum(row.code == "one_sided" for row, _true in given),
                bool(vast and result and not _warns_of_size(result)),
            ]
        )
    return found


def _warns_of_size(result: demeco.Result) -> bool:
    return any(each.code in ("one_sided", "sparse_data", "not_estimable") for each in result.warnings)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--jobs", type=int, default=os.cpu_count())
    parser.add_argument("--only", default="")
    asked = parser.parse_args()
    print("| model | of | had an interval | coverage | open on one side | vast and unwarned |")
    print("|---|---|--:|--:|--:|--:|")
    with ProcessPoolExecutor(asked.jobs) as pool:
        for kind in (each for each in KINDS if asked.only in each.title):
            runs = np.array(list(pool.map(partial(outcome, kind), range(RUNS), chunksize=10)))
            for at, name in enumerate(kind.parameters.split()):
                true, given, held, one_sided, vast = runs[:, at].T
                share = held.sum() / given.sum()
                error = np.linalg.norm(held - share * given) / given.sum()
                cells = [
                    "" if at else kind.title,
                    name,
                    f"{100 * given.sum() / true.sum():.0f}",
                    f"{100 * share:.1f} ± {100 * error:.1f}",
                    f"{100 * one_sided.sum() / given.sum():.0f}",
                    str(vast.sum()) if name.startswith("N") else "",
                ]
                print("|", " | ".join(cells), "|", flush=True)


if __name__ == "__main__":
    main()
