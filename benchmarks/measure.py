"""Timing a command, and writing the data that the benchmarks read."""

import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Sequence
from pathlib import Path
from statistics import median
from typing import NamedTuple

import numpy as np

_PARENT = """
import os, subprocess, sys, time
start = time.perf_counter()
_pid, status, usage = os.wait4(subprocess.Popen(sys.argv[2:]).pid, 0)
with open(sys.argv[1], "w") as file:
    print(time.perf_counter() - start, usage.ru_maxrss, file=file)
sys.exit(status > 0)
"""


class Run(NamedTuple):
    seconds: float
    megabytes: float
    output: str


def run_once(command: Sequence[str], folder: Path) -> Run:
    """Through a small parent, since a child starts with its parent's peak memory. Needs a Unix."""
    with tempfile.TemporaryDirectory() as scratch:
        figures = Path(scratch, "figures")
        done = subprocess.run(
            [sys.executable, "-S", "-c", _PARENT, str(figures), *command],
            cwd=folder,
            capture_output=True,
            text=True,
        )
        if done.returncode:
            raise RuntimeError(f"{' '.join(command[:4])} failed: {done.stderr[-600:]}")
        seconds, kilobytes = map(float, figures.read_text().split())
    return Run(seconds, kilobytes / 1024, done.stdout)


def run(command: Sequence[str], folder: Path, repeats: int) -> Run:
    """The median run, after one that warms the caches and compiles what needs it."""
    run_once(command, folder)
    return sorted(run_once(command, folder) for _ in range(repeats))[repeats // 2]


def clock(work: Callable[[], object], repeats: int) -> float:
    work()
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return median(times)


def write_histories(path: Path, animals: int, occasions: int) -> None:
    """One row for each animal, marked at any occasion but the last; survival is 0.8 and capture 0.4."""
    rng, t = np.random.default_rng(1), np.arange(occasions)
    first = rng.integers(0, occasions - 1, (animals, 1))
    alive = (t >= first) & (t < first + rng.geometric(0.2, (animals, 1)))
    rows = np.full((animals, occasions + 1), ord("\n"), np.uint8)
    rows[:, :-1] = ord("0") + ((t == first) | (alive & (rng.random(alive.shape, np.float32) < 0.4)))
    path.write_bytes(b"ch\n" + rows.tobytes())


def write_lengths(path: Path, animals: int) -> None:
    rng = np.random.default_rng(1)
    lengths = rng.normal(rng.choice([15.0, 24.0, 32.0], animals, p=[0.5, 0.3, 0.2]), 2)
    path.write_text("length\n" + "".join(f"{length:.2f}\n" for length in lengths))
