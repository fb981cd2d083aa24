"""Each result against its definition, solved by scipy on the second integrals of `by_hand`."""

from functools import partial
from math import exp, log

import attrs
import numpy as np
import pytest
from pytest import approx  # noqa: PT013
from scipy.integrate import quad, solve_ivp
from scipy.optimize import brentq, curve_fit

import demeco
from demeco_bevertonholt.dataset import Stock
from demeco_bevertonholt.models.laws import Laws

from ..plain import assert_cells, assert_printed, cells, numbers, printed, report, warning
from . import by_hand
from .by_hand import MANTASOA, POINTS, THREADFIN, biomass

GOMPERTZ = attrs.evolve(
    MANTASOA, growth="gompertz", growth_b=2.679, K=0.642, t0=0.1, M=0.4, tm=6, allometry=2.8
)
STOCKS = {
    "classic": MANTASOA,
    "ageless": attrs.evolve(THREADFIN, M=0.6),
    "gompertz": GOMPERTZ,
    "homographic": attrs.evolve(MANTASOA, mortality="homographic", M=0.3, M_b=0.6),
    "exponential": attrs.evolve(MANTASOA, mortality="exponential", M=0.4, M_b=1.5, M_a=1.2, tr=0.8),
}


@pytest.mark.parametrize("stock", STOCKS.values(), ids=STOCKS)
def test_every_result_meets_its_definition(stock):
    result = demeco.analyse(stock, fishing=[0, 0.8, 2], tc=[1, 1.2])
    for tc in (1, 1.2):
        assert_cells(
            cells(result, *POINTS, tc=tc)[:, 0], by_hand.points(partial(biomass, stock, tc=tc), stock.M)
        )
        for F in (0, 0.8, 2):
            B, fish = biomass(stock, F, tc), by_hand.integral(stock, F, tc, partial(by_hand.alive, stock))
            ages = by_hand.integral(stock, F, tc, lambda t: t * by_hand.alive(stock, t))
            assert {row.parameter: row.estimate for row in result.select(F=F, tc=tc)} == approx(
                {
                    "yield_per_recruit": F * B,
                    "biomass_per_recruit": B,
                    "mean_weight": B / fish,
                    "mean_age": ages / fish,
                }
            )
    assert_cells(cells(result, "best_tc")[:, 0], [np.nan, *(by_hand.best_tc(stock, F) for F in (0.8, 2))])
    assert "Without fishing" in result.get("best_tc", F=0).note
    assert result.get("critical_age").estimate == approx(by_hand.critical_age(stock))
    assert np.isnan(cells(result)[:, 1:]).all()
    assert not result.warnings


def test_the_report_prints_each_number_in_its_column():
    text = report(demeco.analyse(MANTASOA, fishing=[0.8, 2], tc=[1, 1.2]))
    assert_printed(text, "1.2", by_hand.points(partial(biomass, MANTASOA, tc=1.2), 0.75))
    yields = [0.8 * biomass(MANTASOA, 0.8, tc) for tc in (1, 1.2)]
    assert printed(text, "0.8", after="in the sheet's unit of weight") == approx(yields, abs=0.0051)
    assert printed(text, "2", after="eumetric") == approx([by_hand.best_tc(MANTASOA, 2)], abs=5.1e-4)
    assert f"at age {by_hand.critical_age(MANTASOA):.3g}:" in text


def test_a_comparison_prints_the_points_of_each_stock():
    text = report([demeco.analyse(stock, fishing=1, tc=1) for stock in (MANTASOA, GOMPERTZ)])
    for name, stock in (("1", MANTASOA), ("2", GOMPERTZ)):
        expected = by_hand.points(partial(biomass, stock, tc=1), stock.M)
        assert_printed(text, f"{name} tc = 1", expected)


@pytest.mark.parametrize("stock", [MANTASOA, GOMPERTZ], ids=["von_bertalanffy", "gompertz"])
@pytest.mark.parametrize("given", ["sheet", "length", "options"])
def test_the_current_fishery_is_judged_at_its_own_first_capture(stock, given):
    sheet = (
        {"F": 1.4, "tc": 1.25} if given == "sheet" else {"F": 1.4, "Lc": 25.85 * by_hand.size(stock, 1.25)}
    )
    options = {"current_f": 1.4, "current_tc": 1.25} if given == "options" else {}
    result = demeco.analyse(
        attrs.evolve(stock, **({"F": 3, "tc": 2} if options else sheet)), fishing=1, tc=2, **options
    )
    B = partial(biomass, stock, tc=1.25)
    assert {row.parameter: row.estimate for row in result.estimates if "current" in row.parameter} == approx(
        {
            "current_yield": 1.4 * B(1.4),
            "current_depletion": B(1.4) / B(0),
            "current_F_F01": 1.4 / by_hand.points(B, 1)[1],
        }
    )


def test_a_length_at_first_capture_is_listed_with_its_age():
    result = demeco.analyse(GOMPERTZ, fishing=1, lc=25.85 * by_hand.size(GOMPERTZ, 1.5))
    row = result.get("yield_per_recruit")
    assert (row.index["tc"], row.estimate) == approx((1.5, biomass(GOMPERTZ, 1, 1.5)), rel=1e-8)


def test_logistic_selection_moves_every_point():
    """A logistic curve of scale s integrates to s log(1 + exp(distance / s))."""
    scale = 0.4 / log(9)

    def B(F, tc=1.3):
        def caught(t):
            exposure = scale * (np.logaddexp(0, (t - tc) / scale) - np.logaddexp(0, (1 - tc) / scale))
            return by_hand.standing(MANTASOA, t) * exp(-F * exposure) / (1 + exp((tc - t) / scale))

        return quad(caught, 1, 9, epsabs=0, epsrel=1e-11)[0]

    result = demeco.analyse(MANTASOA, fishing=2, tc=1.3, logistic=0.4, current_f=1, current_tc=1.5)
    assert_cells(cells(result, *POINTS)[:, 0], by_hand.points(B, 0.75))
    assert result.get("best_tc").estimate == approx(brentq(lambda tc: by_hand.slope(partial(B, 2), tc), 1, 4))
    assert result.get("current_depletion").estimate == approx(B(1, 1.5) / B(0, 1.5))


@pytest.mark.parametrize(
    "stock", [Stock(M_K=1.5, Linf=40, Lc=16), attrs.evolve(MANTASOA, K=0.5, Lc=0.4 * 25.85)]
)
def test_relative_results_are_those_of_a_fish_of_unit_size(stock):
    unit, tc = Stock(Winf=1, K=1, t0=0, M=1.5, tr=0), -log(0.6)
    result, B = demeco.analyse(stock, exploitation=0.6), partial(biomass, unit, tc=tc)
    best = brentq(lambda age: by_hand.slope(partial(biomass, unit, 2.25), age), 0.1, 3)
    assert {row.parameter: row.estimate for row in result.estimates} == approx(
        {
            "relative_yield": 2.25 * B(2.25),
            "relative_biomass": B(2.25) / B(0),
            **dict(zip(POINTS[3:], by_hand.points(B, 1.5)[3:], strict=True)),
            "best_Lc_Linf": 1 - exp(-best),
        }
    )
    assert result.get("relative_yield").index == approx({"E": 0.6, "Lc_Linf": 0.4})


def test_m_over_k_stands_for_m():
    result = demeco.analyse(attrs.evolve(MANTASOA, M=None, M_K=0.75 / 0.52), fishing=1, tc=2)
    assert result.get("yield_per_recruit").estimate == approx(biomass(MANTASOA, 1, 2))


@pytest.mark.parametrize("name", ["gompertz", "homographic", "exponential"])
def test_the_nearest_classic_model_has_the_mean_mortality_and_the_nearest_lengths(name):
    """Over the ages that about 1% of the recruits reach, or up to the oldest."""
    stock = attrs.evolve(STOCKS[name], tm=None if name == "exponential" else STOCKS[name].tm)
    ages = np.linspace(stock.tr, stock.tm or stock.tr + 4.6 / stock.M, 50)
    (limit, K, t0), _covariance = curve_fit(
        lambda t, limit, K, t0: limit * (1 - np.exp(-K * (t - t0))),
        ages,
        [by_hand.size(stock, t) for t in ages],
        [1, 0.5, 0],
    )
    M = -log(by_hand.alive(stock, ages[-1])) / np.ptp(ages)
    classic = Stock(Winf=779 * limit**stock.allometry, K=K, t0=t0, M=M, tr=stock.tr, tm=stock.tm)
    text = report(demeco.analyse(stock, fishing=1, tc=1))
    assert numbers(text[text.index("The nearest classic") :])[:5] == approx(
        [classic.Winf, K, t0, 3, M], rel=5e-3
    )
    beside = [by_hand.points(partial(biomass, each, tc=1), 1)[:3] for each in (stock, classic)]
    assert printed(text, "1", after="Fmax, classic") == approx(np.ravel(beside, "F"), abs=5.1e-5)


def test_a_classic_stock_is_compared_with_nothing():
    assert "classic model" not in report(demeco.analyse(MANTASOA, fishing=1, tc=1))


def test_a_yield_that_rises_for_ever_has_no_maximum_but_keeps_its_cautious_points():
    """It does so once first capture is past the critical age, 1.68 here."""
    result = demeco.analyse(THREADFIN, fishing=1, tc=[1, 1.6, 1.7, 3])
    assert [row.estimate is None for row in result.select("Fmax", "Emax")] == [False, False, True, True] * 2
    assert all("rises for ever" in row.note for row in result.select("Fmax", "Emax", tc=3))
    assert "never falls to a tenth" in result.get("E01", tc=3).note
    assert numbers(warning(result, "no_maximum")) == [1.7, 3]
    B = partial(biomass, THREADFIN, tc=3)
    assert B(result.get("F05", tc=3).estimate) == approx(B(0) / 2)


def test_without_natural_mortality_there_is_no_exploitation_rate():
    stock = attrs.evolve(MANTASOA, M=0)
    result, B = demeco.analyse(stock, fishing=1, tc=1), partial(biomass, stock, tc=1)
    assert result.get("F05").estimate == approx(brentq(lambda F: B(F) - B(1e-7) / 2, 0.01, 9), rel=1e-5)
    assert all(row.estimate is None and "M at zero" in row.note for row in result.select(*POINTS[3:]))
    assert result.get("critical_age").estimate == 9


@pytest.mark.parametrize(("tr", "early"), [(0.2, True), (0.33, False)])
def test_recruitment_before_t0_is_warned_of(tr, early, codes):
    result = demeco.analyse(attrs.evolve(MANTASOA, t0=0.33, tr=tr), fishing=1, tc=1)
    assert ("before_t0" in codes(result)) is early


def axes(result, name):
    rows = result.select(name)
    return [list(dict.fromkeys(row.index[key] for row in rows)) for key in rows[0].index]


@pytest.mark.parametrize(
    ("life", "F_step", "tc_step"), [(8, 0.2, 1), (6.4, 0.25, 0.5), (20, 0.1, 2), (0.32, 5, 0.025)]
)
def test_the_default_grid_has_round_steps_that_suit_the_life_span(life, F_step, tc_step):
    """The round numbers nearest 1.6 over the fished life, and a tenth of it."""
    F, tc = axes(demeco.analyse(attrs.evolve(MANTASOA, M=0.1, tm=1 + life, tc=1.01)), "yield_per_recruit")
    assert approx(F_step * np.arange(13)) == F
    assert tc == approx([1, 1.01, *1 + tc_step * np.arange(1, 5)])


def test_the_default_relative_grid_is_in_tenths():
    E, ratios = axes(demeco.analyse(Stock(M_K=1.5)), "relative_yield")
    assert (E, ratios) == ([at / 10 for at in range(10)], [0.3, 0.4, 0.5, 0.6, 0.7])


@pytest.mark.parametrize(
    ("changes", "options", "words"),
    [
        ({}, {"tc": 2, "lc": 15}, "with either"),
        *(
            ({}, {"relative": True, name: 2}, "with either")
            for name in ("fishing", "tc", "lc", "current_f", "current_tc")
        ),
        ({}, {"fishing": [-0.1, 1]}, "F must lie"),
        ({}, {"fishing": [1, 10_001]}, "F must lie"),
        ({}, {"exploitation": 1}, "F must lie"),
        ({}, {"lc": [0, 15]}, "between 0 and Linf"),
        ({}, {"lc_ratio": [0.5, 1]}, "between 0 and Linf"),
        ({"Linf": None}, {"lc": 15}, "between 0 and Linf"),
        ({"Lc": 25.85}, {}, "between 0 and Linf"),
        ({"F": 1}, {}, "needs its first capture"),
        ({}, {"tc": 2, "current_tc": 0.9}, "0.9 comes before recruitment at 1"),
        ({"allometry": 2.9}, {"relative": True}, "classic model only"),
        ({"M": 0}, {"relative": True}, "M above zero"),
        ({}, {"bootstrap": 100}, "gives none"),
    ],
)
def test_choices_that_have_no_answer_are_refused(changes, options, words):
    with pytest.raises((demeco.EstimationError, demeco.OptionError), match=words):
        demeco.analyse(attrs.evolve(MANTASOA, **changes), **options)


def test_relative_selection_spans_a_share_of_linf():
    """As the same fish, measured in units of Linf, with a length at first capture."""
    unit = Stock(Winf=1, Linf=1, K=1, t0=0, M=1.5, tr=0)
    relative = demeco.analyse(Stock(M_K=1.5), exploitation=0.6, lc_ratio=0.4, logistic=0.1).get(
        "relative_yield"
    )

    def change(t, state):
        F = 2.25 / (1 + 9 ** ((0.4 - by_hand.size(unit, t)) / 0.1))
        return [-(1.5 + F) * state[0], F * state[0] * by_hand.size(unit, t) ** 3]

    assert relative.estimate == approx(solve_ivp(change, (0, 20), [1, 0], rtol=1e-9, atol=1e-12).y[1, -1])


@pytest.mark.parametrize("name", STOCKS)
def test_the_mortality_that_is_drawn_is_the_fall_in_log_survival(name):
    stock = STOCKS[name]
    expected = [-by_hand.slope(lambda t: log(by_hand.alive(stock, t)), age) for age in (1.5, 3)]
    assert Laws.of(stock.given()).rate(np.array([1.5, 3])) == approx(expected)


def test_the_classic_model_beside_a_variant_has_its_selection_by_age():
    stock, options = attrs.evolve(MANTASOA, allometry=2.8), {"fishing": 1, "tc": 1.3, "logistic": 0.4}
    beside = printed(report(demeco.analyse(stock, **options)), "1.3", after="Fmax, classic")[1::2]
    expected = cells(demeco.analyse(MANTASOA, **options), *POINTS[:3])[:, 0]
    assert beside == [float(f"{each:.4g}") for each in expected]


def test_what_is_missing_says_whether_it_has_no_maximum_or_no_meaning():
    result = demeco.analyse(THREADFIN, fishing=0, tc=3)
    missing = {"Fmax": "no_maximum", "Emax": "no_maximum", "E01": "undefined", "best_tc": "undefined"}
    assert {row.parameter: row.code for row in result.estimates if row.code} == missing
    assert demeco.analyse(attrs.evolve(MANTASOA, M=0), fishing=1, tc=1).get("Emax").code == "undefined"
    row = demeco.analyse(Stock(M_K=1.5), exploitation=0, lc_ratio=0.4).get("best_Lc_Linf")
    assert "Without fishing" in row.note


def test_the_ends_of_what_may_be_asked_are_answered():
    result = demeco.analyse(MANTASOA, fishing=[10_000, 10_000], tc=[1 - 1e-10, 8.99])
    assert cells(result, "yield_per_recruit")[:, 0] == approx(
        [1e4 * biomass(MANTASOA, 1e4, tc) for tc in (1, 8.99)]
    )
    result = demeco.analyse(Stock(M_K=1.5), exploitation=0.9999, lc_ratio=0.01)
    assert result.get("relative_yield").estimate == approx(
        14998.5 * biomass(Stock(Winf=1, K=1, t0=0, M=1.5, tr=0), 14998.5, -log(0.99))
    )


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"fishing": 1, "tc": "1:3:0.001"}, "1 by 2001"),
        ({"fishing": "0:5:0.01", "tc": "1:5.99:0.01"}, "501 by 500"),
        ({"fishing": "0:2:0.1", "tc": "1:3:0.1", "bootstrap": 50_000}, "too large for so many replicates"),
    ],
)
def test_a_grid_that_is_too_large_is_refused(options, words):
    with pytest.raises(demeco.EstimationError, match=words):
        demeco.analyse(attrs.evolve(MANTASOA, errors={"K": 0.04}), **options)


def test_first_captures_start_at_a_round_age_where_recruitment_is_a_length():
    """Fish of 21 are ln(100 / 79) / 0.3 = 0.7857 years old."""
    sheet = b"Linf = 100\nWinf = 9000\nK = 0.3\nt0 = 0\nM = 0.4\nLr = 21\n"
    ages = [row.index["tc"] for row in demeco.analyse(demeco.load(sheet, "bevertonholt")).select("F01")]
    assert ages[0] == 0.8
    assert ages == [round(each, 1) for each in ages]
