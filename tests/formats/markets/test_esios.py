import re
from datetime import date, timedelta

import pytest

from tests.formats.markets.converting import laid
from tests.formats.markets.files import DAY, LONG_DAY, entries, indicator, indicator_csv, prices

HOURS, QUARTERS = prices(DAY, 60), prices(DAY)
each_layout = pytest.mark.parametrize("write", [indicator, indicator_csv])


@each_layout
@pytest.mark.parametrize(
    ("number", "names"),
    [
        (600, {3: "day_ahead.es", 1: "day_ahead.pt", 2: "esios.600.2"}),
        (793, {3: "esios.793"}),
        (793, {None: "esios.793"}),
        (1001, {8741: "esios.1001", 8742: "esios.1001.8742", 3: "esios.1001.3"}),
    ],
)
def test_interleaved_geographies_are_series_of_their_own(convert, write, number, names):
    values = [each for geo in names for each in entries(DAY, prices(DAY, base=geo or 0), geo)]
    read = convert(write(number, sorted(values, key=lambda each: each["datetime"])))
    assert read == {name: laid(DAY, prices(DAY, base=geo or 0)) for geo, name in names.items()}


@each_layout
def test_a_download_may_cross_from_hours_to_quarter_hours(convert, write):
    after = DAY + timedelta(1)
    values = entries(DAY, HOURS) + entries(after, QUARTERS) + entries(DAY + timedelta(2), [1])
    read = convert(write(793, values))["esios.793"]
    assert read[:-1] == laid(DAY, HOURS) + laid(after, QUARTERS)
    assert read[-1][1] - read[-1][0] == timedelta(minutes=15)


def test_the_one_value_of_the_first_quarter_hourly_day_is_not_an_hours(convert):
    day = date(2025, 9, 30)
    read = convert(indicator(600, entries(day, HOURS) + entries(day + timedelta(1), [1])))
    assert read["day_ahead.es"][-1] == laid(day + timedelta(1), [1] * 96)[0]


def test_an_empty_value_is_a_gap(convert):
    read = convert(indicator(793, entries(DAY, [0, None, *HOURS[2:]])))["esios.793"]
    assert [value for _, _, value in read] == [0, *HOURS[2:]]


def test_an_export_may_have_been_through_a_data_frame(convert):
    text = indicator_csv(793, entries(DAY, HOURS, 3.0)).replace(";", ",")
    assert convert(text) == {"esios.793": laid(DAY, HOURS)}


def test_an_unknown_unit_is_asked_for(convert):
    text = indicator(634, entries(DAY, HOURS))
    assert "--unit" in convert.refusal(text)
    assert convert(text, "--unit", "EUR/MW") == {"esios.634": laid(DAY, HOURS)}
    assert convert.result.out.endswith(",EUR/MW\n")


def test_times_that_lost_their_offset_need_a_zone(convert):
    values = prices(LONG_DAY)
    text = re.sub(r"\+0[12]:00", "", indicator_csv(793, entries(LONG_DAY, values)))
    assert "--zone" in convert.refusal(text)
    assert convert(text, "--zone", "Europe/Madrid") == {"esios.793": laid(LONG_DAY, values)}


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (indicator(793, []), "no values"),
        (indicator(793, entries(DAY, HOURS), step="Quince minutos"), "sum of four"),
        (indicator_csv(600, entries(DAY, HOURS)), "sum of four"),
        (indicator_csv(600, entries(DAY, QUARTERS, None)), "export it by country"),
        (indicator_csv(793, entries(LONG_DAY, [1]) + entries(DAY, [2])), "only at midnight"),
        (indicator(793, entries(DAY, HOURS)).replace("51.25", '"x"'), "values.1.value"),
        (indicator(793, entries(DAY, HOURS)).replace("51.25", "NaN"), "finite"),
        (indicator(793, entries(DAY, HOURS)).replace("T01:00", "T01:05"), "not on a quarter hour"),
        (indicator_csv(793, entries(DAY, HOURS))[:-40], "cut off"),
        ('{"indicator": {"values": ' + "[" * 100_000, "nested too deeply"),
    ],
    ids=lambda value: value[:20],
)
def test_a_faulty_download_is_refused_with_the_cause(convert, text, cause):
    assert cause in convert.refusal(text)
