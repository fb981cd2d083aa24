"""A likelihood with two known maxima: one coefficient, and wells at 0 and at 1."""

from types import SimpleNamespace

import numpy as np
import pytest
from pytest import approx  # noqa: PT013

import demeco
from demeco import Context
from demeco.toolkit.likelihood import Parameter, ScoredModel, TableModel, profile_limits

from ..plain import warning

WIDTH = 0.05


def fitted(advantage, **given):
    """The search starts in the well at 0. That at 1 is deeper by `advantage`, in -2 log L."""

    class Wells(TableModel):
        title, parameters, response = "Two wells", (Parameter("x", "Place", "identity"),), "y"
        table = classmethod(lambda cls, data: data)
        start = lambda self: {"x": 0.01}  # noqa: E731

        def loglik(self, x, y):
            x = 100 * x
            return np.logaddexp(-(((x - 1) / WIDTH) ** 2) / 2, (advantage - ((x - 2) / WIDTH) ** 2) / 2) + y

    found = Wells.run({"y": [0.0]}, Context(), **given)
    [row] = found.estimates
    return SimpleNamespace(
        place=100 * np.array([row.estimate, row.lower, row.upper]) - 1, row=row, found=found
    )


def test_the_search_leaves_its_first_maximum_for_a_higher_one():
    assert fitted(8, starts=1).place[0] == approx(0, abs=1e-4)
    fit = fitted(8)
    assert fit.place == approx(1 + 1.96 * WIDTH * np.array([0, -1, 1]), abs=1e-3)
    assert fit.found.details["next_maximum"] == approx(8, abs=1e-3)
    assert 1 < fit.found.statistics["starts_agreeing"] < fit.found.statistics["starts"] == 40
    assert not warning(fit.found, "local_maxima")


def test_limits_span_a_maximum_that_is_nearly_as_good_as_far_as_the_likelihood_allows():
    fit = fitted(1)
    assert fit.place == approx([1, -WIDTH * np.sqrt(3.8415 - 1), 1 + 1.96 * WIDTH], abs=1e-3)
    assert fit.row.code == "rival_fit"
    assert "1.00 higher" in warning(fit.found, "local_maxima")


def test_limits_on_the_link_stay_as_they_are_and_the_warning_says_so():
    fit = fitted(1, limits="link")
    assert fit.place[1] == approx(1 - 1.96 * WIDTH, abs=1e-3)
    assert "do not allow for it" in warning(fit.found, "local_maxima")


def test_a_best_fit_that_one_start_alone_reached_is_doubted():
    lonely = next(fit for fit in (fitted(8, starts=n) for n in range(2, 20)) if fit.place[0] > 0.5)
    assert "Only one of the" in warning(lonely.found, "local_maxima")


def test_a_long_fit_is_cancelled_between_its_steps(example, monkeypatch):
    """The progress is told of a fit that has not ended, and what it raises comes through."""
    monkeypatch.setattr("demeco._kernel.context._PAUSE", 0)
    calls = []

    def progress(*step):
        calls.append(step)
        if len(calls) == 5:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        demeco.analyse(demeco.load(example("three-ponds.inp")), "multistate", progress=progress)
    assert {done for _label, done, _total in calls} == {0}


class Rates(ScoredModel):
    """The logarithms of the means of two Poisson counts. The second cannot pass 1."""

    counts = np.array([7.0, 20])

    def score(self, points, starts):
        means = np.exp(points)
        return (
            2 * (means - self.counts * points).sum(axis=1),
            self.counts - means,
            means[..., None] * np.eye(2),
        )

    def bounds(self, points):
        return np.full(2, -10.0), np.array([10.0, 1])


def test_scoring_reaches_the_maximum_or_the_bound_from_every_start():
    found = Rates().maximise(np.array([[0.0, 0], [5, -4], [-3, 7]]), 100, 1e-12)
    assert found.points == approx(np.tile([np.log(7), 1], (3, 1)), abs=1e-6)
    assert found.converged.all()
    assert not Rates().maximise(np.array([[9.0, 0]]), 2, 1e-12).converged.any()


def test_a_scored_profile_has_the_likelihood_limits_of_a_count_and_is_open_at_a_bound():
    """They solve 2 (m - 7 - 7 log(m / 7)) = 1.96². The second mean is at its bound, e, below its count."""
    point = np.array([np.log(7), 1])
    ends = np.array([[-10, -10], [10, 1]])
    limits = profile_limits(Rates(), point, lambda at: at, units=np.full(2, 0.4), ends=ends, reach=1.96)
    first, second = np.exp(limits).T
    assert 2 * (first - 7 - 7 * np.log(first / 7)) == approx([1.96**2] * 2, abs=0.02)
    assert first[0] < 7 < first[1]
    assert 2 * (second[0] - np.e - 20 * np.log(second[0] / np.e)) == approx(1.96**2, abs=0.02)
    assert second[1] == np.inf


def test_a_multistate_likelihood_with_two_maxima_gives_the_higher(public):
    """The lower maximum has 0.25 for the move from 1 to 2."""
    data = demeco.load(public("two-maxima.inp"))
    for seed in range(1, 6):
        result = demeco.analyse(data, "multistate", survival="1", p="1", seed=seed, limits="link")
        assert result.get("psi", **{"from": "1", "to": "2"}).estimate == approx(0.60, abs=0.005)
        assert result.statistics["starts_agreeing"] < result.statistics["starts"]


@pytest.mark.parametrize("seed", range(4))
def test_the_ridge_of_confounded_rates_is_one_maximum(seed):
    data = demeco.simulate("jollyseber", size=70, occasions=4, p=0.5, seed=seed).dataset
    result = demeco.analyse(data, "cjs", starts=12, limits="link")
    assert (result.statistics["starts_agreeing"], result.details.get("next_maximum")) == (12, None)
    assert not warning(result, "local_maxima")
