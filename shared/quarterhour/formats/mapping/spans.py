"""The interval that each row of a mapped table covers."""

import re
from collections import Counter
from collections.abc import Iterator
from datetime import date, datetime, time, timedelta
from itertools import islice, pairwise
from zoneinfo import ZoneInfo

from quarterhour.errors import InputError
from quarterhour.formats.file import Row
from quarterhour.formats.table import Table
from quarterhour.formats.wall_clock import end_after, placed
from quarterhour.timeline.clocks import GAS_CLOCK
from quarterhour.timeline.interval import Interval, moment_of
from quarterhour.timeline.month import Clock, Month

_QUARTERS = {"15min": 1, "30min": 2, "1h": 4}
_QUARTER, _DAY = timedelta(minutes=15), timedelta(days=1)
_RANGE = re.compile(r"([0-9]{1,2}:[0-9]{2}) ?[-–] ?[0-9]{1,2}:[0-9]{2}")
_Spans = Iterator[tuple[str, Interval, Row]]
_Stamped = Iterator[tuple[str, datetime, Row]]


class Spans:
    def __init__(self, table: Table) -> None:
        self._table, self._options = table, table.file.options
        self._times = table.times("date", "end")
        self._zone = self._options.time_zone
        self._ends = self._options.stamps == "end"

    def __iter__(self) -> _Spans:
        """Each row with its meter and interval."""
        if "end" in self._table:
            return self._between_two_ends()
        if self._options.step in ("day", "gas-day", "month"):
            return self._by_calendar()
        if not self._options.stamps:
            raise InputError(
                "a time may be the start or the end of its interval; "
                "say which with --stamps start or --stamps end"
            )
        return self._by_step(_QUARTERS.get(self._options.step or "") or self._step_shown())

    def _rows(self) -> Iterator[tuple[str, Row]]:
        meter = self._options.meter or ""
        for row in self._table.rows():
            yield self._table.text(row, "meter") if "meter" in self._table else meter, row

    def _needed_zone(self) -> ZoneInfo:
        if self._zone is None:
            raise InputError("its days have no time zone; pass --zone, like Europe/Madrid")
        return self._zone

    def _stamp(self, row: Row, step: int | None = None) -> datetime:
        day, clock = self._table.text(row, "date"), self._table.cell(row, "time")
        if clock is None:
            return self._times.moment(day)
        if both := _RANGE.fullmatch(clock):
            if self._ends:
                raise InputError(f"{clock!r} is read by its start; pass --stamps start")
            clock = both[1]
        elif clock.isascii() and clock.isdigit():
            if step is None:
                raise InputError("its periods are numbered; say how long each is with --step")
            return self._numbered(self._times.day(day), int(clock), step)
        return self._times.moment(day, clock or "?")

    def _numbered(self, day: date, number: int, step: int) -> datetime:
        """An end counts the periods since midnight from 1, and a start is an hour on the clock."""
        if not self._ends:
            if number > 23 or step != _QUARTERS["1h"]:
                raise InputError(
                    f"{number} is not an hour from 0 to 23; "
                    "for periods that are numbered from 1, pass --stamps end"
                )
            return datetime.combine(day, time(number))
        whole = Clock(self._needed_zone()).days(day, day)
        if not 0 < number * step <= len(whole):
            raise InputError(f"{day} has the periods 1 to {len(whole) // step}, and no {number}")
        return moment_of(whole.start + number * step)

    def _step_shown(self) -> int:
        stamps = {self._stamp(row).replace(tzinfo=None) for _, row in islice(self._rows(), 2000)}
        self._table.file.line = None
        gaps = Counter((later - earlier) / _QUARTER for earlier, later in pairwise(sorted(stamps)))
        for gap, count in gaps.most_common(1):
            if gap in _QUARTERS.values() and count * 2 > gaps.total():
                return int(gap)
        raise InputError("its times do not show how long a row lasts; pass --step")

    def _by_step(self, step: int) -> _Spans:
        stamped = self._around_midnight(step)
        for meter, quarter, row in placed(self._table.file, stamped, self._zone, ends=self._ends):
            start = quarter - step * self._ends
            yield meter, Interval(start, start + step), row

    def _around_midnight(self, step: int) -> _Stamped:
        """Some loggers write the date of the day that ends on its last stamp, 00:00."""
        midnight, length = self._options.midnight, step * _QUARTER
        previous_meter, previous = None, datetime.min  # noqa: DTZ901
        for meter, row in self._rows():
            stamp = self._stamp(row, step)
            if stamp.minute % (15 * step) and not stamp.tzinfo:
                raise InputError(f"{stamp:%H:%M} does not fit a step of {15 * step} minutes")
            if meter == previous_meter and _is_midnight(stamp) != _is_midnight(previous):
                ending, other = sorted((stamp, previous), key=_is_midnight, reverse=True)
                gap = ending.replace(tzinfo=None) - other.replace(tzinfo=None)
                if gap == length - _DAY and not midnight and (self._ends or ending is stamp):
                    raise InputError(
                        f"00:00 stands next to {other:%H:%M} of the same date; "
                        "if it ends that day, pass --stamps end --midnight same-date"
                    )
                if gap == length and midnight == "same-date":
                    raise InputError("this 00:00 has the next date; leave out --midnight same-date")
            previous_meter, previous = meter, stamp
            late = midnight == "same-date" and _is_midnight(stamp)
            yield meter, stamp + _DAY if late else stamp, row

    def _between_two_ends(self) -> _Spans:
        stamped = ((meter, self._stamp(row), row) for meter, row in self._rows())
        for meter, start, row in placed(self._table.file, stamped, self._zone):
            text = self._table.text(row, "end")
            if re.match(r"[0-9]{1,2}:", text):
                end = self._times.moment(self._table.text(row, "date"), text)
                end += _DAY * (text.strip("0:") == "")
            else:
                end = self._times.moment(text)
            yield meter, Interval.checked(start, end_after(start, end, self._zone)), row

    def _by_calendar(self) -> _Spans:
        step = self._options.step
        if step == "gas-day":
            clock = Clock(self._zone or GAS_CLOCK.zone, GAS_CLOCK.day_starts)
        else:
            clock = Clock(self._needed_zone())
        for meter, row in self._rows():
            stamp = self._stamp(row)
            if stamp.tzinfo:
                stamp = stamp.astimezone(clock.zone)
            if stamp.time() not in (time(0), clock.day_starts):
                raise InputError(f"{stamp:%H:%M} is not when a {step} starts in {clock.zone}")
            day = stamp.date() - _DAY * (self._ends and (step != "month" or stamp.day == 1))
            yield (
                meter,
                clock.month(Month.of(day)) if step == "month" else clock.days(day, day),
                row,
            )


def _is_midnight(stamp: datetime) -> bool:
    return stamp.hour == stamp.minute == 0
