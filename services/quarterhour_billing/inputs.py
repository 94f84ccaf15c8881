"""Fetches a period's inputs from the ledger, and packs them to be kept with its invoice."""

import zlib
from dataclasses import dataclass
from fractions import Fraction

import sqlalchemy as sa
from pydantic import BaseModel
from sqlalchemy import Connection

from quarterhour.contracts.contract import Contract, ContractSource, parse_contract
from quarterhour.events.arrivals import entries_in, points_in
from quarterhour.events.batches import ReadingsAccepted, SeriesDayPublished
from quarterhour.events.reference import stored_contract
from quarterhour.measures.readings import Readings, current, energy_in, joined, unpacked
from quarterhour.measures.series import Point
from quarterhour.rating.market import Market
from quarterhour.rating.needs import Markets, needs_of
from quarterhour.rating.period import Rating, rate
from quarterhour.tariffs.regulated import FigureEntry, by_figure
from quarterhour.timeline.interval import Interval
from quarterhour.timeline.month import Month
from quarterhour_billing import tables
from quarterhour_billing.intake import MARKET_VERSION
from quarterhour_billing.ledger import get_state


class _Kept(BaseModel):
    format: int = 1
    contract: ContractSource
    month: str
    readings: ReadingsAccepted
    series: list[SeriesDayPublished]
    """Here each holds the whole month of its series."""
    figures: list[FigureEntry]
    earlier_energy: Fraction


@dataclass(frozen=True, eq=False)
class Inputs:
    contract: Contract
    month: Month
    readings: Readings
    market: Market
    earlier_energy: Fraction

    def rating(self) -> Rating:
        return rate(self.contract, self.month, self.readings, self.market, self.earlier_energy)

    def packed(self) -> bytes:
        """Self-contained: it holds the tariff, calendars and figures as they now stand."""
        first, last = self.month.shifted(-1).first_day, self.month.last_day
        entries = (entry for each in self.market.figures.values() for entry in each)
        kept = _Kept(
            contract=self.contract.frozen_source(),
            month=str(self.month),
            readings=ReadingsAccepted.of([(self.contract.meter, self.readings)]),
            series=[
                SeriesDayPublished.of(name, 0, points)
                for name, points in self.market.series.items()
                if points
            ],
            figures=[entry for entry in entries if entry.first <= last and entry.last >= first],
            earlier_energy=self.earlier_energy,
        )
        return zlib.compress(kept.model_dump_json().encode())

    @classmethod
    def unpacked(cls, blob: bytes) -> "Inputs":
        kept = _Kept.model_validate_json(zlib.decompress(blob))
        market = Market({each.series: each.points for each in kept.series}, by_figure(kept.figures))
        readings = joined(rows for _, rows in kept.readings.by_meter())
        return cls(
            parse_contract(kept.contract),
            Month.parse(kept.month),
            readings,
            market,
            kept.earlier_energy,
        )


def contracts_on(connection: Connection, meter: str) -> list[Contract]:
    sources = connection.scalars(
        sa.select(tables.contracts.c.source).where(tables.contracts.c.meter == meter)
    )
    return [stored_contract(each) for each in sources]


def fetch_inputs(
    connection: Connection, contract: Contract, month: Month, markets: Markets
) -> Inputs:
    def series(name: str, interval: Interval) -> list[Point]:
        table, days = tables.series_days.c, interval.utc_days()
        query = sa.select(table.event).where(
            table.series == name, table.day.between(days[0], days[-1])
        )
        events = connection.scalars(query.order_by(table.day))
        return list(dict.fromkeys(point for event in events for point in points_in(event)))

    def figures() -> list[FigureEntry]:
        return entries_in(connection.scalars(sa.select(tables.figures.c.event)))

    needs, year = needs_of(contract, month), Fraction(0)
    if needs.earlier_energy_over:
        year = energy_in(
            _readings(connection, contract.meter, needs.earlier_energy_over),
            needs.earlier_energy_over,
        )
    whole = contract.clock.month(month)
    readings = current(_readings(connection, contract.meter, whole), whole)
    market = markets.get(needs, get_state(connection, MARKET_VERSION), series, figures)
    return Inputs(contract, month, readings, market, year)


def _readings(connection: Connection, meter: str, interval: Interval) -> Readings:
    table, days = tables.reading_days.c, interval.utc_days()
    query = sa.select(table.readings).where(
        table.meter == meter, table.day.between(days[0], days[-1])
    )
    return joined(map(unpacked, connection.scalars(query)))
