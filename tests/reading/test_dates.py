"""Dates as people and programs write them. Babel writes those of other languages."""

from datetime import date

import pytest
from babel.dates import format_date, get_month_names

import demeco
from demeco.reading import month_of, months_of
from demeco.reading._dates import Dates, is_date
from demeco.reading._month_names import MONTH_START, WIDESPREAD, _language

DAY = date(2021, 3, 14)
LANGUAGES = "en fr es pt de it nl sv fi pl hr cs hu tr ru el ar hi sw id zh ja ko mg"


def read(cells, order=None, **options):
    dates = Dates(cells, order, **options)
    return [dates.parse(cell) for cell in cells]


@pytest.mark.parametrize("language", LANGUAGES.split())
def test_every_month_is_read_in_the_long_forms_of_a_language(language):
    days = [date(2021, month, 14) for month in range(1, 13)]
    for form in ("full", "long", "d MMM y"):
        if form != "d MMM y" or language not in ("zh", "ja", "ko"):
            assert read([format_date(day, form, language) for day in days]) == days


@pytest.mark.parametrize(
    "cell",
    [
        "Sun 14/03/2021",
        "14/03/2021 (dim.)",
        "mar. 14 mars 2021",
        "14th of March 2021",
        "14-III-2021",
        "14-ožu-21",
        "14MAR2021:10:30:00",
        "14. 3. 2021",
        "2021-03-14T23:30:00.000-08:00",
        "2021-03-14 10:30:00 UTC",
        "2021-03-14 10:30:00 +0200",
        "2021-03-14 10:30:00+02",
        "14/03/2021 10h30 CEST",
        "3/14/2021, 10:30 p.m.",
        "Sun Mar 14 2021 10:30:00 GMT+0100 (CET)",
        "Sun Mar 14 10:30:00 EST 2021",
        "20210314",
        "44269",
        "44269.4375",
    ],
)
def test_the_day_that_is_written_is_the_day_that_is_read(cell):
    assert read([cell]) == [DAY]


def test_a_month_stands_for_its_middle():
    assert read(["202209", "ene-23", "set-23", "Okt 2023", "tammikuu 2024", "2024M02"]) == [
        date(year, month, 15)
        for year, month in [(2022, 9), (2023, 1), (2023, 9), (2023, 10), (2024, 1), (2024, 2)]
    ]


def test_two_digits_of_a_year_fall_between_1950_and_2049():
    assert [day.year for day in read(["14/03/98", "14/03/49", "14/03/50"])] == [1998, 2049, 1950]


def test_serial_numbers_of_a_1904_workbook_are_four_years_and_a_day_smaller():
    assert read([str(44269 - 1462)], from_1904=True) == [DAY]


@pytest.mark.parametrize(
    "label", ["Set 1", "Gen 2", "OTT-12", "Set-03", "Site 3 2019", "Spring 2019", "A 1-2-3"]
)
def test_a_label_is_no_date_because_some_language_has_such_a_month(label):
    assert not is_date(label)


def test_a_word_alone_is_a_month_only_in_a_widespread_language_or_another_script():
    assert [month_of(word) for word in ("Enero", "Mrz", "déc.", "март", "len", "mare", "jui")] == [
        *(1, 3, 12, 3),
        *(None, None, None),
    ]


def months_in_words(language, *months):
    return [get_month_names("wide", "stand-alone", language)[month] for month in months]


@pytest.mark.parametrize("language", ["tr", "pl", "hr", "cs", "fi", "ro", "hu", "lt", "sw"])
def test_months_together_are_known_in_any_language(language):
    assert months_of(months_in_words(language, *range(1, 13))) == list(range(1, 13))
    labels = [f"{name} 2022" for name in months_in_words(language, *range(1, 13))]
    assert [day.month for day in read(labels)] == list(range(1, 13))


def test_one_month_among_other_words_makes_no_series():
    assert months_of(["Mars", "Lake", "River"]) is None


@pytest.mark.parametrize("layout", ["wide", "long", "parts"])
def test_lengths_by_turkish_months_have_their_times(layout):
    names = months_in_words("tr", 1, 2, 3, 10)
    fish = [(name, 10 + at % 7) for name in names for at in range(20)]
    counts = ["10,3,0,1,0", "11,9,4,2,1", "12,14,11,7,3", "13,6,17,12,8", "14,2,5,9,15", "15,0,1,3,4"]
    text = {
        "wide": ",".join(["length", *names]) + "".join(f"\n{row}" for row in counts),
        "long": "month,length" + "".join(f"\n{name},{length}" for name, length in fish),
        "parts": "year,month,day,length" + "".join(f"\n2022,{name},15,{length}" for name, length in fish),
    }[layout]
    times = demeco.load(text.encode(), "bhattacharya", name="fish.csv").times()
    assert [round(12 * (time - times[0])) for time in times] == [0, 1, 2, 9]


def test_days_and_months_that_a_spreadsheet_swapped_are_put_back_with_a_warning():
    cells = ["18/04/2023", "13/06/2023", "2023-11-07", "2023-05-09"]
    assert read(cells)[2:] == [date(2023, 7, 11), date(2023, 9, 5)]
    assert "2023-11-07 was read as 2023-07-11" in Dates(cells, None).doubt


def test_dates_that_are_in_order_as_they_stand_are_not_swapped():
    cells = ["18/04/2023", "2023-05-02", "13/06/2023", "2023-07-01"]
    assert read(cells)[1::2] == [date(2023, 5, 2), date(2023, 7, 1)]
    assert "may have swapped" in Dates(cells, None).doubt


def test_a_late_day_among_the_spreadsheets_own_dates_shows_that_nothing_was_swapped():
    assert Dates(["18/04/2023", "2023-11-07", "2023-11-21"], None).doubt is None


@pytest.mark.parametrize("language", WIDESPREAD)
def test_no_month_of_a_widespread_language_is_ruled_out_by_its_first_letters(language):
    assert [name for name in _language(language).months if not MONTH_START.match(name)] == []
