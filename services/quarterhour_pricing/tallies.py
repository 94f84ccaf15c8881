"""A month's energy, and its exact cost at the contract's rates."""

import struct
from fractions import Fraction
from math import lcm
from typing import NamedTuple

import numpy as np

from quarterhour.exact import column
from quarterhour.exact.column import Column, Number
from quarterhour.measures.readings import PER_KWH, READING, Curve, Readings
from quarterhour.rating.rates import Rates
from quarterhour.stores.costs.head import Head
from quarterhour.timeline.interval import Interval

_start_quarters_energy = struct.Struct("<qqq").unpack_from
_ONE_ROW = READING.itemsize


class Tally(NamedTuple):
    energy: Fraction
    """In millionths of a kWh. Like the cost, it is of the priced quarters."""
    cost: Fraction
    priced: int
    waiting: int


def tally_of(readings: Readings, interval: Interval, rates: Rates) -> Tally:
    """`readings` all touch `interval`, which lies in the month of `rates`."""
    starts = readings["start"]
    energy: Number
    if (readings["quarters"] == 1).all() and (starts[1:] > starts[:-1]).all():
        quarters, energy = starts - rates.start, Column(readings["energy"], PER_KWH)
        priced, read = rates.known[quarters], len(starts)
    else:
        curve = Curve.of(readings, interval)
        quarters, energy = np.arange(interval.start, interval.end) - rates.start, curve.energy
        priced, read = rates.known[quarters] & curve.read, int(np.count_nonzero(curve.read))
    count = int(np.count_nonzero(priced))
    cost = column.dot(energy, rates.price.take(quarters), priced)
    return Tally(column.total(energy, priced) * PER_KWH, cost, count, read - count)


def append(head: Head, rows: bytes, rates: Rates | None) -> bool:
    """Adds readings that follow the meter's last one. For any others, it leaves `head` alone."""
    start, quarters, energy = _start_quarters_energy(rows)
    if len(rows) == _ONE_ROW and quarters == 1:
        if not head.first <= start < head.end or start < head.upto:
            return False
        head.upto = start + 1
        if rates and rates.known.item(start - rates.start):
            price = rates.price.numerators.item(start - rates.start)
            _add(head, energy, energy * price, rates.price.denominator * PER_KWH)
            head.priced += 1
        else:
            head.waiting += 1
        return True
    readings = np.frombuffer(rows, READING)
    starts = readings["start"]
    span = Interval(int(starts.min()), int((starts + readings["quarters"]).max()))
    if span.start < max(head.first, head.upto) or span.end > head.end:
        return False
    if rates:
        more = tally_of(readings, span, rates)
        if more.energy.denominator != 1:
            return False
        _add(head, more.energy.numerator, more.cost.numerator, more.cost.denominator)
        head.priced += more.priced
        head.waiting += more.waiting
    head.upto = span.end
    return True


def _add(head: Head, energy: int, cost: int, per: int) -> None:
    head.energy += energy
    if per != head.per:
        common = lcm(per, head.per)
        head.cost, cost, head.per = head.cost * (common // head.per), cost * (common // per), common
    head.cost += cost


def cents(cost: int, per: int) -> int:
    """Halves away from zero."""
    whole = (abs(cost) * 200 + per) // (2 * per)
    return whole if cost >= 0 else -whole
