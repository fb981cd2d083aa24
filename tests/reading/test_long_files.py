"""The short cuts that long files take give what the plain way gives."""

from collections import Counter

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import demeco
from demeco.reading._numbers import decimal_marks, provable_marks
from demeco.reading._repeats import Repeats
from demeco.reading._rows import Rows

LINES = st.lists(st.text("01.é\0", max_size=3), min_size=1, max_size=5).flatmap(
    lambda kinds: st.lists(st.sampled_from(kinds), min_size=1, max_size=30)
)


def check(lines):
    found = Repeats.of("\n".join(lines))
    assert found.lines == list(dict.fromkeys(lines))
    assert found.times() == [lines.count(each) for each in found.lines]
    assert found.spread([(each,) for each in found.lines]) == [(each,) for each in lines]


@given(LINES)
def test_the_different_lines_are_found_in_order_and_counted(lines):
    check(lines)


@pytest.mark.parametrize("size", [1, 2, 6, 7])
def test_lines_that_differ_in_their_last_letter_stay_apart(size):
    check(["x" * (size - 1) + last for last in "abaab"] + ["", "x" * (size - 1)])


@pytest.mark.parametrize("odd", ["1234567", "12345678", "1234567 and more"])
def test_a_longer_line_among_short_ones_is_kept_whole(odd):
    lines = ["12", "21"] * 2000 + [odd, odd[:-1] + "0", "12"]
    split = Rows("\n".join(lines), ";")
    assert split.rows == [(each,) for each in lines]
    assert split.tally == Counter(split.rows)


@given(st.lists(st.sampled_from(["1.5", "1,5", "1.234", "1,234", "1.234.567", "1,234,567", "1.234,5", "7"])))
def test_the_search_for_decimal_marks_stops_only_when_no_other_can_be_proved(cells):
    assert decimal_marks(cells, provable_marks(";".join(cells), commas=True)) == decimal_marks(cells)


@pytest.mark.parametrize("digits", [1, 9])
def test_a_long_file_keeps_every_length_and_the_place_of_each_fault(digits):
    lengths = np.random.default_rng(1).normal(30, 4, 130_000).round(digits)
    lines = ["length", *map(str, lengths)]
    lines[120_000:120_000] = ["", "NA"]
    data = demeco.load("\n".join(lines).encode(), "bhattacharya", bin_width=1)
    assert data.counts[0] == tuple(np.histogram(lengths, data.edges)[0])
    assert [each.rows for each in data.origin.reading.aside] == [(120_002,)]
    lines[125_000] = "3O.5"
    with pytest.raises(demeco.DataError, match="row 125001, column 1"):
        demeco.load("\n".join(lines).encode(), "bhattacharya")
