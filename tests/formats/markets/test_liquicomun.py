import io
import zipfile
from datetime import date
from decimal import Decimal

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.formats.markets.converting import laid
from tests.formats.markets.files import DAY, LONG_DAY, SHORT_DAY, matrix, prices

HOURS = prices(DAY, 60, base=1)
LOSSES = matrix("perd62TD", {DAY: HOURS})


def name(kind="perd62TD", day=DAY, settlement="C2"):
    return f"{settlement}_{kind}_{day:%Y%m}01_{day:%Y%m}28"


@pytest.mark.parametrize(
    ("kind", "series", "unit"),
    [
        ("perd62TD", "es.losses.6.2td", "%"),
        ("perd30A", "es.losses.3.0a", "%"),
        ("Sperd30TD_BALEARES", "es.losses.3.0td.balearics", "%"),
        ("prdemcad", "es.ai", "EUR/MWh"),
        ("Kestimado", "es.kest", "1"),
    ],
)
def test_each_matrix_gives_the_series_that_the_tariffs_read(convert, kind, series, unit):
    text = matrix(kind.partition("_")[0], {DAY: HOURS})
    assert convert({name(kind): text}) == {series: laid(DAY, HOURS)}
    assert convert.result.out.endswith(f",{unit}\n")


@settings(max_examples=20)
@given(
    day=st.sampled_from([SHORT_DAY, LONG_DAY]) | st.dates(date(2021, 1, 1), date(2030, 1, 1)),
    base=st.integers(-30, 30),
)
def test_slots_are_the_elapsed_hours_of_the_month_in_the_name(convert, day, base):
    values = [each / Decimal(2) for each in prices(day, 60, base)]
    read = convert({name("prdemcad", day): matrix("prdemcad", {day: values})})
    assert read == {"es.ai": laid(day, values)}


@pytest.mark.parametrize(("day", "gap"), [(LONG_DAY, []), (SHORT_DAY, []), (SHORT_DAY, [""])])
def test_both_clock_changes(convert, day, gap):
    values = prices(day, 60)
    read = convert({name(day=day): matrix("perd62TD", {day: values[:2] + gap + values[2:]})})
    assert read == {"es.losses.6.2td": laid(day, values)}


@pytest.mark.parametrize(("earlier", "later"), [("A1", "C1"), ("C1", "A2"), ("C2", "C5")])
def test_the_later_settlement_wins(convert, earlier, later):
    both = {
        name(settlement=later): LOSSES,
        name(settlement=earlier): matrix("perd62TD", {DAY: [99] * 24}),
    }
    assert convert(both) == {"es.losses.6.2td": laid(DAY, HOURS)}


def test_the_other_files_of_the_archive_are_passed_over_by_name(convert):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        archive.writestr(name(), LOSSES)
        archive.writestr(name("compodem"), "compodem;\n05/11/2025;1;RT3;1.5;\n*\n")
        archive.writestr(name("Sperd62TD_CANARIAS"), matrix("Sperd62TD", {DAY: HOURS}))
    assert convert(packed.getvalue()) == {"es.losses.6.2td": laid(DAY, HOURS)}
    assert "compodem" in convert.result.err


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (LOSSES, "name it as REE does"),
        ({name(day=LONG_DAY): LOSSES}, "not the weekday of 2025-10-05"),
        ({name("perd61TD"): LOSSES}, "first line says 'perd62TD'"),
        ({name(): LOSSES.replace("*", "")}, "cut off"),
        ({name(): LOSSES[:20]}, "cut off"),
        ({name(): LOSSES + LOSSES}, "after the closing *"),
        ({name(): LOSSES.replace(";3.25;", ";;")}, ":3: 2025-11-05 has 24 hours"),
        ({name(day=SHORT_DAY): matrix("perd62TD", {SHORT_DAY: HOURS})}, "has 23 hours"),
    ],
)
def test_a_faulty_matrix_is_refused_with_the_cause(convert, content, cause):
    assert cause in convert.refusal(content)
