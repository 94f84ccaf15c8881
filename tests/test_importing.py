import pytest

from quarterhour.errors import InputError
from quarterhour.importing import read_contracts

HEADER = (
    "ID,Meter,Tariff,Start,customer.name,terms.access_tariff,terms.zone,"
    "terms.contracted_power.P1,terms.contracted_power.P2,omit\n"
)


def row(name, power="5.5 kW", customer="Ana"):
    terms = f"2.0TD,peninsula,{power},6 kW"
    return f"{name},M{name},es-mine.yaml,2026-01-01,{customer},{terms},reactive excess_power\n"


@pytest.fixture
def imported(tmp_path):
    (tmp_path / "es-mine.yaml").write_text("id: mine\nextends: es-base\n")

    def read(text):
        (tmp_path / "sites.csv").write_text(text)
        return read_contracts([tmp_path / "sites.csv"])

    return read


def test_each_row_is_a_contract_and_its_text_stays_text(imported):
    one, other = imported(HEADER + row("007") + row("b", customer="{x: [1]} # null"))

    assert (one.id, one.meter, other.customer.name) == ("007", "M007", "{x: [1]} # null")
    assert [each.code for each in one.stretches[0].value.charges] == [
        "access_energy",
        "power",
        "electricity_tax",
    ]


def test_all_faults_are_reported_together_with_their_rows(imported):
    with pytest.raises(InputError) as refusal:
        imported(HEADER + row("a", power="5.5") + row("b") + row("b"))

    unit, twice = str(refusal.value).splitlines()
    assert ("row 2" in unit, "has no unit" in unit) == (True, True)
    assert ("row 4" in twice, "the id b is also in" in twice) == (True, True)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("id,meter\na,b\n", "needs the columns"),
        (HEADER, "has no contracts"),
        (HEADER.replace("omit", "customer") + row("a"), "both whole and in parts"),
        (HEADER + row("a")[:30], "cut off"),
    ],
    ids=["columns", "empty", "clash", "cut"],
)
def test_a_table_that_is_not_one_of_contracts_is_refused(imported, text, cause):
    with pytest.raises(InputError, match=cause):
        imported(text)
