"""Integrals with a proved error bound, by Arb, for integrands built from elementary analytic functions."""

from __future__ import annotations

import operator
from collections.abc import Callable, Sequence
from typing import Any

from flint import acb, arb

from fatigue_sym.numeric.balls import Ball, effort, precision, two_to
from fatigue_sym.numeric.program import Program

_WITHOUT_CUTS: dict[str, Callable[..., Any]] = {
    **{name: getattr(operator, name) for name in ("add", "sub", "mul", "neg")},
    **{
        name: getattr(acb, name)
        for name in ("exp", "sin", "cos", "tan", "sinh", "cosh", "tanh", "erf", "erfc")
    },
    "div": operator.truediv,
}
_WITH_CUTS: dict[str, Callable[..., Any]] = {"sqrt": acb.sqrt, "ln": acb.log, "pow": acb.pow}


def proved_integral(
    program: Program, known: Sequence[Ball], low: Ball, high: Ball, size: Ball
) -> Ball | None:
    """The integral, or None if Arb cannot bound it cheaply.

    `known` holds the captures and the constants; `size` is about the integral of |f|, to set the tolerance.
    """
    if any(step.op not in _WITHOUT_CUTS and step.op not in _WITH_CUTS for step in program.instructions):
        return None
    start = [acb(value) for value in known]

    def integrand(x: Any, analytic: bool) -> Any:
        slots = [x, *start]
        for op, _, sources, _ in program.instructions:
            args = [slots[source] for source in sources]
            slots.append(
                _WITH_CUTS[op](*args, analytic=analytic) if op in _WITH_CUTS else _WITHOUT_CUTS[op](*args)
            )
        return slots[program.outputs[0]]

    tolerance = two_to(-effort.goal - 8)
    result = acb.integral(
        integrand,
        acb(low),
        acb(high),
        rel_tol=tolerance,
        abs_tol=size * tolerance,
        eval_limit=30 * precision(),
    )
    is_tight = result.is_finite() and result.real.rad() <= arb(size) * two_to(-effort.goal + 4)
    return result.real if is_tight and result.imag.contains(0) else None
