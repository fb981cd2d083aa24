"""The warning that a population which is taken as closed loses its marked animals."""

import numpy as np
import pytest
from pytest import approx  # noqa: PT013
from scipy import stats

import demeco
from demeco_jollyseber.dataset import Captures

from ..plain import numbers, warning

# Of 60 animals marked at the first occasion, 12 are caught at the third; of 50 marked at the second, 22.
COUNTS = {"101": 7, "111": 5, "100": 30, "110": 18, "011": 22, "010": 28, "001": 40}


def closed(counts, **options):
    data = Captures(histories=tuple(counts), counts=tuple(counts.values()))
    return demeco.analyse(data, "closed", **{"p": "time"} | options)


def test_its_p_is_that_of_the_correlation_between_capture_and_time_since_marking():
    """With one occasion to test, Mantel's deviate is r times the root of n - 1."""
    since, caught = np.repeat([[2, 2, 1, 1], [1, 0, 1, 0]], [12, 48, 22, 28], axis=1)
    p = stats.norm.cdf(stats.pearsonr(since, caught)[0] * np.sqrt(109))
    assert numbers(warning(closed(COUNTS), "not_closed")) == approx([p], abs=5e-5)


def test_animals_that_were_not_released_are_not_taken_to_have_left():
    assert not warning(closed(COUNTS | {"100": -30}), "not_closed")


def test_animals_that_were_not_looked_for_are_not_taken_to_have_left():
    unwatched = {"10." if history == "100" else history: n for history, n in COUNTS.items()}
    assert not warning(closed(unwatched), "not_closed")


@pytest.mark.parametrize("departure", [{}, {"response": 3}, {"response": 0.3}, {"heterogeneity": 4}])
def test_closed_populations_are_not_warned_of_whatever_sets_their_capture(departure):
    design = {"design": "closed", "size": 3000, "occasions": 7, "p": 0.25} | departure
    data = demeco.simulate("jollyseber", seed=1, **design).dataset
    assert not warning(demeco.analyse(data, "closed", p="1"), "not_closed")


def test_seven_years_of_dippers_are_warned_of_and_penned_rabbits_are_not(public):
    assert "--model popan" in warning(demeco.analyse(public("dipper.inp"), "closed"), "not_closed")
    assert not warning(demeco.analyse(public("rabbits.inp"), "closed"), "not_closed")
