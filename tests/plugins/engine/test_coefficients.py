"""Coefficients, their covariance and likelihood-ratio tests, against a likelihood maximised by hand."""

import json
import re

import attrs
import numpy as np
import pytest
from pytest import approx  # noqa: PT013
from scipy import stats
from scipy.special import expit

import demeco
from demeco.report import p_value

from ..histories import loglik
from ..plain import Maximum, assert_cells, assert_printed, cells, interval, report


@pytest.fixture(scope="module")
def voles(example):
    data = demeco.load(example("voles.csv"))
    mass = 20.0 + np.arange(len(data.counts)) % 13
    return attrs.evolve(data, covariates={**data.covariates, "mass": tuple(mass.tolist())})


@pytest.fixture(scope="module")
def own(voles):
    male, mass = np.array(voles.covariates["sex"]) == "male", np.array(voles.covariates["mass"])

    def rates(b):
        return expit(b[0] + b[1] * male + b[2] * (mass - 25) / 5)[:, None, None], expit(b[3])

    found = Maximum(lambda b: loglik(voles, *rates(b)), np.zeros(4))
    per_gram = np.array([[1, 0, -5, 0], [0, 1, 0, 0], [0, 0, 0.2, 0], [0, 0, 0, 1]])
    return per_gram @ found.point, per_gram @ found.covariance @ per_gram.T


@pytest.mark.parametrize(("level", "chat"), [(0.95, 1), (0.8, 2)])
def test_every_coefficient_has_its_error_limits_odds_ratio_and_covariance(voles, own, level, chat):
    result = demeco.analyse(voles, "cjs", phi="sex + mass", p="1", level=level, chat=chat)
    table, (beta, covariance) = result.coefficients, own
    assert list(zip(table["parameter"], table["term"], strict=True)) == [
        *(("phi", each) for each in ("intercept", "sex[male]", "mass")),
        ("p", "intercept"),
    ]
    expected = interval(beta, np.sqrt(chat * covariance.diagonal()), level=level)
    assert_cells(table[["estimate", "se", "lower", "upper"]], expected, rel=1e-3)
    assert_cells(table[["ratio", "ratio_lower", "ratio_upper"]][1:3], np.exp(expected[1:3, [0, 2, 3]]), 1e-4)
    assert table["ratio"][[0, 3]].isna().all()
    assert_cells(result.covariance, chat * covariance, rel=1e-3)
    assert_printed(report(result), "sex[male]", [*expected[1], *np.exp(expected[1, [0, 2, 3]])])


def test_they_are_in_the_json_and_come_back_from_it(voles, own):
    result = demeco.analyse(voles, "cjs", phi="sex + mass", p="1")
    text = demeco.render(result, "json")
    assert [row["estimate"] for row in json.loads(text)["coefficients"]] == approx(own[0], rel=1e-4)
    back = demeco.load_result(text.encode())
    assert back.coefficients.equals(result.coefficients)
    assert back.covariance.equals(result.covariance)


def test_one_animal_gets_one_interval_wherever_it_is_printed():
    """So few animals get profile limits: in the table, as a prediction, at the curve's end, as a slope."""
    data = demeco.simulate("jollyseber", size=25, occasions=4, p=0.6, seed=2).dataset
    mass = 20.0 + np.arange(len(data.counts)) % 12
    data = attrs.evolve(data, covariates={"mass": tuple(mass.tolist())})
    result = demeco.analyse(data, "cjs", phi="mass", p="1", predict="mass=20")
    listed, [curve] = cells(result, "phi", mass=20)[0], result.details["curves"]
    assert result.details["profiled"][0].startswith("phi[mass=20")
    assert_cells(cells(result, "prediction")[0], listed)
    assert [curve[each][0] for each in ("x", "estimate", "lower", "upper")] == approx(
        [20, *listed[[0, 2, 3]]]
    )
    slope = result.coefficients.set_index("term").loc["mass", ["estimate", "se", "lower", "upper"]]
    assert_cells(cells(result, "slope")[0], slope.tolist())


@pytest.mark.parametrize("chat", [1, 2])
def test_nested_candidates_are_tested_and_others_are_not(voles, chat):
    """A trend lies within time, though their names differ. Sex and time lie within neither."""
    formulas = ["1", "Time", "time", "sex"]
    result = demeco.analyse(voles, "cjs", phi=formulas, p="1", chat=chat)
    alone = {
        each: demeco.analyse(voles, "cjs", phi=each, p="1").statistics["neg2loglik"] for each in formulas
    }
    found = {
        tuple(re.match(r"phi\((\w+)", test[each])[1] for each in ("simpler", "fuller")): test
        for test in result.details["nested"]
    }
    dfs = {("1", "Time"): 1, ("1", "time"): 4, ("1", "sex"): 1, ("Time", "time"): 3}
    assert {pair: test["df"] for pair, test in found.items()} == dfs
    for (simpler, fuller), test in found.items():
        chi2 = (alone[simpler] - alone[fuller]) / chat
        assert (test["chi2"], test["p"]) == approx((chi2, stats.chi2.sf(chi2, test["df"])), rel=1e-5)


def test_a_mixture_is_not_tested_against_one_class_since_no_chi_square_holds(example):
    result = demeco.analyse(demeco.load(example("lizards.csv")), "closed", p=["1", "mixture"], limits="link")
    assert "nested" not in result.details


def test_a_table_of_nothing_but_empty_coefficients_is_one_sentence(voles):
    text = " ".join(demeco.render(demeco.analyse(voles, "popan", limits="link")).split())
    assert "The data fix none of the coefficients of p." in text
    assert "Coefficients of p," not in text
    assert "Coefficients of phi," in text


def test_a_p_that_would_print_as_zero_is_written_as_a_bound():
    assert [p_value(p) for p in (None, 0.03, 1e-4, 9e-5)] == [None, 0.03, 1e-4, "< 0.0001"]


def test_a_coefficient_has_no_limit_on_the_side_where_its_rate_can_reach_the_edge(tmp_path):
    """With p = 0.8 known, 12 of 16 returns allow a survival of 1: the deviance rises by only 0.24."""
    path = tmp_path / "two.inp"
    path.write_text("11 20 12;\n10 30 4;\n")
    given = {"phi": "group", "p": "1", "fix": ["p=0.8"], "groups": 2}
    terms = demeco.analyse(path, "cjs", **given).coefficients.set_index("term")
    effect = terms.loc["group[2]"]
    assert effect["estimate"] == approx(np.log(15), abs=1e-4)  # survivals of 1/2 and 15/16
    assert np.isfinite([effect["se"], effect["lower"], terms.loc["intercept", "upper"]]).all()
    assert np.isnan(effect["upper"])
    symmetric = demeco.analyse(path, "cjs", limits="link", **given).coefficients.set_index("term")
    assert symmetric.loc["group[2]", "upper"] == approx(np.log(15) + 1.959964 * effect["se"], abs=1e-3)


def test_a_coefficient_whose_two_rates_can_both_reach_the_edge_keeps_its_value_without_limits(tmp_path):
    path = tmp_path / "two.inp"
    path.write_text("11 7 12;\n10 3 4;\n")
    result = demeco.analyse(path, "cjs", phi="group", p="1", fix=["p=0.8"], groups=2)
    effect = result.coefficients.set_index("term").loc["group[2]"]
    assert effect["estimate"] == approx(np.log(15 / 7), abs=1e-4)  # survivals of 7/8 and 15/16
    assert np.isnan([effect["lower"], effect["upper"]]).all()
    assert np.isfinite(result.covariance.to_numpy()).all()
    assert "no limit on either side" in report(result)


def test_independent_coefficients_have_a_covariance_of_zero_in_the_report():
    """Capture in the first session of a robust design tells nothing of survival."""
    study = demeco.simulate("jollyseber", design="robust", size=200, occasions=4, p=0.4)
    result = demeco.analyse(study.dataset, "robust", **study.options | {"phi": "1", "p": "session"})
    assert 0 < abs(result.covariance.to_numpy()).min() < 1e-9
    table = demeco.render(result, "md").rpartition("Covariance of the coefficients")[2].partition("#")[0]
    assert "p intercept" in table
    assert not re.search(r"\de-(09|1\d)", table)
