"""A test of whether marked animals leave a population that is taken as closed.

At each occasion, it compares the time since marking of the marked animals that were caught with that of all
the marked (Mantel's test of trend). Neither a p that changes with time nor a lasting response to traps moves
it. Unequal capture moves it the other way, since the animals that are easiest to catch are marked first.
"""

import math
from collections.abc import Iterator
from statistics import NormalDist

import numpy as np

from demeco import Catalogue, Caution, Remedy
from demeco.report import p_phrase
from demeco_capture.dataset import Array, CaptureData

_ = Catalogue("demeco_jollyseber")

_SIGNIFICANT = 0.01


def trend(data: CaptureData, watched: Array) -> float:
    """A normal deviate: negative if old marks are caught less. `watched` is by history and occasion."""
    caught = data.matrix > 0
    animals = np.abs(data.counts)
    first = caught.argmax(axis=1)
    last_caught = data.occasions - 1 - caught[:, ::-1].argmax(axis=1)
    last = np.where(np.array(data.counts) < 0, last_caught, data.occasions)
    excess, variance = 0.0, 0.0
    for occasion in range(2, data.occasions):
        marked = animals * (watched[:, occasion] & (first < occasion) & (occasion <= last))
        total = marked.sum()
        if total > 1:
            since = occasion - first - np.average(occasion - first, weights=marked)
            recaptured = marked * caught[:, occasion]
            share = recaptured.sum() / total
            excess += recaptured @ since
            variance += share * (1 - share) * (marked @ since**2) * total / (total - 1)
    return excess / math.sqrt(variance) if variance else 0.0


def cautions(data: CaptureData, watched: Array) -> Iterator[Caution]:
    p = NormalDist().cdf(trend(data, watched))
    if p < _SIGNIFICANT:
        message = _(
            "The population does not seem closed: the longer ago animals were marked, the less they are "
            "caught ({chance}). If they die or leave, N is too high. Use --model popan, or keep to a shorter "
            "period.",
            chance=p_phrase(p),
        )
        yield Caution("not_closed", message, remedies=[Remedy.using(model="popan")])
