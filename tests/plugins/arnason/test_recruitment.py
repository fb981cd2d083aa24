"""The warning that animals join a population whose sizes assume that none does."""

from collections import Counter

import attrs
import pytest
from pytest import approx  # noqa: PT013

import demeco
from demeco_capture.dataset import symbols_of

from ..plain import numbers, warning


@pytest.fixture(scope="module")
def closed():
    return demeco.simulate("arnason", size=[200_000, 200_000], seed=1).dataset


@pytest.mark.parametrize("model", ["general", "partial"])
def test_a_third_catch_that_recruits_have_doubled_doubles_the_second_size(closed, model):
    """Recruits show only as unmarked animals, and the size at occasion 2 is in proportion to that catch."""
    recruits = zip(symbols_of(closed.zones), closed.summary.caught[2].tolist(), strict=True)
    counts = Counter(dict(zip(closed.histories, closed.counts, strict=True)))
    counts.update({f"00{zone}": number for zone, number in recruits})
    opened = attrs.evolve(closed, histories=tuple(counts), counts=tuple(counts.values()))
    assert numbers(warning(demeco.analyse(opened, model), "not_closed")) == approx([2], abs=0.05)
    assert not warning(demeco.analyse(closed, model), "not_closed")
