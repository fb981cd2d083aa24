"""`--model ml` on cohorts that overlap, against a second likelihood that scipy profiles."""

import numpy as np
import pytest
from pytest import approx  # noqa: PT013
from scipy import stats
from scipy.optimize import minimize

import demeco

from ..plain import numbers, report, warning
from .by_hand import chances, sample

EDGES = np.arange(4.0, 23)
COUNTS = np.random.default_rng(3).multinomial(150, chances(EDGES, np.array([10, 15]), [1.5, 2], [0.7, 0.3]))

# Each as a function of the two means, the two standard deviations and the first share.
QUANTITIES = {
    ("mean", 1): lambda x: x[0],
    ("mean", 2): lambda x: x[1],
    ("sd", 1): lambda x: x[2],
    ("sd", 2): lambda x: x[3],
    ("proportion", 1): lambda x: x[4],
    ("count", 2): lambda x: 150 * (1 - x[4]),
    ("separation", 2): lambda x: 2 * (x[1] - x[0]) / (x[2] + x[3]),
}


def least_deviance(start, *constraints):
    def deviance(x):
        return -2 * COUNTS @ np.log(chances(EDGES, x[:2], x[2:4], [x[4], 1 - x[4]]) + 1e-300)

    bounds = [(4, 22)] * 2 + [(0.5, 10)] * 2 + [(0.01, 0.99)]
    held = [{"type": "eq", "fun": each} for each in constraints]
    return minimize(deviance, start, method="SLSQP", bounds=bounds, constraints=held, tol=1e-10)


@pytest.mark.parametrize("level", [0.95, 0.8])
@pytest.mark.parametrize(("name", "cohort"), QUANTITIES)
def test_at_each_limit_the_deviance_has_risen_by_the_chi_square_quantile(name, cohort, level):
    row = demeco.analyse(sample(EDGES, COUNTS), "ml", cohorts=2, level=level).get(name, cohort=cohort)
    best = least_deviance([10, 15, 1.5, 2, 0.7])
    assert row.lower < QUANTITIES[name, cohort](best.x) < row.upper
    for limit in (row.lower, row.upper):
        held = least_deviance(best.x, lambda x, limit=limit: QUANTITIES[name, cohort](x) - limit)
        assert held.fun - best.fun == approx(stats.chi2.ppf(level, 1), abs=0.03)


def test_raised_counts_have_the_limits_of_the_sample_that_they_stand_for():
    measured, raised = (demeco.analyse(sample(EDGES, times * COUNTS), "ml", cohorts=2) for times in (1, 40))
    for name, times in (("mean", 1), ("count", 40)):
        own, other = (each.get(name, cohort=2) for each in (measured, raised))
        assert (other.lower, other.upper) == approx((times * own.lower, times * own.upper))


def test_the_report_says_where_the_limits_come_from_and_how_the_search_went():
    text = " ".join(report(demeco.analyse(sample(EDGES, COUNTS), "ml", cohorts=2)).split())
    assert "Limits are from the profile likelihood" in text
    assert "intervals of the cohorts are from the profile likelihood" in text
    assert "starts reached this fit" in text


def test_a_bootstrap_takes_the_place_of_the_profile():
    assert "profile" not in report(demeco.analyse(sample(EDGES, COUNTS), "ml", cohorts=2, bootstrap=20))


def test_a_better_mixture_that_was_set_aside_is_named():
    """One cohort lies inside a wide one. The counts are those that it expects, so it is the maximum."""
    edges = np.arange(10.0, 72, 2)
    counts = (800 * chances(edges, np.array([22, 34, 41]), [1.3, 4, 11], [0.06, 0.5, 0.44])).round()
    message = warning(demeco.analyse(sample(edges, counts), "ml", cohorts=3), "local_maxima")
    assert numbers(message) == approx([22, 34, 41], abs=0.3)


@pytest.mark.parametrize("cohorts", [None, 3])
def test_the_pike_are_not_given_a_poorer_maximum_in_silence(public, cohorts):
    """From 25 random starts, scipy finds these means, and a -2 log L that is 24.6 lower."""
    result = demeco.analyse(demeco.load(public("pike.csv"), "bhattacharya"), "ml", cohorts=cohorts)
    assert numbers(warning(result, "local_maxima"))[:3] == approx([22.4, 34.2, 42.7], abs=0.06)
