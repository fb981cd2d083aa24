"""`--model ml`, against a second multinomial likelihood, maximised and differentiated numerically."""

import numpy as np
import pytest
from pytest import approx  # noqa: PT013
from scipy import stats
from scipy.special import ndtr

import demeco

from ..plain import Maximum, assert_cells, assert_printed, cells, numbers, printed, report, warning
from .by_hand import PARAMETERS, chances, exact, mixture, pooled_chi_square, sample, separation

EDGES = np.arange(6.0, 36, 1.5)
MEANS = np.array([11, 19, 27])
COUNTS = np.random.default_rng(1).multinomial(900, chances(EDGES, MEANS, [1.5, 2, 2.5], [0.5, 0.3, 0.2]))


def assert_fit(result, own, parts, total, level=0.95):
    for name, function, scale, times in [
        ("mean", lambda b: parts(b)[0], "identity", 1),
        ("sd", lambda b: parts(b)[1], "log", 1),
        ("proportion", lambda b: parts(b)[2], "logit", 1),
        ("count", lambda b: parts(b)[2], "logit", total),
    ]:
        assert_cells(cells(result, name), times * own.interval(function, scale, level), rel=2e-4)
    gaps = own.interval(lambda b: separation(*parts(b)[:2]), level=level)
    assert_cells(cells(result, "separation")[1:], gaps, rel=2e-4)


@pytest.mark.parametrize("spread", ["free", "constant", "constant-cv"])
@pytest.mark.parametrize(("distribution", "level"), [("normal", 0.95), ("lognormal", 0.8)])
def test_cohorts_have_the_errors_of_the_hessian_and_limits_on_their_own_scales(spread, distribution, level):
    result = demeco.analyse(
        sample(EDGES, COUNTS), "ml", cohorts=3, spread=spread, distribution=distribution, level=level
    )
    own, parts = mixture(EDGES, COUNTS, MEANS, spread, distribution == "lognormal")
    assert_fit(result, own, parts, 900, level)
    k, expected = len(own.point), 900 * chances(EDGES, *parts(own.point), distribution == "lognormal")
    chi2, pools = pooled_chi_square(COUNTS, expected)
    criteria = {"aic": 2 * k, "aicc": 2 * k * 900 / (899 - k), "bic": k * np.log(900), "neg2loglik": 0}
    assert {name: result.statistics[name] - own.deviance for name in criteria} == approx(criteria, abs=1e-5)
    assert [result.statistics[name] for name in ("parameters", "chi2", "df", "chi2_p")] == approx(
        [k, chi2, pools - 1 - k, stats.chi2.sf(chi2, pools - 1 - k)], rel=1e-3
    )


def test_uneven_classes_keep_their_own_limits():
    kept = [0, 2, 3, 4, 5, 7, 8, 9, 11, 12, 14, 16]
    edges, counts = EDGES[[*kept, -1]], np.add.reduceat(COUNTS, kept)
    assert_fit(demeco.analyse(sample(edges, counts), "ml", cohorts=3), *mixture(edges, counts, MEANS), 900)


def test_the_number_of_cohorts_is_that_of_the_least_bic():
    result = demeco.analyse(sample(EDGES, COUNTS), "ml")
    text, bic = report(result), {}
    for means, sd in ((MEANS, 1.5), (np.array([11, 22]), 3), (np.array([17]), 6)):
        own, k = mixture(EDGES, COUNTS, means, sd=sd)[0], len(means)
        bic[k] = own.deviance + (3 * k - 1) * np.log(900)
        expected = [3 * k - 1, own.deviance, bic[k], bic[k] - bic[3]]
        assert printed(text, str(k), after="Δ BIC") == approx(expected, abs=0.0051)
    assert printed(text, "5", after="Δ BIC")[0] == 14  # two more are tried
    assert result.statistics["cohorts"] == 3
    assert_printed(text, "SD 2", cells(result, "sd", cohort=2)[0])
    assert not result.warnings


def test_a_lone_cohort_holds_every_animal():
    edges = np.arange(21.0)
    counts = exact(edges, [10], [2], [500])
    result, (own, parts) = demeco.analyse(sample(edges, counts), "ml"), mixture(edges, counts, np.array([10]))
    assert_cells(cells(result, "mean"), own.interval(lambda b: parts(b)[0]), rel=1e-4)
    assert_cells(cells(result, "count", "proportion"), np.outer([counts.sum(), 1], [1, 0, 1, 1]))


def test_with_many_animals_the_bootstrap_is_the_likelihoods_interval():
    many = np.random.default_rng(1).multinomial(90_000, chances(EDGES, MEANS, [1.5, 2, 2.5], [0.5, 0.3, 0.2]))
    data = sample(EDGES, many)
    drawn, normal = (
        np.delete(
            cells(demeco.analyse(data, "ml", cohorts=3, level=0.9, bootstrap=count), *PARAMETERS), 12, axis=0
        )
        for count in (4000, None)
    )
    own, parts = mixture(EDGES, many, MEANS)
    assert_cells(normal[:3], own.interval(lambda b: parts(b)[0], level=0.9), rel=2e-4)
    assert np.abs((drawn - normal) / normal[:, 1:2]).max() < 0.17


def test_samples_add_up_and_one_that_cannot_be_cut_is_named():
    lone = np.eye(len(COUNTS), dtype=int)[4] * 3
    result = demeco.analyse(sample(EDGES, COUNTS, lone, COUNTS, labels=("a", "b", "c")), "ml", cohorts=3)
    deviance = 2 * mixture(EDGES, COUNTS, MEANS)[0].deviance
    assert result.statistics["aicc"] == approx(deviance + 32 * 1800 / (1800 - 17), abs=1e-4)
    assert warning(result, "not_estimable").startswith("Sample b: No cohort can be made out")


def test_a_narrow_cohort_is_held_at_half_a_class_and_the_rest_is_fitted_around_it(codes):
    edges = np.arange(0, 41.0, 2)
    counts = exact(edges, [9.4, 24], [0.6, 3], [400, 600])

    def parts(b):
        return [9 + b[0], 24 + b[1]], [1, 3 + b[2]], [ndtr(b[3]), ndtr(-b[3])]

    own = Maximum(lambda b: counts @ np.log(chances(edges, *parts(b))), np.zeros(4))
    result = demeco.analyse(sample(edges, counts), "ml", cohorts=2)
    assert_cells(cells(result, "mean"), own.interval(lambda b: parts(b)[0]), rel=2e-4)
    assert_cells(cells(result, "sd", cohort=1), [1, np.nan, np.nan, np.nan])
    assert "Held at half a class" in result.get("sd", cohort=1).note
    assert "boundary" in codes(result)


def test_under_a_constant_cv_the_smallest_cohort_sets_the_floor():
    edges = np.arange(0, 41.0, 2)
    data = sample(edges, exact(edges, [9, 27], [0.6, 1.8], [400, 600]))
    result = demeco.analyse(data, "ml", cohorts=2, spread="constant-cv")
    means = cells(result, "mean")[:, 0]
    assert cells(result, "sd")[:, 0] == approx(means / means[0])


@pytest.mark.parametrize(("gap", "poor"), [(3.9, True), (4.1, False)])
def test_a_separation_below_two_is_poor(gap, poor):
    edges = np.arange(41.0)
    result = demeco.analyse(
        sample(edges, exact(edges, [8, 24, 24 + gap], [2] * 3, [1e6] * 3)), "ml", cohorts=3
    )
    assert result.get("separation", cohort=3).estimate == approx(gap / 2, rel=2e-3)
    assert ("Cohorts 2-3 " in warning(result, "poor_separation")) is poor


@pytest.mark.parametrize(("p", "fails"), [(0.009, True), (0.011, False)])
def test_the_fit_fails_below_one_percent(p, fails):
    edges, counts = np.arange(7.0), np.array([100, 200, 450, 350, 250, 100])
    own, parts = mixture(edges, counts, np.array([3]))
    chi2 = pooled_chi_square(counts, counts.sum() * chances(edges, *parts(own.point)))[0]
    uneven = 1e-4 * np.sqrt([2, 3, 5, 7, 11, 13])  # exact multiples would be taken for raised counts
    result = demeco.analyse(sample(edges, counts * stats.chi2.isf(p, 3) / chi2 + uneven), "ml", cohorts=1)
    assert numbers(warning(result, "lack_of_fit")) == [p] * fails


@pytest.mark.parametrize(
    ("means", "sds", "sizes"),
    [
        ([10, 40], [2, 2], [5000, 12]),
        ([8, 14, 20, 26, 32, 38, 44], [1.2] * 7, [4000, 200, 2000, 100, 1000, 50, 500]),
        ([10, 15, 30, 36], [1, 2, 2, 3], [30_000, 3000, 30_000, 6000]),
        ([20, 23], [2, 2.5], [400_000, 300_000]),
    ],
)
def test_rare_many_and_overlapping_cohorts_are_all_found(means, sds, sizes):
    edges = np.arange(51.0)
    result = demeco.analyse(sample(edges, exact(edges, means, sds, sizes)), "ml")
    assert cells(result, "mean")[:, 0] == approx(means, abs=0.15)


@pytest.mark.parametrize(
    ("means", "sds", "sizes"),
    [
        ([15, 17.5], [1.5, 3], [1e5, 1e5]),  # within 0.9 deviations of the wider
        ([10, 25.5], [1.4, 0.2], [1e4, 1e3]),  # a spike, after a cohort of smaller animals
        ([5.5, 20], [0.2, 2.1], [1e3, 1e4]),  # a spike, before the next cohort
        ([10, 25], [2, 0.6], [1e3, 2]),  # under three animals
    ],
)
def test_what_is_not_a_cohort_is_never_given_as_one(means, sds, sizes):
    edges = np.arange(31.0)
    try:
        found = cells(
            demeco.analyse(sample(edges, exact(edges, means, sds, sizes)), "ml", cohorts=2), "mean", "count"
        )[:, 0]
    except demeco.EstimationError as error:
        found = str(error)
    assert (
        "No fit of 2 cohorts" in found
        if isinstance(found, str)
        else found != approx([*means, *sizes], rel=0.05)
    )


@pytest.mark.parametrize(
    ("means", "sds", "sizes"),
    [
        ([15, 17.9], [1.5, 3], [1e5, 1e5]),
        ([10, 25.5], [1.1, 0.2], [1e4, 1e3]),
        ([5.5, 20], [0.2, 1.7], [1e3, 1e4]),
        ([10, 25], [2, 1.2], [1e3, 5]),
        ([-0.5, 15], [3, 2], [1e4, 1e4]),
        ([15, 30.5], [2, 3], [1e4, 1e4]),
    ],
)
def test_what_is_only_just_a_cohort_is_kept(means, sds, sizes):
    edges = np.arange(31.0)
    result = demeco.analyse(sample(edges, exact(edges, means, sds, sizes)), "ml", cohorts=2)
    assert cells(result, "mean")[:, 0] == approx(means, abs=0.05)


def test_lines_that_the_user_drew_set_the_number_of_cohorts(porgy):
    result = demeco.analyse(porgy, "ml", points=["1-3", "5-7", "10-12"])
    own = mixture(np.array(porgy.edges), porgy.counts[0], np.array([11, 15, 21]))[0]
    assert result.statistics["neg2loglik"] == approx(own.deviance, abs=1e-3)


@pytest.mark.parametrize(
    ("edges", "options", "words"),
    [
        (range(6), {"cohorts": 2}, "too few classes with animals for 2"),
        (range(-1, 5), {"distribution": "lognormal"}, "above zero"),
        (range(-1, 5), {"spread": "constant-cv"}, "above zero"),
        ([0, 1, 2, 3, 4, 6], {"points": "1-3"}, "one width"),
    ],
)
def test_classes_that_cannot_bear_the_model_are_refused(edges, options, words):
    with pytest.raises(demeco.EstimationError, match=words):
        demeco.analyse(sample(edges, [5, 30, 50, 25, 4]), "ml", **options)


def test_a_cohort_of_stray_lengths_has_no_negative_limit_and_is_warned_of():
    counts = (1, 0, 1, 1, 0, 1, 0, 1, 2, 9, 24, 31, 20, 7, 1)
    result = demeco.analyse(sample(range(1, 17), counts), "ml", cohorts=2)
    strays = result.get("mean", cohort=1)
    assert strays.estimate < 1.96 * strays.se
    assert (strays.lower, strays.code) == (None, "one_sided")
    assert "these cohorts: 1." in warning(result, "sparse_data")
