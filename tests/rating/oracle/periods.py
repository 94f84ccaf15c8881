"""The period of a local time, by comparisons alone."""

from datetime import date, timedelta

_SPANISH_HOLIDAYS = {(1, 1), (1, 6), (5, 1), (8, 15), (10, 12), (11, 1), (12, 6), (12, 8), (12, 25)}
# Peak hours, then the peak and shoulder period of each month from January.
_ZONES = {
    "peninsula": ((9, 14, 18, 22), "12 12 23 45 45 34 12 34 34 45 23 12"),
    "balearics": ((10, 15, 18, 22), "34 34 45 45 23 12 12 12 12 23 45 34"),
    "canaries": ((10, 15, 18, 22), "24 24 24 45 45 45 13 13 13 13 23 23"),
    "ceuta": ((10, 15, 19, 23), "14 14 24 35 35 35 23 14 14 23 24 24"),
    "melilla": ((10, 15, 19, 23), "12 23 45 45 45 34 12 12 12 34 34 23"),
}


def _off_peak(local):
    return local.hour < 8 or local.weekday() > 4 or (local.month, local.day) in _SPANISH_HOLIDAYS


def spanish(local, zone, access, *, power=False):
    hour = local.hour
    if access != "2.0TD":
        (a, b, c, d), months = _ZONES[zone]
        peak, shoulder = months.split()[local.month - 1]
        if _off_peak(local):
            return "P6"
        return "P" + (peak if a <= hour < b or c <= hour < d else shoulder)
    if power:
        return "P2" if _off_peak(local) else "P1"
    if _off_peak(local):
        return "P3"
    hour -= zone in ("ceuta", "melilla")
    return "P1" if 10 <= hour < 14 or 18 <= hour < 22 else "P2"


def _easter(year):
    """Gauss's method, for 1900 to 2099."""
    moon = (19 * (year % 19) + 24) % 30
    sunday = (2 * (year % 4) + 4 * (year % 7) + 6 * moon + 5) % 7
    late = sunday == 6 and (moon == 29 or (moon == 28 and year % 19 > 10))
    return date(year, 3, 22) + timedelta(days=moon + sunday - 7 * late)


def _portuguese_holiday(day):
    fixed = "01-01 04-25 05-01 06-10 08-15 10-05 11-01 12-01 12-08 12-25"
    return f"{day:%m-%d}" in fixed or (day - _easter(day.year)).days in (-2, 0, 60)


# Ponta, cheia and super vazio, as pairs of hhmm.
_CYCLES = {
    "daily winter": ("900 1030 1800 2030", "800 900 1030 1800 2030 2200", "200 600"),
    "daily summer": ("1030 1300 1930 2100", "800 1030 1300 1930 2100 2200", "200 600"),
    "weekly winter work": ("930 1200 1830 2100", "700 930 1200 1830 2100 2400", "200 600"),
    "weekly summer work": ("915 1215", "700 915 1215 2400", "200 600"),
    "weekly winter sat": ("", "930 1300 1830 2200", "200 600"),
    "weekly summer sat": ("", "900 1400 2000 2200", "200 600"),
    "weekly sun": ("", "", "200 600"),
    "weekly-optional winter work": ("1700 2200", "0 30 730 1700 2200 2400", "200 600"),
    "weekly-optional summer work": ("1400 1700", "0 30 730 1400 1700 2400", "200 600"),
    "weekly-optional winter sat": ("", "1030 1230 1730 2230", "300 700"),
    "weekly-optional summer sat": ("", "1000 1330 1930 2300", "330 730"),
    "weekly-optional sun": ("", "", "400 800"),
}
_CYCLES_2027 = {
    "daily": ("1730 2130", "830 1730 2130 2230", "230 630"),
    "weekly winter work": ("1700 2200", "0 30 730 1700 2200 2400", "230 630"),
    "weekly summer work": ("1930 2230", "0 30 730 1930 2230 2400", "230 630"),
    "weekly sat": ("", "1700 2400", "230 630"),
    "weekly sun": ("", "", "230 630"),
}


def portuguese(local, voltage, cycle):
    kind = {5: "sat", 6: "sun"}.get(local.weekday(), "work")
    if voltage == "MT" and _portuguese_holiday(local.date()):
        kind = "sun"
    cycles = _CYCLES
    if local.date() >= date(2027, 4, 1):
        cycles, cycle = _CYCLES_2027, cycle.removesuffix("-optional")
    facts = {cycle, kind, "summer" if local.dst() else "winter"}
    (row,) = (row for name, row in cycles.items() if facts.issuperset(name.split()))
    for period, text in zip(("ponta", "cheia", "super_vazio"), row, strict=True):
        edges = [int(each) for each in text.split()]
        for start, end in zip(edges[::2], edges[1::2], strict=True):
            if start <= local.hour * 100 + local.minute < end:
                return period
    return "vazio_normal"
