from datetime import date

import pytest

from tests.formats.markets.converting import laid
from tests.formats.markets.files import DAY, prices, result_rows, summary, workbook

VALUES = prices(DAY)


def results(rows):
    return workbook({"EL-DAM_Results": rows})


def test_the_higher_version_wins_in_either_workbook(convert):
    first = {
        "20251105_EL-DAM_Results_EN_v01.xlsx": results(result_rows(DAY, prices(DAY, base=900)))
    }
    for second in (
        {"20251105_EL-DAM_ResultsSummary_EN_v02.xlsx": summary(DAY, VALUES)},
        {"renamed.xlsx": results(result_rows(DAY, VALUES, version=2))},
    ):
        assert convert(second | first) == {"day_ahead.gr": laid(DAY, VALUES)}


def test_a_short_day_may_keep_an_empty_last_column(convert):
    day = date(2024, 3, 31)
    read = convert(summary(day, prices(day, 60), columns=24))
    assert read == {"day_ahead.gr": laid(day, prices(day, 60))}


def test_results_saved_as_csv_are_read(convert):
    lines = (";".join(map(str, row)).replace(".", ",") + "\n" for row in result_rows(DAY, VALUES))
    assert convert("".join(lines)) == {"day_ahead.gr": laid(DAY, VALUES)}


def test_a_row_that_disagrees_with_its_period_is_named(convert):
    rows = result_rows(DAY, VALUES)
    rows[2][7] = 60
    assert ":3: MCP is 60 here but 51.25 on 2 other rows" in convert.refusal(results(rows))


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (results(result_rows(DAY, VALUES, target="IDA1")), "'IDA1', not of the DAM"),
        (results(result_rows(DAY, VALUES)[:25]), "24 periods of 15 minutes do not fill"),
        (results([row for row in result_rows(DAY, VALUES) if row[6] != 7]), "period 7"),
        (summary(DAY, VALUES, title="Intraday Auction"), "not of the Day-Ahead Market"),
        (summary(DAY, [*VALUES[:4], "", *VALUES[5:]]), ":8: period 5 has no price"),
        (summary(DAY, VALUES[:24], columns=96), "only 24 of the quarter hours"),
        ({"20251106_EL-DAM_ResultsSummary_EN_v01.xlsx": summary(DAY, VALUES)}, "says 20251106"),
        ({"20251105_EL-DAM_PrelimResults_EN_v01.xlsx": summary(DAY, VALUES)}, "not the final"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_faulty_workbook_is_refused_with_the_cause(convert, content, cause):
    assert cause in convert.refusal(content)
