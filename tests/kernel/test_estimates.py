"""Estimates given as arrays behave as the same rows given one by one, which are the expected values."""

import json
import math
import pickle

import attrs
import numpy as np
import pytest

import demeco
from demeco import Catalogue, Estimate, EstimateArray

NOTE = Catalogue("demeco")("Stopped.")
F, TC = np.array([0.5, 1.0]), [1, np.float64(2.5), 3]
SURFACE = np.array([[1.0, 2.0, math.nan], [4.0, math.inf, 6.0]])
CODES = [None, "out_of_range", None, None, "not_estimable", "out_of_range"]
FIRST, LAST = Estimate("a", {"zone": "A"}, 7, code="boundary"), Estimate("y", {"tc": 3, "F": 9}, 8)
ARRAY = EstimateArray("y", {"F": F[:, None], "tc": TC}, SURFACE, SURFACE / 10, 0, note=NOTE, code=CODES)
CELLS = [
    Estimate(
        "y", {"F": F[i], "tc": TC[j]}, SURFACE[i, j], SURFACE[i, j] / 10, 0, None, NOTE, CODES[3 * i + j]
    )
    for i in range(2)
    for j in range(3)
]
ROWS = (FIRST, *CELLS, LAST)


@pytest.fixture
def holding(example):
    base = demeco.analyse(demeco.load(example("EXP1.MIG")))
    return lambda *items: attrs.evolve(base, estimates=demeco.Findings(items).estimates)


def test_the_estimates_of_a_result_behave_as_a_tuple(holding):
    found = holding(FIRST, ARRAY, LAST).estimates
    assert (len(found), found[-2], found[1:4], found.index(LAST)) == (8, ROWS[-2], ROWS[1:4], 7)
    assert found == ROWS == found == holding(*ROWS).estimates == pickle.loads(pickle.dumps(found))
    assert found != ROWS[::-1]
    assert (found + ROWS[:1], ROWS[:1] + found) == ((*ROWS, FIRST), (FIRST, *ROWS))
    assert (len(ARRAY), list(ARRAY)) == (6, CELLS)
    with pytest.raises(IndexError):
        found[8]


def test_rows_are_found_by_parameter_and_index_in_their_order(holding):
    result = holding(FIRST, ARRAY, LAST)
    assert result.select("y", tc=3) == [CELLS[2], CELLS[5], LAST]
    assert result.select("y", "a") == result.select() == result.select(absent=None) == list(ROWS)
    assert result.select(F=None) == [FIRST]
    assert result.select(absent=1) == result.select("z") == result.select(F=[1]) == []
    assert result.get("y", F=np.float64(1), tc=1) == CELLS[3]


def test_a_column_is_an_array_with_nan_for_what_is_missing(holding):
    result = holding(FIRST, ARRAY)
    np.testing.assert_array_equal(result.column("y"), [1, 2, math.nan, 4, math.nan, 6])
    np.testing.assert_array_equal(result.column("y", "se", F=1), [0.4, math.nan, 0.6])
    assert result.column("y", "F").tolist() == [0.5] * 3 + [1] * 3
    assert result.column("y", "code").tolist() == CODES


@pytest.mark.parametrize("format", ["json", "csv"])
def test_arrays_and_rows_are_written_alike(holding, format):
    text = demeco.render(holding(FIRST, ARRAY, LAST), format, lang="fr")
    assert text == demeco.render(holding(*ROWS), format, lang="fr")
    assert sum("Arrêté" in line for line in text.splitlines()) >= 6


def test_codes_are_saved_beside_rows_that_keep_their_keys(holding):
    result = holding(FIRST, ARRAY, LAST)
    saved = demeco.render(result, "json")
    document = json.loads(saved)
    assert document["codes"] == {"boundary": [0], "out_of_range": [2, 6], "not_estimable": [5]}
    assert list(document["estimates"][0]) == [
        "parameter",
        "index",
        "estimate",
        "se",
        "lower",
        "upper",
        "note",
    ]
    assert demeco.load_result(saved.encode()).estimates == ROWS
    assert "code" not in result.to_pandas()


def test_a_damaged_row_is_named_by_its_own_number(holding):
    document = json.loads(demeco.render(holding(FIRST, ARRAY), "json"))
    document["estimates"][6]["se"] = "wide"
    with pytest.raises(demeco.DataError, match=r"estimates\.7\.se"):
        demeco.load_result(json.dumps(document).encode())


def test_an_index_of_the_wrong_shape_is_named():
    with pytest.raises(ValueError, match=r"F of y has the shape \(2,\)"):
        demeco.Findings([EstimateArray("y", {"F": F}, SURFACE)])


@pytest.mark.parametrize("field", ["estimate", "se", "lower", "upper"])
def test_the_column_of_one_array_is_that_of_its_rows(holding, field):
    found, expected = (holding(FIRST, *each).column("y", field) for each in ([ARRAY], CELLS))
    np.testing.assert_array_equal(found, expected)


def test_a_result_does_not_change_with_the_arrays_that_went_in_or_came_out(holding):
    rates, surface = F.copy(), SURFACE.copy()
    result = holding(attrs.evolve(ARRAY, index={"F": rates[:, None], "tc": TC}, estimate=surface))
    rates[:] = surface[:] = result.column("y")[:] = 0
    assert result.estimates == tuple(CELLS)


@pytest.mark.parametrize("field", ["note", "code"])
def test_the_texts_of_one_array_are_those_of_its_rows(holding, field):
    bare = attrs.evolve(ARRAY, note=None)
    assert holding(FIRST, bare).column("y", field).tolist() == [getattr(row, field) for row in bare]
    assert sum(row.note is not None for row in bare) == 2


def test_a_key_of_other_rows_is_an_empty_column_and_an_unknown_one_is_refused(holding):
    result = holding(FIRST, ARRAY)
    assert result.column("y", "zone").tolist() == [None] * 6
    with pytest.raises(KeyError, match="zone, F, tc"):
        result.column("y", "absent")


def test_limits_are_found_in_rows_and_in_arrays(holding):
    bare = attrs.evolve(ARRAY, lower=None)
    held = [(FIRST, bare), (FIRST, ARRAY), (bare, CELLS[0])]
    assert [holding(*items).estimates.has("lower") for items in held] == [False, True, True]
