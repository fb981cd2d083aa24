"""Growth and mortality from lengths alone, against the ages of the same fish: docs/growth-validation.md.

python benchmarks/growth_aged.py [FOLDER] [--given Linf,K] [--each]

FOLDER is `data-raw` of the R package FSAdata (Ogle), which demeco does not ship. Any other CSV file named
with --also needs the columns sample, length and age.
"""

import argparse
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy.optimize import least_squares

import demeco

_NAMES = ("Linf", "K", "Z")
_GIVEN_ERRORS = {"Linf": 0.03, "K": 0.08}  # relative: those of a few hundred aged fish
_HALFWAY = 2009  # of the years of Lake Erie


def series(folder: Path) -> Iterator[tuple[str, pd.DataFrame]]:
    """Tables of sample, length and age. `years` is the age to a fraction, where the source tells it."""

    def read(name: str, **columns: str) -> pd.DataFrame:
        return pd.read_csv(folder / f"{name}.csv").rename(columns={old: new for new, old in columns.items()})

    for site, fish in read("WalleyeErie2", sample="year", length="tl").groupby("loc"):
        name = f"walleye, Lake Erie, site {site}"
        yield name, fish
        yield from ((f"{name}, {sex}", part) for sex, part in fish.groupby("sex"))
        yield f"{name}, before {_HALFWAY}", fish[fish["sample"] < _HALFWAY]
        yield f"{name}, from {_HALFWAY}", fish[fish["sample"] >= _HALFWAY]

    fish = read("WalleyeML", sample="Year", length="TL", age="Est.Age").drop_duplicates("ID")
    yield "walleye, Mille Lacs", fish
    yield from ((f"walleye, Mille Lacs, {sex}", part) for sex, part in fish.groupby("Sex"))
    yield "walleye, Red Lakes", read("WalleyeRL", sample="yearcap", length="lencap", age="agecap")

    fish = read("Cabezon")
    yield "cabezon", fish.assign(sample=fish["date"].str[-4:])

    fish = read("PygmyWFBC", length="tl", age="oto_age")
    days = pd.to_datetime(fish["year"].astype(str) + fish["month"] + "15", format="%Y%B%d")
    years = fish["age"] + days.dt.day_of_year / 365
    yield "pygmy whitefish", fish.assign(sample=days.astype(str), years=years)

    fish = read("Mosquitofish", length="sl", years="age2")
    fish["sample"] = pd.to_datetime(fish[["year", "month", "day"]]).astype(str)
    yield from ((f"mosquitofish, {site}", part) for site, part in fish.groupby("site"))


def from_ages(fish: pd.DataFrame) -> dict[str, float]:
    """Least squares for growth; Chapman and Robson's Z, from the age after the commonest."""
    aged = fish.dropna(subset=["age"])
    years, lengths = aged.get("years", aged["age"]), aged["length"]
    curve = least_squares(
        lambda p: p[0] * (1 - np.exp(-p[1] * (years - p[2]))) - lengths, [lengths.max(), 0.3, 0]
    )
    first = aged["age"].mode()[0] + 1
    beyond = aged["age"][aged["age"] >= first] - first
    survival = beyond.sum() / (len(beyond) + beyond.sum() - 1)
    return {"Linf": curve.x[0], "K": curve.x[1], "Z": -np.log(survival)}


def trial(fish: pd.DataFrame, given: list[str]) -> tuple[bool, dict[str, float], demeco.Result | None]:
    """Whether the fit was trusted, the values from the ages, and the result."""
    fish = fish.dropna(subset=["sample", "length"])
    truth = from_ages(fish)
    options: dict[str, Any] = {
        name.lower(): f"{truth[name]}+-{truth[name] * _GIVEN_ERRORS[name]}" for name in given
    }
    data = demeco.load(fish[["sample", "length"]].to_csv(index=False).encode(), "bhattacharya")
    try:
        result = demeco.analyse(data, "growth", **options)
    except (demeco.EstimationError, demeco.OptionError):
        return False, truth, None
    return all(each.code != "growth_unreliable" for each in result.warnings), truth, result


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("folder", type=Path, nargs="?")
    parser.add_argument("--also", type=Path, nargs="*", default=[])
    parser.add_argument("--given", default="", choices=["", "Linf", "Linf,K"])
    parser.add_argument("--each", action="store_true", help="print every series")
    asked = parser.parse_args()
    given = [name for name in asked.given.split(",") if name]
    tables = list(series(asked.folder)) if asked.folder else []
    tables += [(path.stem, pd.read_csv(path)) for path in asked.also]

    passed = []
    for name, fish in tables:
        trusted, truth, result = trial(fish, given)
        rows = [result.get(each) for each in _NAMES] if result and trusted else []
        cells = np.array([[row.estimate, row.lower, row.upper] for row in rows], float)
        if trusted:
            passed.append(cells / np.array([[truth[each]] for each in _NAMES]))
        if asked.each:
            found = [
                f"{each} {value:.3g} ({lower:.3g} to {upper:.3g}), ages {truth[each]:.3g}"
                for each, (value, lower, upper) in zip(_NAMES, cells, strict=False)
            ]
            print(f"{name}:", "; ".join(found) or "not trusted", flush=True)

    print(f"{len(passed)} of {len(tables)} series were trusted.\n")
    if not passed:
        return
    print("| parameter | bias | median error | limits hold the ages' value | upper limit over lower |")
    print("|---|--:|--:|--:|--:|")
    for name, (ratio, lower, upper) in zip(_NAMES, np.transpose(passed, (1, 2, 0)), strict=True):
        if name not in given:
            held = (~((lower > 1) | (upper < 1))).sum()
            errors = f"{np.median(ratio - 1):+.0%} | {np.median(np.abs(ratio - 1)):.0%}"
            print(f"| {name} | {errors} | {held} of {len(passed)} | {np.nanmedian(upper / lower):.1f} |")


if __name__ == "__main__":
    main()
