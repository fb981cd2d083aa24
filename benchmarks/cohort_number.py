"""How often bhattacharya finds the right number of cohorts by itself.

Samples have 2 to 5 cohorts of 150 to 1,000 animals, separation indices from 3 to 5, and a spread that grows
by up to 25% from one cohort to the next. The unit of length is anything from 0.01 to 100.

python benchmarks/cohort_number.py [--samples 200]
"""

import argparse
import os
from concurrent.futures import ProcessPoolExecutor

import numpy as np

import demeco

WIDTHS = 0.15, 0.3, 0.6, 1.0, 1.5
"""Class widths, in standard deviations of the narrowest cohort."""


def trial(width: float, seed: int) -> list[bool]:
    rng = np.random.default_rng([seed, int(100 * width)])
    cohorts, unit = 2 + seed % 4, 10 ** rng.uniform(-2, 2)
    sds = unit * np.cumprod([1, *rng.uniform(1, 1.25, cohorts - 1)])
    means = unit * rng.uniform(8, 15) + np.cumsum(
        [0, *rng.uniform(3, 5, cohorts - 1) * (sds[1:] + sds[:-1]) / 2]
    )
    sizes = np.exp(rng.uniform(np.log(150), np.log(1000), cohorts)).astype(int)
    lengths = rng.normal(means.repeat(sizes), sds.repeat(sizes))
    text = "length\n" + "".join(f"{length:.7f}\n" for length in lengths)
    data = demeco.load(text.encode(), "bhattacharya", bin_width=float(f"{width * unit:.3g}"))
    found = []
    for model in ("ml", "lines"):
        try:
            found.append(demeco.analyse(data, model).statistics["cohorts"] == cohorts)
        except demeco.EstimationError:
            found.append(False)
    return found


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--samples", type=int, default=200, help="for each class width")
    samples = parser.parse_args().samples
    print("| class width / sd | `ml` | `lines` |\n|--:|--:|--:|")
    with ProcessPoolExecutor(os.cpu_count()) as pool:
        for width in WIDTHS:
            ml, lines = np.mean(list(pool.map(trial, [width] * samples, range(samples))), axis=0)
            print(f"| {width} | {ml:.1%} | {lines:.1%} |", flush=True)


if __name__ == "__main__":
    main()
