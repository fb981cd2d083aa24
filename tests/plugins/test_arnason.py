import numpy as np
import pytest
from pytest import approx  # noqa: PT013

import demeco
from demeco_arnason.dataset import ZoneCaptures


@pytest.fixture
def paper(example):
    return demeco.load(example("EXP1.MIG"))


def test_general_model_gives_figure_7(paper, values):
    result = demeco.analyse(paper)
    assert values(result, "phi") == approx([0.3476471, 0.1538789, 0.1107106, 0.8517184], abs=2e-7)
    assert values(result, "S") == approx([0.501526, 0.9624289], abs=2e-7)
    assert values(result, "p") == approx([0.4581749, 0.4036851, 0.337963, 0.3578431], abs=2e-7)
    assert values(result, "N") == approx([421.2365, 564.7967, 251.5069, 491.8357], abs=2e-4)
    assert values(result, "phi_p") == approx([0.2117647, 0.1058824, 0.0625, 0.2386364], abs=2e-7)
    assert not result.warnings


def test_iwao_recovers_the_truth_from_expected_counts_and_the_papers_slip_does_not(example, values):
    data = demeco.load(example("IWAO.MIG"))
    assert values(demeco.analyse(data, "partial"), "phi") == approx([0.6, 0.2, 0.1, 0.7])
    assert values(demeco.analyse(data, "partial", as_published=True), "phi")[1:3] == approx(
        [0.292, 0.069], abs=5e-4
    )


def test_restricted_model_leaves_movement_empty_with_a_reason(paper):
    result = demeco.analyse(paper, "restricted")
    assert result.get("phi", from_="A", to="A").estimate == approx((31 + 85 * 9 / 18) / 193)
    assert all(
        row.estimate is None and "restricted" in row.note
        for row in (result.get("phi", from_="A", to="B"), *result.select("S"))
    )


@pytest.fixture
def expected():
    """The expected counts of three zones with losses, and the phi and N behind them."""
    phi = np.array([[0.5, 0.1, 0.1], [0.2, 0.4, 0.1], [0.1, 0.1, 0.6]])
    p, N1 = np.array([0.5, 0.4, 0.2]), np.array([1e7, 2e7, 3e7])
    R1 = 0.9 * N1 * p
    N2 = (N1 - 0.1 * N1 * p) @ phi
    R2 = 0.8 * N2 * p
    m12, m23, m13 = R1[:, None] * phi * p, R2[:, None] * phi * p, (R1[:, None] * phi * (1 - p)) @ phi * p

    def whole(array):
        return tuple(np.rint(array).astype(int).tolist())

    caught = whole([*N1 * p, *N2 * p, *(N2 - 0.2 * N2 * p) @ phi * p])
    recaptures = tuple(map(whole, [*m12.T, *np.vstack([m13, m23]).T]))
    return (
        ZoneCaptures(zones=tuple("ABC"), caught=caught, released=whole([*R1, *R2]), recaptures=recaptures),
        phi.ravel(),
        [*N1, *N2],
    )


def test_general_model_recovers_any_number_of_zones(expected, values):
    data, phi, N = expected
    assert values(demeco.analyse(data), "phi") == approx(phi)
    assert values(demeco.analyse(data), "N") == approx(N)


def test_zero_determinant_spares_the_other_estimates(example, codes):
    numbers = example("EXP1.MIG").read_text().split()[:18]
    numbers[3:8] = "10", "20", "176", "5", "10"
    result = demeco.analyse(demeco.load(" ".join(numbers).encode(), name="x.mig"))
    assert result.get("N", occasion=1, zone="A").estimate is None
    assert result.get("N", occasion=2, zone="A").estimate == approx(251.5069)
    assert {"not_estimable", "sparse_data"} <= codes(result)


def test_rules_of_thumb_and_return_migration_are_warnings(codes):
    data = demeco.simulate("arnason", size="120,120", p=0.7, psi=0.3).dataset
    assert {"small_population", "return_migration"} <= codes(demeco.analyse(data, "partial"))
    assert "return_migration" not in codes(demeco.analyse(data))


def test_bootstrap_error_of_a_product_is_binomial(paper):
    result = demeco.analyse(paper, bootstrap=4000)
    assert result.get("phi_p", from_="B", to="B").se == approx(
        np.sqrt(42 / 176 * (1 - 42 / 176) / 176), rel=0.05
    )
    assert result.statistics["failed_replicates"] == 0


def test_failed_replicates_are_counted_and_shown(codes):
    result = demeco.analyse(demeco.simulate("arnason", size="40,40", seed=2).dataset, bootstrap=500)
    assert result.statistics["failed_replicates"] > 0
    assert "failed_replicates" in codes(result)
    assert f"{result.statistics['failed_replicates']} failed" in demeco.render(result)


def test_closed_forms_point_to_multistate_for_other_designs(example):
    with pytest.raises(demeco.EstimationError, match="multistate"):
        demeco.analyse(demeco.load(example("three-ponds.inp")))


def test_full_multistate_agrees_with_the_closed_form_on_expected_counts(expected, values, codes):
    result = demeco.analyse(
        expected[0], "multistate", survival="zone * time", p="zone * time", psi="pair * time"
    )
    closed = demeco.analyse(expected[0])
    assert values(result, "phi", occasion=1) == approx(values(closed, "phi"), abs=1e-4)
    assert values(result, "phi_p", occasion=2) == approx(values(closed, "phi_p"), abs=1e-4)
    assert values(result, "S", occasion=2) == [None] * 3
    assert result.statistics["parameters"] == 9 + 3 + 9
    assert "confounded" in codes(result)


def test_multistate_recovers_simulated_rates():
    simulation = demeco.simulate(
        "arnason",
        size="9000,6000,4000",
        occasions=5,
        survival="0.8,0.7,0.6",
        p="0.6,0.5,0.4",
        psi="0.2,0.05,0.1,0.1,0.15,0.25",
    )
    result = demeco.analyse(simulation.dataset, "multistate")
    for truth in simulation.truth:
        for row in result.select(truth.parameter, **truth.index):
            assert abs(row.estimate - truth.estimate) < 4 * row.se
    assert result.statistics["starts_agreeing"] == 5


def test_fixed_transitions_leave_rows_that_sum_to_one(example, values):
    data = demeco.load(example("three-ponds.inp"))
    result = demeco.analyse(
        data, "multistate", fix=["psi[from=A,to=C]=0.05", "psi[from=B,to=B]=0.7"], starts=1
    )
    assert np.reshape(values(result, "psi"), (3, 3)).sum(axis=1) == approx(1)
    assert result.get("psi", from_="A", to="C").estimate == 0.05
    assert result.statistics["parameters"] == 10
    with pytest.raises(demeco.EstimationError, match="impossible"):
        demeco.analyse(data, "multistate", fix="psi[from=A,to=B]=0")


def test_fit_test_passes_the_true_model_and_fails_a_wrong_one(codes):
    data = demeco.simulate("arnason", size="1500,1500", occasions=4, survival="0.9,0.5").dataset
    right, wrong = (
        demeco.analyse(data, "multistate", survival=formula, p="1", gof=True, bootstrap=40, starts=1)
        for formula in ("zone", "1")
    )
    assert right.statistics["gof_p"] > 0.05
    assert "lack_of_fit" in codes(wrong)


def test_geese_agree_with_marked(public, values):
    result = demeco.analyse(demeco.load(public("geese.inp")), "multistate")
    assert result.statistics["neg2loglik"] == approx(73693.26736, abs=2e-3)
    assert values(result, "S") == approx([0.653908, 0.684885, 0.671096], abs=3e-4)
