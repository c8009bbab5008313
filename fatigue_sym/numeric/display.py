"""Numbers for display, and the one rule by which a value and its uncertainty are rounded."""

from __future__ import annotations

import math
import re
from fractions import Fraction

from fatigue_sym.numeric.digits import Digits, decimal_text, rounded


def short(value: Digits | Fraction | float, digits: int = 6) -> str:
    """A number without an uncertainty, and without zeros that say nothing."""
    if not isinstance(value, Fraction) and (
        math.isinf(value) if isinstance(value, float) else "inf" in str(value)
    ):
        return "inf" if value > 0 else "-inf"
    exact = value.fraction() if isinstance(value, Digits) else Fraction(value)
    mantissa, exponent = rounded(exact, digits)
    if 0 < exponent <= 6 - digits:
        return str(mantissa * 10**exponent)
    figures, mark, power = decimal_text(exact, digits).partition("e")
    return (figures.rstrip("0").rstrip(".") if "." in figures else figures) + mark + power


def last_place(u: float) -> int:
    """The power of ten of the second digit of u."""
    return rounded(Fraction(repr(float(u))), 2)[1]


def to_match(values: list[Digits | float], u: float) -> tuple[list[str], int]:
    """The values rounded to the second digit of u, and the power of ten that they share."""
    place = last_place(u)
    exact = [v.fraction() if isinstance(v, Digits) else Fraction(repr(float(v))) for v in values]
    counts = [
        int(math.copysign(1, v)) * math.floor(abs(v) / Fraction(10) ** place + Fraction(1, 2)) for v in exact
    ]
    magnitude = len(str(max(map(abs, counts)))) - 1 + place
    power = magnitude if magnitude < -4 or (magnitude > 5 and place > 0) else 0
    decimals = power - place
    texts = []
    for count in counts:
        figures = str(abs(count) * 10 ** max(-decimals, 0)).zfill(decimals + 1)
        texts.append(
            "-" * (count < 0) + (f"{figures[:-decimals]}.{figures[-decimals:]}" if decimals > 0 else figures)
        )
    return texts, power


def with_uncertainty(value: Digits | float, u: float | None) -> str:
    """Two digits of u, and the value to match: "102.3 ± 5.5", or "(1.9 ± 1.0)e9"."""
    if not u or not math.isfinite(float(value)) or not math.isfinite(u):
        return short(value)
    (centre, spread), power = to_match([value, u], u)
    return f"({centre} ± {spread})e{power}" if power else f"{centre} ± {spread}"


def interval_text(ends: tuple[float, float], u: float | None) -> str:
    is_plain = u and math.isfinite(ends[1] - ends[0]) and u < 3 * (ends[1] - ends[0])
    if not (u and is_plain):
        return " to ".join(short(end, 3) for end in ends)
    texts, power = to_match(list(ends), u)
    return " to ".join(f"{text}e{power}" if power else text for text in texts)


def percent(share: float | None) -> str:
    return "—" if share is None else f"{round(100 * share, 1) + 0.0:.1f} %"


def rounded_value(value: Digits | float, u: float | None) -> str:
    """The value of `with_uncertainty` alone."""
    return re.sub(r"^\(| ± [\d.]+\)?", "", with_uncertainty(value, u))
