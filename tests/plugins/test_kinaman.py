import attrs
import numpy as np
import pytest
from pytest import approx  # noqa: PT013

import demeco
from demeco_kinaman.dataset import StageCounts

FIGURE_13 = {
    "stage_survival": [0.7264, 0.6937, 0.7577, 0.7244],
    "duration": [11.4969, 10.2159, 7.493, 8.1292],
    "theta": [0.0278, 0.0358, 0.037, 0.0397],
    "entry_time": [10.0829, 29.6062, 40.7546, 50.0342],
    "entering": [28.8105, 26.9398, 19.3332, 15.686],
    "daily_survival": [0.9726, 0.9648, 0.9636, 0.9611],
}


@pytest.fixture(scope="module")
def paper(example):
    return demeco.load(example("FLMANLY.KI1"))


@pytest.mark.parametrize("name", FIGURE_13)
def test_the_papers_data_give_figure_13(paper, values, name):
    assert values(demeco.analyse(paper), name) == approx([*FIGURE_13[name], None], abs=6e-5)


def test_the_jackknife_is_corrected_unless_as_published(paper):
    right, published = (
        demeco.analyse(paper, jackknife="all", as_published=flag).get("entering", stage=1)
        for flag in (False, True)
    )
    assert (right.estimate, published.estimate) == approx((28.18667476, 55.42115758))  # the reference cases


def test_random_groups_partition_the_inner_dates_and_are_shown(paper):
    result = demeco.analyse(paper, jackknife=5)
    assert sorted(day for group in result.details["groups"] for day in group) == list(paper.times[1:-1])
    assert "random partition" in demeco.render(result)
    assert demeco.analyse(paper, jackknife=5, seed=2).details["groups"] != result.details["groups"]


@pytest.mark.parametrize(("model", "theta"), [("last-missing", 0.04), ("no-mortality", 0)])
@pytest.mark.parametrize("errors", [{"bootstrap": 200}, {"jackknife": "all"}])
def test_truncated_cases_recover_simulated_animals(model, theta, errors, values):
    data = demeco.simulate(
        "kinaman", entering=100_000, fraction=0.1, interval=1, theta=theta, missing_last=True
    ).dataset
    result = demeco.analyse(data, model, **errors)
    assert values(result, "duration") == approx([10, 7, 12, 8], rel=0.03)
    assert all(0 < se < 0.5 for se in values(result, "duration", "se"))


def test_too_few_stages_are_refused(paper):
    two = attrs.evolve(paper, stages=paper.stages[:2], counts=tuple(row[:2] for row in paper.counts))
    with pytest.raises(demeco.EstimationError, match="three stages"):
        demeco.analyse(two, "last-missing")


def test_overdispersion_undoes_a_scaling_of_the_counts(paper):
    scaled = attrs.evolve(paper, counts=tuple(tuple(500 * count for count in row) for row in paper.counts))
    plain, raised = (
        demeco.analyse(paper, bootstrap=200),
        demeco.analyse(scaled, bootstrap=200, dispersion=500),
    )
    assert raised.get("duration", stage=1).se == approx(plain.get("duration", stage=1).se)


def test_effort_divides_the_counts(paper, values):
    effort = tuple(1 + at % 3 for at in range(len(paper.times)))
    uneven = attrs.evolve(
        paper,
        effort=effort,
        counts=tuple(
            tuple(each * count for count in row) for each, row in zip(effort, paper.counts, strict=True)
        ),
    )
    assert values(demeco.analyse(uneven), "entering") == approx(values(demeco.analyse(paper), "entering"))


def test_k_values_are_those_of_stage_survival(paper, values):
    assert values(demeco.analyse(paper), "k_value")[:4] == approx(
        -np.log10(FIGURE_13["stage_survival"]), abs=1e-4
    )


def test_broken_assumptions_are_warned_of(codes):
    data = demeco.simulate("kinaman").dataset
    assert "unequal_mortality" not in codes(demeco.analyse(data))
    backwards = attrs.evolve(data, counts=tuple((*row[:3], row[4], row[3]) for row in data.counts))
    assert "negative_duration" in codes(demeco.analyse(backwards))
    unseen = attrs.evolve(data, counts=tuple((5 * row[0], *row[1:]) for row in data.counts))
    assert "unequal_mortality" in codes(demeco.analyse(unseen))


def test_an_open_series_is_explained_never_closed(paper, codes):
    cut = attrs.evolve(paper, times=paper.times[1:], counts=paper.counts[1:])
    with pytest.raises(demeco.EstimationError, match="not zero"):
        demeco.analyse(cut)
    assert "open_series" in codes(demeco.analyse(cut, open_ends=True))


@pytest.mark.parametrize(
    "text",
    [
        "day,egg,larva\n0,0,0\n2,5,0\n4,1,3\n6,0,0\n",
        "Date;egg;larva\n30/01/2020;;\n01/02/2020;5;\n03/02/2020;1;3\n05/02/2020;;0\n",
        "jour,stade,effectif\n4,larva,3\n0,egg,0\n2,egg,5\n4,egg,1\n6,egg,0\n",
    ],
)
def test_wide_and_long_tables_by_day_or_date(text):
    data = attrs.evolve(demeco.load(text.encode()), start=None)
    assert data == StageCounts(("egg", "larva"), (0, 2, 4, 6), ((0, 0), (5, 0), (1, 3), (0, 0)))
