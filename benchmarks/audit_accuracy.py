"""How often `verify` accuses an honest author, and how often it finds a slip.

Chains of calculations are worked in mpmath and printed as authors print them. Whether a planted slip lies
outside the rounding is decided by mpmath's interval arithmetic, which the product does not use.
"""

from __future__ import annotations

import random
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from decimal import ROUND_DOWN, ROUND_HALF_UP, Context, Decimal
from typing import Any

import mpmath
from timing import header, row

import fatigue_sym as fs

REAL = mpmath.mp.clone()
REAL.dps = 40
# Each formula as a sheet has it, and for mpmath's real or interval context.
FORMULAS: dict[str, Callable[[Any, Any, Any], Any]] = {
    "{a}*{b}": lambda m, a, b: a * b,
    "{a}/{b}": lambda m, a, b: a / b,
    "{a} + {b}": lambda m, a, b: a + b,
    "{a} - {b}": lambda m, a, b: a - b,
    "sqrt({a}^2 + {b}^2)": lambda m, a, b: m.sqrt(a**2 + b**2),
    "2*{a}*{b}/({a} + {b})": lambda m, a, b: 2 * a * b / (a + b),
    "{a}^3/{b}": lambda m, a, b: a**3 / b,
    "{a}*lg(1 + {b}^2)": lambda m, a, b: a * m.log(1 + b**2) / m.log(10),
    "{a}*exp(-{b}^2/({a}^2 + {b}^2))": lambda m, a, b: a * m.exp(-(b**2) / (a**2 + b**2)),
    "{a}*sin({b})": lambda m, a, b: a * m.sin(b),
    "{a}/(1 + ({b}^2)^-0.1)": lambda m, a, b: a / (1 + m.exp(-m.log(b**2) / 10)),
}


@dataclass
class Chain:
    document: dict[str, Any]
    slip: str | None
    is_outside: bool


def _typed(value: Any, digits: int, rounding: str = ROUND_HALF_UP) -> Decimal:
    number = Context(prec=digits, rounding=rounding).create_decimal(REAL.nstr(value, 30))
    return number.quantize(Decimal(1).scaleb(number.adjusted() - digits + 1))


def _text(number: Decimal) -> str:
    return f"{number:f}" if -4 < number.adjusted() < 6 else f"{number:e}"


def _meanings(number: Decimal) -> Any:
    """All that may be meant by it: rounded, cut off, or padded with zeros."""
    text = _text(number)
    step = Decimal(1).scaleb(
        len(text) - len(text.rstrip("0")) if text.lstrip("-").isdigit() else number.as_tuple().exponent
    )
    return mpmath.iv.mpf([str(number - step), str(number + step)])


def _slipped(right: Decimal, generator: random.Random) -> Decimal:
    sign, figures, exponent = right.as_tuple()
    digits, place = list(figures), generator.randrange(len(figures) - 1)
    kind = generator.choice(["sign", "power", "exchange", "digit", "factor"])
    if kind == "exchange":
        digits[place], digits[place + 1] = digits[place + 1], digits[place]
    elif kind == "digit":
        digits[place + 1] = (digits[place + 1] + generator.randrange(1, 10)) % 10
    elif kind == "factor":
        return _typed(REAL.mpf(str(right)) * generator.uniform(0.8, 1.25), len(digits))
    return Decimal(
        (
            sign ^ (kind == "sign"),
            tuple(digits),
            int(exponent) + (kind == "power") * generator.choice([-3, -1, 1, 3]),
        )
    )


def make_chain(seed: int, *, with_slip: bool) -> Chain:
    generator = random.Random(seed)
    carrying = generator.choice([0, 0.5, 1])  # How often the author goes on with the rounded number.
    document: dict[str, Any] = {"given": {}, "steps": {}, "printed": {}}
    carried, meant = {}, {}

    def note_down(name: str, value: Any, typed: Decimal) -> None:
        carried[name] = REAL.mpf(str(typed)) if generator.random() < carrying else value
        meant[name] = _meanings(typed)

    for name in ("g0", "g1", "g2", "g3"):
        value = REAL.mpf(10 ** generator.uniform(-1, 2))
        typed = _typed(value, generator.randint(3, 5))
        document["given"][name] = _text(typed)
        note_down(name, value, typed)
    length = generator.randint(4, 9)
    slip, is_outside = f"s{generator.randrange(length)}" if with_slip else None, False
    for name in (f"s{index}" for index in range(length)):
        value = REAL.zero
        while not 1e-4 < abs(value) < 1e6:
            template = generator.choice(list(FORMULAS))
            a = generator.choice(list(carried)[-2:])
            b = generator.choice([other for other in carried if other != a])
            if abs(carried[a] + carried[b]) > 0.2 * abs(carried[a]) and not (
                "sin" in template and abs(carried[b]) > 20
            ):
                value = FORMULAS[template](REAL, carried[a], carried[b])
        document["steps"][name] = template.format(a=a, b=b)
        try:
            reach = FORMULAS[template](mpmath.iv, meant[a], meant[b])
        except (ValueError, ZeroDivisionError):
            reach = mpmath.iv.mpf(["-inf", "inf"])
        if name != slip and generator.random() < 0.15:
            carried[name], meant[name] = value, reach
            continue
        typed = _typed(
            value, generator.randint(3, 5), ROUND_DOWN if generator.random() < 0.05 else ROUND_HALF_UP
        )
        if name == slip:
            typed = _slipped(typed, generator)
            is_outside = bool(_meanings(typed).b < reach.a or _meanings(typed).a > reach.b)
            # A misprint leaves the later steps right; an error of calculation is carried on.
            value = value if is_outside and generator.random() < 0.5 else REAL.mpf(str(typed))
        document["printed"][name] = _text(typed)
        note_down(name, value, typed)
    return Chain(document, slip, is_outside)


def measure(claims: int, seed: int = 0) -> Counter[str]:
    counts: Counter[str] = Counter()
    while counts["claims"] < claims:
        seed += 1
        for chain in (make_chain(seed, with_slip=False), make_chain(seed, with_slip=True)):
            for claim in fs.verify(fs.Sheet(chain.document)).claims if chain.document["printed"] else ():
                is_slip, is_accused = claim.name == chain.slip, claim.verdict == "mismatch"
                counts["claims"] += 1
                counts["undecided"] += claim.verdict == "undecided"
                counts["false accusations"] += is_accused and not is_slip
                counts["slips outside the rounding"] += is_slip and chain.is_outside
                counts["of those, found at their step"] += is_slip and chain.is_outside and is_accused
    return counts


def run() -> None:
    header("", "count")
    for what, count in measure(40_000).items():
        row(what, f"{count:,}")
