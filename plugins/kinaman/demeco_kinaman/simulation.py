"""A generation of animals that develop and die one by one, and are sampled at regular intervals."""

import numpy as np

from demeco import Catalogue, Estimate, OptionError, Simulation
from demeco_kinaman.dataset import StageCounts, check_size, default_name

_ = Catalogue("demeco_kinaman")


def simulate(
    rng: np.random.Generator,
    *,
    entering: int,
    durations: tuple[float, ...],
    theta: float,
    entry_time: float,
    entry_sd: float,
    interval: float,
    fraction: float,
    missing_last: bool,
) -> Simulation:
    if min(durations) <= 0 or (theta == 0 and not missing_last):
        raise OptionError(
            _("Durations must be positive, and a last stage that is counted needs --theta above 0.")
        )
    check_size(len(durations), 0)
    birth = rng.normal(entry_time, entry_sd, entering)
    death = birth + (rng.exponential(1 / theta, entering) if theta else np.inf)
    ages = np.cumsum([0, *durations, *([] if missing_last else [np.inf])])
    first = np.floor(birth.min() / interval) - 1
    last = np.ceil(np.minimum(death, birth + ages[-1]).max() / interval) + 1
    check_size(0, int(last - first) + 1)
    times = np.round(np.arange(first, last + 1) * interval, 9)
    # By each day, how many have reached each change of stage or died before it.
    gone = [np.searchsorted(np.sort(np.minimum(birth + age, death)), times, "right") for age in ages]
    counts = rng.binomial(-np.diff(gone, axis=0), fraction).T
    data = StageCounts(
        tuple(default_name(at) for at in range(1, len(ages))),
        tuple(times.tolist()),
        tuple(map(tuple, counts.tolist())),
    )
    truth = []
    for stage, (age, duration) in enumerate(zip(ages, durations, strict=False), 1):
        index = {"stage": stage}
        truth += [
            Estimate("stage_survival", index, np.exp(-theta * duration), lower=0, upper=1),
            Estimate("duration", index, duration, lower=0),
            Estimate("theta", index, theta, lower=0),
            Estimate("entry_time", index, entry_time + age),
            Estimate("entering", index, fraction * entering * np.exp(-theta * age), lower=0),
        ]
    sizes = {
        _("Samples"): len(times),
        _("Animals counted"): counts.sum(),
        _("In the rarest stage"): counts.sum(axis=0).min(),
    }
    return Simulation(
        data,
        sorted(truth, key=lambda row: row.parameter),
        counts={label: float(size) for label, size in sizes.items()},
    )
