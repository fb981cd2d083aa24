"""Bhattacharya's lines, against numpy's straight-line fit and scipy's normal law."""

import numpy as np
import pytest
from pytest import approx  # noqa: PT013
from scipy import stats

import demeco

from ..plain import (
    assert_cells,
    assert_like_replicates,
    assert_printed,
    cells,
    numbers,
    printed,
    report,
    warning,
)
from .by_hand import PARAMETERS, exact, line, pooled_chi_square, sample, separation


def by_hand(edges, counts, points, residual_points=()):
    """Every estimate in the order of a result, and the expected counts. The points rise."""
    found = [line(edges, counts, *each) for each in points]
    for each in residual_points:
        found.append(line(edges, counts - sum(each[3] for each in found), *each))
    means, sds, sizes, expected = map(np.array, zip(*found, strict=True))
    gaps = [np.nan * means[0], *separation(means, sds)]
    return np.concatenate([means, sds, sizes, sizes / sum(sizes), gaps]), sum(expected)


@pytest.mark.parametrize("unit", [1, 2.5])
def test_cohorts_their_test_and_their_residuals_follow_from_the_points(porgy, unit):
    edges, counts = unit * np.array(porgy.edges), np.array(porgy.counts[0])
    result = demeco.analyse(
        sample(edges, counts), points=["10-12", "1-3", "5-7"], residual_points=["14-15", "17-20"]
    )
    values, expected = by_hand(edges, counts, [(1, 3), (5, 7), (10, 12)], [(14, 15), (17, 20)])
    assert_cells(cells(result, *PARAMETERS)[:, 0], values)
    assert np.isnan(cells(result)[:, 1:]).all()
    assert "none before it" in result.get("separation", cohort=1).note
    chi2, pools = pooled_chi_square(counts, expected)
    df, text = pools - 15, report(result)
    assert result.statistics == approx(
        {
            "individuals": counts.sum(),
            "samples": 1,
            "cohorts": 5,
            "chi2": chi2,
            "df": df,
            "chi2_p": stats.chi2.sf(chi2, df),
        }
    )
    assert f"Chi-square {chi2:.1f} on {df} df, P < 0.0001." in text
    assert_printed(text, "4", [*values[3::5], *printed(text, "4")[5:]])
    residuals = [unit * 12.5, 623, np.log(counts[4] / counts[3]), expected[3], 623 - expected[3]]
    assert printed(text, "4", after="Midpoint") == approx(residuals, abs=0.051)
    assert not result.chosen


@pytest.mark.parametrize("level", [0.95, 0.8])
def test_the_bootstrap_agrees_with_a_second_one(porgy, level):
    edges, counts = np.array(porgy.edges), np.array(porgy.counts[0])
    result = demeco.analyse(porgy, points="1-3", residual_points="5-7", bootstrap=2500, level=level)
    drawn = np.random.default_rng(1).multinomial(counts.sum(), counts / counts.sum(), 20_000).T
    replicates = np.delete(by_hand(edges, drawn, [(1, 3)], [(5, 7)])[0], 8, axis=0).T
    assert_like_replicates(np.delete(cells(result, *PARAMETERS), 8, axis=0), replicates, level, 0.17)
    assert result.statistics["failed_replicates"] == 0


def test_a_class_that_is_redrawn_empty_gets_half_an_animal():
    """Whenever both end classes are empty, the line is the steepest that it can be."""
    edges = np.arange(4.0)
    result = demeco.analyse(sample(edges, [1, 60, 1]), points="1-2", bootstrap=200)
    assert result.get("sd").lower == approx(line(edges, np.array([0.5, 62, 0.5]), 1, 2)[1])
    assert result.statistics["failed_replicates"] == 0


def test_a_replicate_whose_line_rises_is_counted_as_failed(codes):
    counts = np.array([90, 100, 90])
    result = demeco.analyse(sample(range(4), counts), points="1-2", bootstrap=500)
    a, b, c = np.random.default_rng(1).multinomial(280, counts / 280, 20_000).T
    assert result.statistics["failed_replicates"] / 500 == approx(np.mean(b * b <= a * c), abs=0.05)
    assert "failed_replicates" in codes(result)


def test_each_sample_takes_its_own_points_and_those_for_all(porgy):
    edges, counts = np.array(porgy.edges), np.array(porgy.counts[0])
    result = demeco.analyse(
        sample(edges, counts, counts + 5, labels=("a", "b")), points=["1-3", "b:5-7", "1:5-6"]
    )
    tests = []
    for label, each, points in (("a", counts, [(1, 3), (5, 6)]), ("b", counts + 5, [(1, 3), (5, 7)])):
        values, expected = by_hand(edges, each, points)
        assert_cells(cells(result, *PARAMETERS, sample=label)[:, 0], values)
        tests.append(np.subtract(pooled_chi_square(each, expected), (0, 6)))
    assert [result.statistics[name] for name in ("chi2", "df", "cohorts")] == approx([*sum(tests), 4])
    assert warning(result, "unexplained").startswith("Sample a: ")
    with pytest.raises(demeco.EstimationError, match=r"no sample c.*1 to 2"):
        demeco.analyse(result.dataset, points="c:1-3")
    with pytest.raises(demeco.EstimationError, match="Sample b: Points 3-5"):
        demeco.analyse(result.dataset, points=["1-3", "b:3-5"])


def test_too_few_classes_leave_no_test():
    result = demeco.analyse(sample(range(3 + 1), [20, 60, 25]), points="1-2")
    assert (result.statistics["df"], result.statistics["chi2_p"]) == (0, None)


@pytest.mark.parametrize(("others", "warned"), [(105, False), (117, True)])
def test_cohorts_should_account_for_nine_tenths_of_the_animals(others, warned):
    edges = np.arange(31.0)
    result = demeco.analyse(sample(edges, exact(edges, [8, 24], [2, 1], [1000, others])), points="5-10")
    assert numbers(warning(result, "unexplained")) == approx([1e5 / (1000 + others)] * warned, abs=1)


@pytest.mark.parametrize(
    ("counts", "points", "words"),
    [
        ([5, 9, 7, 0, 2], "2-4", "point 3 touches"),
        ([5, 9, 7], "2-3", "only 2 points"),
        ([5, 10, 20, 1], "1-2", "a cohort's line falls"),
        ([1, 410, 1], "1-2", "too steep"),  # the slope is below -12
        ([1000, 100, 9], "1-2", "so slight"),
    ],
)
def test_points_that_give_no_cohort_are_refused(counts, points, words):
    with pytest.raises(demeco.EstimationError, match=words):
        demeco.analyse(sample(2 * np.arange(len(counts) + 1), counts), points=points)


def test_the_steepest_line_leaves_a_small_variance():
    result = demeco.analyse(sample([0, 2, 4, 6], [1, 400, 1]), points="1-2")
    assert result.get("sd").estimate == approx(2 * np.sqrt(1 / np.log(400**2) - 1 / 12))


@pytest.mark.parametrize(
    ("means", "sds", "sizes", "width"),
    [
        ([10, 20, 30], [1.5, 2, 2], [3000, 2000, 900], 1),
        ([10, 16, 22], [1.5, 1.8, 2], [60_000, 9000, 30_000], 1),
        ([12, 19], [2, 2], [40_000, 3000], 0.25),
        ([11, 21, 31], [1.3, 1.4, 1.5], [5000, 5000, 5000], 2),
    ],
)
def test_the_points_chosen_by_program_give_back_exact_cohorts(means, sds, sizes, width):
    edges = np.arange(0, 40.1, width)
    counts = exact(edges, means, sds, sizes)
    result = demeco.analyse(sample(edges, counts), cohorts=len(means))
    assert cells(result, "mean")[:, 0] == approx(means, abs=0.15)
    assert cells(result, "sd", "count")[:, 0] == approx([*sds, *sizes], rel=0.06)
    assert not result.warnings
    chosen = [
        [tuple(map(int, each.split("-"))) for each in result.chosen.get(name, ())]
        for name in ("points", "residual_points")
    ]
    assert_cells(cells(result, "mean")[:, 0], np.sort(by_hand(edges, counts, *chosen)[0][: len(means)]))


def test_a_clear_cohort_gets_a_line_through_all_its_points_within_reach():
    """The reach is 2.6 deviations, so here the class limits from 15 to 25."""
    edges = np.arange(10.0, 31)
    assert demeco.analyse(sample(edges, exact(edges, [20], [2], [10_000]))).chosen == {"points": ["5-15"]}


def test_a_cohort_hidden_between_two_is_read_off_what_they_leave():
    edges = np.arange(36.0)
    result = demeco.analyse(
        sample(edges, exact(edges, [10, 16, 22], [2, 2, 2], [50_000, 9000, 50_000])), cohorts=3
    )
    first, last = map(int, result.chosen["residual_points"][0].split("-"))
    assert len(result.chosen["points"]) == 2
    assert first < 16 < last


def test_a_cohort_with_no_line_is_counted_as_missed():
    edges = np.arange(41.0)
    counts = exact(edges, [10, 30], [1.5, 3], [2000, 60]) * ((edges[:-1] < 20) | (edges[:-1] % 2 == 0))
    result = demeco.analyse(sample(edges, counts), cohorts=2)
    assert cells(result, "mean")[:, 0] == approx([10], abs=0.02)
    assert numbers(warning(result, "cohorts_missed")) == [1]
    with pytest.raises(demeco.EstimationError, match="No run of log differences"):
        demeco.analyse(sample(edges[20:], counts[20:]), "lines", cohorts=1)
    assert demeco.analyse(sample(edges[20:], counts[20:]), cohorts=1).model == "ml"
