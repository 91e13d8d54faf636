"""Checks of user input. An error names the key, the value and the way out."""

import difflib
import math
import numbers
from collections.abc import Iterable


class InputError(ValueError):
    """Input that gpusim cannot use. The message says why and what to change."""


def number(key: str, value: object, low: float = -math.inf, high: float = math.inf) -> float:
    """`value` as a finite float in [low, high]."""
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise InputError(f"{key}={value} is not a number.")
    if not isinstance(value, numbers.Integral) and not math.isfinite(value):
        raise InputError(f"{key}={value} is not a finite number.")
    if value < low:
        raise InputError(f"{key}={value} is too small; the least is {low}.")
    if not value <= min(high, 1e308):
        raise InputError(f"{key}={value} is too large; the most is {high}.")
    return float(value)


def positive_number(key: str, value: object, high: float = math.inf) -> float:
    result = number(key, value, high=high)
    if result <= 0:
        raise InputError(f"{key}={value} must be above 0.")
    return result


def whole_number(key: str, value: object, low: int, high: int = 2**63 - 1) -> int:
    """`value` as an int in [low, high]. A float such as 1e9 counts if it is whole."""
    rounded = number(key, value, low, high)
    if isinstance(value, numbers.Integral):
        return int(value)
    if not rounded.is_integer():
        raise InputError(f"{key}={value} is not a whole number.")
    return int(rounded)


def power_of_two(key: str, value: object, low: int, high: int) -> int:
    result = whole_number(key, value, low, high)
    if result & (result - 1):
        below = 1 << (result.bit_length() - 1)
        raise InputError(f"{key}={result} is not a power of two; the nearest are {below} and {2 * below}.")
    return result


def one_of(key: str, value: object, names: Iterable[str]) -> str:
    known = list(names)
    if isinstance(value, str) and value in known:
        return value
    close = difflib.get_close_matches(str(value).lower(), known, n=1)
    hint = f" Did you mean {close[0]}?" if close else ""
    raise InputError(f"{key}={value} is unknown; choose from {', '.join(known)}.{hint}")


def decibels(key: str, value: object) -> float:
    """An Eb/N0, rounded to a millionth of a dB so that 0.30000000000000004 is the point 0.3."""
    return round(number(key, value, -100, 100), 6) + 0.0  # adding 0.0 turns -0.0 into 0.0


def truth(key: str, value: object) -> bool:
    return one_of(key, str(value).lower(), ("true", "false")) == "true"
