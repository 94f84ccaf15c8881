"""pt-easy and pt-livre."""

from collections import Counter
from fractions import Fraction as F

from tests.rating.oracle.bill import days_of, invoice, market_price, month_length
from tests.rating.oracle.periods import portuguese

_PERIODS = ("ponta", "cheia", "vazio_normal", "super_vazio")
_EASY = {
    ("BTE", "weekly"): ("0.11462", "0.11594", "0.10886", "0.11391"),
    ("BTE", "daily"): ("0.11556", "0.09870", "0.13612", "0.11391"),
    ("MT", "weekly"): ("0.10676", "0.10823", "0.10077", "0.10762"),
    ("MT", "weekly-optional"): ("0.10647", "0.10858", "0.09948", "0.10914"),
}
# The four periods, then peak-hours power and contracted power.
_ACCESS_2026 = {
    "MT": ("0.0203", "0.0182", "0.0146", "0.0129", "0.2435", "0.0458"),
    "BTE": ("0.0397", "0.0353", "0.0285", "0.0237", "0.5521", "0.0563"),
}


def bill(quarters, series):
    lines, ponta = Counter(), []
    for q in quarters:
        voltage, cycle, n = q.terms["voltage"], q.terms["cycle"], q.number
        period = _PERIODS.index(portuguese(q.local, voltage, cycle))
        if q.terms["tariff"] == "pt-easy":
            price = F(_EASY[voltage, cycle][period])
        else:
            market = market_price(series["day_ahead.pt"], q) + series["pt.system_costs"][n]
            losses = series[f"pt.losses.{voltage.lower()}"][n]
            price = (market + F("0.0025")) * (1 + losses) + F("0.012")
        lines["energy"] += q.kwh * price
        access = q.terms.get("access_energy_price", F(_ACCESS_2026[voltage][period]))
        lines["access_energy"] += q.kwh * access
        lines["excise"] += q.kwh / 1000
        if period == 0:
            ponta.append(q.kwh)
    ponta_kw = sum(ponta) / F(len(ponta), 4) if ponta else 0
    for day, terms in days_of(quarters).items():
        peak_price, power_price = map(F, _ACCESS_2026[terms["voltage"]][4:])
        lines["peak_hours_power"] += ponta_kw * terms.get("peak_hours_power_price", peak_price)
        lines["power"] += terms["contracted_power"] * terms.get("power_price", power_price)
        lines["dgeg_fee"] += F("0.35") / month_length(day)
        lines["audiovisual"] += F("2.85") / month_length(day)
    return invoice(lines, F("0.23"), {"audiovisual": F("0.06")})
