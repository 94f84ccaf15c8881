"""The quick way of adding a reading must never differ from the engine."""

import random
import time
from datetime import UTC, datetime
from fractions import Fraction

import numpy as np
import pytest

from quarterhour.events.arrivals import Arrivals
from quarterhour.exact.rounding import rounded
from quarterhour.measures.readings import joined
from quarterhour.rating.market import Market
from quarterhour.rating.needs import needs_of
from quarterhour.rating.period import rate
from quarterhour.rating.rates import rates_key
from quarterhour.stores.costs.meter_state import MeterState
from quarterhour.tariffs.regulated import figures_for
from quarterhour.timeline.interval import quarter_of
from tests.support.portfolio import (
    CONTRACTS,
    MONTH,
    amended,
    amounts,
    contract_event,
    events_of,
    invoice_of,
    readings_event,
    readings_of,
    revised_point,
    revised_reading,
    series_events,
    series_of,
)

PER_KWH = {
    "foundry": {"energy", "access_energy"},
    "cold-store": {"energy", "access_energy"},
    "bakery": {"energy", "access_energy", "excise"},
    "cork-mill": {"energy", "access_energy", "excise"},
    "olive-press": {"energy", "energy_discount", "other_charges", "etmear", "sgi", "excise"},
    "laundry": {"access_energy", "hydrocarbon_tax"},
}


def by_the_engine(name, readings, series):
    market = Market(series, figures_for(needs_of(CONTRACTS[name], MONTH).figures, []))
    rating = rate(CONTRACTS[name], MONTH, readings, market)
    exact = sum(
        (each.exact for each in rating.charges if each.charge.code in PER_KWH[name]), Fraction(0)
    )
    return rating.invoice.kwh * 10**6, rounded(exact) * 100, rating.priced.sum()


def tally(pricing, name):
    found = pricing.tallies[name, str(MONTH)]
    return found.energy, found.cents, found.priced


@pytest.mark.parametrize("name", CONTRACTS)
def test_the_tally_is_exact_through_live_late_repeated_and_revised_data(pricing, name):
    dice, readings, series = random.Random(name), readings_of(name), series_of(name)
    pricing.take(contract_event(CONTRACTS[name]), *series_events(series))
    sent, position = [], 0
    for _ in range(25):
        size = 1 if name == "laundry" else dice.choice([1, 1, 1, 4, 96])
        batch = readings[position : position + size]
        position += size + (name != "laundry" and dice.random() < 0.2)
        if sent and dice.random() < 0.3:
            row = dice.randrange(position - 1)
            batch = dice.choice(
                [sent[-1], readings[row : row + 1], revised_reading(readings[row : row + 1], 3)]
            )
        if series and dice.random() < 0.2:
            key = dice.choice(sorted(series))
            series[key].append(revised_point(series[key][1], -200))
            pricing.take(*series_events({key: series[key][-1:]}))
        sent.append(batch)
        pricing.take(readings_event(name, batch))
        while pricing.repricer.work(pricing.publish) or (
            dice.random() < 0.3 and pricing.summariser.work(lambda: None)
        ):
            pass

        assert tally(pricing, name) == by_the_engine(name, joined(sent), series)


def test_a_reading_that_follows_the_last_is_priced_without_reading_the_month(pricing, monkeypatch):
    readings = readings_of("foundry")
    hourly = readings[2001:2002].copy()
    hourly["quarters"] = 4
    pricing.take(*events_of("foundry")[:-1], readings_event("foundry", readings[:2000]))

    monkeypatch.setattr(MeterState, "fetched", None)
    for each in (readings[2000:2001], hourly):
        pricing.take(readings_event("foundry", each))

    assert tally(pricing, "foundry") == by_the_engine(
        "foundry", joined((readings[:2001], hourly)), series_of("foundry")
    )


def test_a_worker_that_was_frozen_cannot_overwrite_newer_work(pricing):
    readings = readings_of("bakery")
    pricing.take(contract_event(CONTRACTS["bakery"]), readings_event("bakery", readings[:10]))

    def meanwhile():
        pricing.take(readings_event("bakery", readings[10:]))
        pricing.settle()

    pricing.summariser.work(meanwhile)
    assert amounts(pricing.cost("bakery")) == amounts(invoice_of("bakery"))


def test_a_write_that_started_from_an_older_head_is_done_again(pricing, monkeypatch):
    readings, other = readings_of("bakery"), type(pricing.pricer)(pricing.client, pricing.keys)
    pricing.take(contract_event(CONTRACTS["bakery"]), readings_event("bakery", readings[:10]))
    write = pricing.pricer._meters.write

    def overtaken(*arguments):
        monkeypatch.undo()
        other.take(Arrivals.of([(readings_event("bakery", readings[11:12]), 0)]))
        return write(*arguments)

    monkeypatch.setattr(pricing.pricer._meters, "write", overtaken)
    pricing.take(readings_event("bakery", readings[10:11]))
    assert tally(pricing, "bakery") == by_the_engine("bakery", readings[:12], {})


def test_contracts_share_rates_unless_something_in_them_differs():
    def key(old, new):
        return rates_key(amended("cold-store", old, new), MONTH)

    usual = rates_key(CONTRACTS["cold-store"], MONTH)
    assert key("P6: 360 kW", "P6: 999 kW") == key("SIM-ES-2", "OTHER") == usual
    own_charge = "charges:\n  levy:\n    amount: sum(energy * 1 EUR/MWh)\nterms:"
    differing = [
        key("0.4 EUR", "0.5 EUR"),
        key("peninsula", "balearics"),
        key("03-01", "03-02"),
        key("terms:", own_charge),
    ]
    assert len({usual, *differing}) == 5


def test_only_the_last_three_months_are_kept_and_a_late_reading_revives_none(pricing):
    first = readings_of("bakery")[:1]
    months = np.repeat(first, 4)
    months["start"] += np.arange(4) * 31 * 96
    pricing.take(contract_event(CONTRACTS["bakery"]))
    for each in (*np.split(months, 4), revised_reading(first, 1)):
        pricing.take(readings_event("bakery", each))
        pricing.settle()

    assert [each.period for each in pricing.costs.of("SIM-PT-1")] == [
        "2026-04",
        "2026-05",
        "2026-06",
    ]
    assert len(pricing.costs.state("SIM-PT-1").days) == 3


def test_summaries_are_followed_from_a_mark(pricing):
    pricing.take(*events_of("bakery"), contract_event(CONTRACTS["laundry"]))
    pricing.settle()
    summaries, mark = pricing.costs.summarised_after(0)
    bakery, laundry = sorted(summaries, key=lambda each: each.sites[0].contract)

    assert (laundry.read_until, laundry.months, pricing.costs.summarised_after(mark)) == (
        None,
        (),
        ([], mark),
    )
    assert sum(bakery.months[0].days.kwh) == pytest.approx(float(invoice_of("bakery").kwh))

    pricing.take(readings_event("laundry", readings_of("laundry")))
    pricing.settle()
    assert [each.meter for each in pricing.costs.summarised_after(mark)[0]] == ["SIM-GAS-1"]


def test_a_reading_from_the_end_of_time_neither_stops_pricing_nor_evicts_the_present(pricing):
    readings = readings_of("bakery")
    stray = readings[:1].copy()
    stray["start"] = quarter_of(datetime(2099, 12, 31, 23, 30, tzinfo=UTC))
    readings["start"] += int(time.time()) // 900 - readings["start"][0]
    contract = amended("olive-press", "SIM-GR-1", "SIM-PT-1")
    pricing.take(contract_event(contract), readings_event("bakery", stray))

    pricing.pricer = type(pricing.pricer)(pricing.client, pricing.keys)
    pricing.take(readings_event("bakery", readings[:1]))
    pricing.settle()
    assert len(pricing.costs.state("SIM-PT-1").days) == 2
