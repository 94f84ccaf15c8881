from datetime import date, timedelta

import pytest

from tests.formats.markets.converting import laid
from tests.formats.markets.files import DAY, a44, acknowledgement, prices, time_series

VALUES = prices(DAY)
DOCUMENT = a44(time_series(DAY, VALUES))


def test_omitted_points_repeat_to_the_end_of_their_period_and_no_further(convert):
    after = DAY + timedelta(1)
    second = time_series(after, [8] + [9] * 95).replace("<position>1<", "<position>3<")
    read = convert(a44(time_series(DAY, [5] * 40 + [7] * 56), second))["day_ahead.es"]
    assert read == laid(DAY, [5] * 40 + [7] * 56) + laid(after, [0, 9] + [8] * 94)[1:]
    assert "missing" in convert.result.err


def test_a_point_without_a_price_leaves_a_gap(convert):
    values = [5] * 10 + [None] * 6 + [7] * 80
    read = convert(a44(time_series(DAY, values)))["day_ahead.es"]
    assert read == [each for each in laid(DAY, values) if each[2]]


def test_a_full_curve_is_never_filled_in(convert):
    text = a44(time_series(DAY, [5] * 96)).replace("A03", "A01")
    assert convert(text)["day_ahead.es"] == laid(DAY, [5] * 96)[:1]


@pytest.mark.parametrize(("day", "minutes"), [(date(2025, 9, 30), 60), (date(2025, 10, 1), 15)])
def test_of_two_resolutions_the_auctions_own_counts(convert, day, minutes):
    both = [time_series(day, prices(day, each, base=each)) for each in (15, 60)]
    for order in (both, both[::-1]):
        assert convert(a44(*order))["day_ahead.es"] == laid(day, prices(day, minutes, minutes))


def test_intraday_and_second_auctions_are_left_out(convert):
    tag = "classificationSequence_AttributeInstanceComponent.position"
    text = a44(
        time_series(DAY, [1] * 96, contract="A07"),
        time_series(DAY, [2] * 96, extra=f"<{tag}>2</{tag}>"),
        time_series(DAY, VALUES),
    )
    assert convert(text) == {"day_ahead.es": laid(DAY, VALUES)}
    assert "intraday" in convert.result.err


def test_the_zone_names_the_series(convert):
    zones = (time_series(DAY, VALUES, zone=zone) for zone in ("pt", "gr", "10YFR-RTE------C"))
    read = convert(a44(*zones, version="7:0"))
    assert set(read) == {"day_ahead.pt", "day_ahead.gr", "day_ahead.10yfr-rte------c"}


def test_an_entity_is_never_expanded(convert, tmp_path):
    (tmp_path / "private").write_text("424242")
    doctype = f'<!DOCTYPE x [<!ENTITY e SYSTEM "{(tmp_path / "private").as_uri()}">]>'
    message = convert.refusal(DOCUMENT.replace("?>", f"?>{doctype}").replace("50.25", "&e;"))
    assert "DOCTYPE" in message
    assert "424242" not in message


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (acknowledgement("No matching data found for ENERGY_PRICES"), "No matching data found"),
        (acknowledgement("Authentication failed."), "Authentication failed"),
        (a44(time_series(DAY, VALUES, contract="A07")), "no day-ahead prices"),
        (DOCUMENT.replace("A44", "A25"), "type A25"),
        (DOCUMENT.replace("A03", "A02"), "curveType is A02"),
        (DOCUMENT.replace("PT15M", "PT5M"), "resolution is PT5M"),
        (DOCUMENT.replace("PT15M", "PT60M"), "position 25 is outside"),
        (DOCUMENT.replace(">EUR<", ">GBP<"), "GBP"),
        (DOCUMENT.replace("<position>3<", "<position>2<"), "position 2 is given twice"),
        (DOCUMENT.replace("51.25", "51,25"), ":9: the price is '51,25'"),
        (DOCUMENT.replace("51.25", "NaN"), "NaN"),
        (DOCUMENT.replace("23:00Z", "23:00"), "no time zone"),
        (a44(time_series(DAY, VALUES), time_series(DAY, [1] * 96)), "conflicts"),
    ],
)
def test_a_faulty_document_is_refused_with_the_cause(convert, text, cause):
    assert cause in convert.refusal(text)
