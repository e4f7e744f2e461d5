"""Checks on arguments that several commands take."""

import argparse
import math
from collections.abc import Callable


def number(wanted: str, allowed: Callable[[float], bool]) -> Callable[[str], float]:
    def parse(text: str) -> float:
        try:
            value = float(text)
        except ValueError:
            value = math.nan
        if not (math.isfinite(value) and allowed(value)):
            raise argparse.ArgumentTypeError(f"{text!r} is not {wanted}")
        return value

    return parse


seconds = number("a number above 0", lambda value: value > 0)
fraction = number("a fraction from 0 to 1. Write 1% as 0.01", lambda value: 0 <= value <= 1)


def count(text: str) -> int:
    return int(number("a whole number from 0", lambda n: n >= 0 and n.is_integer())(text))


def positive_count(text: str) -> int:
    return int(number("a whole number from 1", lambda n: n >= 1 and n.is_integer())(text))
