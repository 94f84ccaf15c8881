"""The only places where precision is given up."""

from collections.abc import Iterable, Sequence
from decimal import MAX_PREC, Context, Decimal
from fractions import Fraction
from functools import reduce
from math import floor, isqrt

_ROOT_SCALE = 10**40
_UNBOUNDED = Context(prec=MAX_PREC)
_NO_CENTS = Decimal("0.00")


def _decimal(units: int, places: int) -> Decimal:
    # From text, since Decimal arithmetic would round to the context's 28 digits.
    return Decimal(f"{units}e-{places}")


def _nearest(numerator: int, denominator: int) -> int:
    """Halves away from zero."""
    whole = (abs(numerator) * 2 + denominator) // (denominator * 2)
    return whole if numerator >= 0 else -whole


def rounded(value: Fraction, places: int = 2) -> Decimal:
    return _decimal(_nearest(value.numerator * 10**places, value.denominator), places)


def cents(euros: int, per: int) -> int:
    return _nearest(euros * 100, per)


def added(amounts: Iterable[Decimal]) -> Decimal:
    """Amounts in whole cents, summed without rounding however large they are."""
    return reduce(_UNBOUNDED.add, amounts, _NO_CENTS)


def plain(value: Fraction, places: int = 6) -> str:
    """For display: at most `places` decimals, with no trailing zeros and no exponent."""
    text = f"{rounded(value, places):f}"
    return text.rstrip("0").rstrip(".") if "." in text else text


def apportion(parts: Sequence[Fraction]) -> list[Decimal]:
    """Cents that add up to the rounded sum of `parts`, each under a cent from its part."""
    cents = [floor(part * 100) for part in parts]
    spare = int(Fraction(rounded(sum(parts, Fraction(0)))) * 100) - sum(cents)
    by_remainder = sorted(range(len(parts)), key=lambda index: cents[index] - parts[index] * 100)
    for index in by_remainder[:spare]:
        cents[index] += 1
    return [_decimal(each, 2) for each in cents]


def square_root(value: Fraction) -> Fraction:
    """Exact where the root is a fraction, else right to 40 decimals."""
    scaled = value.numerator * value.denominator * _ROOT_SCALE**2
    return Fraction(isqrt(scaled), value.denominator * _ROOT_SCALE)
