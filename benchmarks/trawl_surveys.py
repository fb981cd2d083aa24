"""Series of lengths and ages from ICES trawl surveys, for growth_aged.py: docs/growth-validation.md.

python benchmarks/trawl_surveys.py OUT EXCHANGE.zip...

The archives are in the exchange format of DATRAS, as in the R package of that name. demeco ships none.
"""

import argparse
import io
import zipfile
from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path

import numpy as np
import pandas as pd

_FISH, _LEAST_AGED, _SEED = 2000, 200, 1  # in each quarter

# By their codes in WoRMS, and in ITIS for the older files.
_SPECIES = {
    "herring": (126417, 161722),
    "sprat": (126425, 161789),
    "cod": (126436, 164712),
    "haddock": (126437, 164744),
    "whiting": (126438, 164758),
    "saithe": (126441, 164727),
    "pout": (126444, 164756),
    "mackerel": (127023, 172414),
    "plaice": (127143, 172902),
    "flounder": (127141,),
    "dab": (127139,),
}
_BY_HALF_CM = ("herring", "sprat")
_OLDER_NAMES = {"LngtClas": "LngtClass", "month": "Month", "Age": "AgeRings", "NoAtALK": "CANoAtLngt"}


def tables(path: Path) -> dict[str, pd.DataFrame]:
    """HH has the hauls, HL the lengths, and CA the fish that were aged."""
    with zipfile.ZipFile(path) as archive:
        name = next(each for each in archive.namelist() if each.endswith(".csv"))
        lines = archive.read(name).decode("latin1").splitlines()
    headers = [at for at, line in enumerate(lines) if line.startswith("RecordType")]
    found = {}
    for start, end in pairwise([*headers, len(lines)]):
        table = pd.read_csv(io.StringIO("\n".join(lines[start:end])), low_memory=False, index_col=False)
        table = table.rename(columns=_OLDER_NAMES)
        if "LngtClass" in table:
            in_mm = table["LngtCode"].astype(str).str.strip().isin([".", "0"])
            table["cm"] = table["LngtClass"] / np.where(in_mm, 10, 1)
            table["species"] = table.get("ValidAphiaID", table["SpecCode"])
            table = table[table["cm"] > 0]
        found[table["RecordType"].iloc[0]] = table
    return found


def drawn(measured: pd.DataFrame, aged: pd.DataFrame, width: float, rng: np.random.Generator) -> pd.DataFrame:
    """Fish at random from the catch, each with an age from the key of its length class, or of the nearest."""
    caught = measured["HLNoAtLngt"] * measured["SubFactor"].clip(lower=1).fillna(1)
    lengths = rng.choice(measured["cm"], _FISH, p=caught / caught.sum()) // width * width
    classes = aged["cm"].to_numpy() // width * width
    ages = np.zeros(_FISH, int)
    for length in np.unique(lengths):
        key = aged[np.abs(classes - length) == np.abs(classes - length).min()]
        numbers = key["CANoAtLngt"].clip(lower=1)
        own = lengths == length
        ages[own] = rng.choice(key["AgeRings"], own.sum(), p=numbers / numbers.sum())
    return pd.DataFrame({"length": lengths + width / 2, "age": ages})


def samples(path: Path, rng: np.random.Generator) -> Iterator[tuple[str, pd.DataFrame]]:
    """One for each species and quarter, with the name of its series."""
    found = tables(path)
    hauls = found["HH"]
    sea = "baltic" if path.name.startswith("BITS") else "northsea"
    for (year, quarter), months in hauls.groupby(["Year", "Quarter"])["Month"]:
        month = int(months.median())
        for name, codes in _SPECIES.items():
            measured, aged = (
                each[each["species"].isin(codes) & (each["Quarter"] == quarter)]
                for each in (found["HL"], found["CA"])
            )
            measured = measured[measured["HLNoAtLngt"] > 0]
            aged = aged[aged["AgeRings"] >= 0]
            if len(aged) >= _LEAST_AGED and len(measured):
                fish = drawn(measured, aged, 0.5 if name in _BY_HALF_CM else 1, rng)
                fish["sample"] = f"{year}-{month:02}-15"
                fish["years"] = fish["age"] + (month - 0.5) / 12
                yield f"{name}-{sea}-{year}", fish


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("out", type=Path)
    parser.add_argument("archives", type=Path, nargs="+")
    asked = parser.parse_args()
    rng = np.random.default_rng(_SEED)
    series = defaultdict(list)
    for path in sorted(asked.archives):
        for name, fish in samples(path, rng):
            series[name].append(fish)
    asked.out.mkdir(exist_ok=True)
    for name, quarters in series.items():
        if len(quarters) > 1:
            pd.concat(quarters).to_csv(asked.out / f"{name}.csv", index=False)


if __name__ == "__main__":
    main()
