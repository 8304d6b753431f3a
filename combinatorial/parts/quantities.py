"""Exact credits."""

from fractions import Fraction

Credits = int | Fraction

LARGEST = 10**9
DECIMAL_PLACES = 6


def exact(value: Fraction) -> Credits:
    return value.numerator if value.denominator == 1 else value


def plain(value: Credits) -> int | float:
    """Credits as JSON and messages write them. With at most 15 digits, the float prints exactly."""
    return int(value) if value.denominator == 1 else float(value)
