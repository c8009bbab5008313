"""Second-order propagation, for correlated inputs too.

With the gradient g, the Hessian H and the covariance Σ of normal inputs,

    mean = y + tr(HΣ)/2        variance = gᵀΣg + tr(HΣHΣ)/2 + gᵀΣ ∇tr(HΣ).

For a diagonal Σ the variance is that of JCGM 100, 5.1.2, note. All third derivatives come from one more
sweep, over the scalar tr(HΣ).
"""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction

import numpy as np
from flint import arb

from fatigue_sym.numeric import balls
from fatigue_sym.numeric.array_functions import Array
from fatigue_sym.numeric.enclosures import enclose
from fatigue_sym.numeric.program import Program
from fatigue_sym.symbolic import calculus, nodes
from fatigue_sym.symbolic.nodes import Node
from fatigue_sym.uncertainty.distributions import Input
from fatigue_sym.uncertainty.model import Model


@dataclass(frozen=True)
class Expansion:
    """A cell's Taylor series, by inputs scaled to their uncertainties.

    NaN marks a derivative that is lacking.
    """

    inputs: list[Input]
    correlation: Array
    gradient: Array
    hessian: Array
    third: Array
    """The gradient of tr(HΣ)."""

    @property
    def mean_shift(self) -> float:
        return float((self.hessian * self.correlation).sum() / 2)

    @property
    def variance(self) -> float:
        weighted = self.hessian @ self.correlation
        return float(
            self.gradient @ self.correlation @ (self.gradient + self.third)
            + (weighted * weighted.T).sum() / 2
        )

    def change(self, deviations: Mapping[str, Array]) -> Array:
        scaled = np.array([deviations[item.variable] / item.u for item in self.inputs])
        return (self.gradient + self.third / 2) @ scaled + np.einsum(
            "ik,ij,jk->k", scaled, self.hessian, scaled
        ) / 2

    def misleading_inputs(self) -> list[str]:
        """Inputs that are not normal, and curve the result enough for their fourth moments to matter."""
        own_terms = np.diag(self.hessian) ** 2 / 2 + abs(self.gradient * self.third)
        return [
            item.variable
            for item, term, slope, bend in zip(
                self.inputs, own_terms, self.gradient, np.diag(self.hessian), strict=True
            )
            if item.distribution != "normal" and term + _skew_term(item, slope, bend) > 0.03 * self.variance
        ]


def _skew_term(item: Input, slope: float, bend: float) -> float:
    return (
        abs(3 * item.u / item.value * slope * bend) if item.distribution in ("lognormal", "weibull") else 0.0
    )


def expansions(model: Model, graphs: Mapping[str, Node]) -> dict[str, Expansion]:
    plans = {}
    for name, graph in graphs.items():
        inputs = [item for item in model.inputs if item.variable in graph.free and item.u]
        spreads = {item.variable: item.u for item in inputs}
        first = calculus.gradient(graph, spreads)
        second = {
            (a, b): part
            for a, slope in first.items()
            for b, part in calculus.gradient(slope, spreads).items()
            if a <= b
        }
        trace = nodes.add(
            *(
                nodes.mul(nodes.number(Fraction(r * spreads[a] * spreads[b] * (1 + (a != b)))), part)
                for (a, b), part in second.items()
                if (r := model.correlation(a, b))
            )
        )
        plans[name] = (inputs, first, second, calculus.gradient(trace, spreads))
    needed = list({node: None for plan in plans.values() for table in plan[1:] for node in table.values()})
    found = dict(zip(needed, _values(Program(needed), model), strict=True))
    result = {}
    for name, (inputs, first, second, third) in plans.items():
        place = {item.variable: index for index, item in enumerate(inputs)}
        u = np.array([item.u for item in inputs])
        hessian = np.zeros((len(u), len(u)))
        for (a, b), part in second.items():
            hessian[place[a], place[b]] = hessian[place[b], place[a]] = found[part]
        gradient, tail = (
            np.array([found[t[key]] if key in t else 0.0 for key in place]) for t in (first, third)
        )
        result[name] = Expansion(
            inputs, model.correlation_matrix(inputs), gradient * u, hessian * np.outer(u, u), tail * u
        )
    return result


def _values(program: Program, model: Model) -> list[float]:
    inputs = [balls.exact(model.values[name]) for name in program.inputs]
    with balls.working(200 if program.has_binders else 2000, goal=50):
        return [
            math.nan if not balls.is_ball(value) else 0.0 if arb(value).contains(0) else balls.as_float(value)
            for value in enclose(program, inputs)
        ]
