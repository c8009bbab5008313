"""What the methods say about one number."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field

from fatigue_sym.numeric.array_functions import Array
from fatigue_sym.numeric.digits import Digits

COVERAGE = 0.95
Progress = Callable[[int, int], None]
"""Told how much of how much is done."""


@dataclass(frozen=True)
class Contribution:
    """One input's line in a budget."""

    sensitivity: float | None
    elasticity: float | None
    share: float | None
    """Its part of the variance."""


@dataclass(frozen=True)
class SobolIndex:
    first: float
    total: float
    first_error: float
    total_error: float


@dataclass
class Estimate:
    """A field is None where the method does not give it."""

    value: Digits
    u: float | None = None
    dof: float | None = None
    coverage_factor: float | None = None
    mean: float | None = None
    interval: tuple[float, float] | None = None
    shortest: tuple[float, float] | None = None
    budget: dict[str, Contribution] | None = None
    correlation_shares: dict[str, float] | None = None
    sobol: dict[str, SobolIndex] | None = None
    mean_error: float | None = None
    u_error: float | None = None
    undefined_samples: int | None = None
    unlimited_samples: int | None = None
    distribution: tuple[Array, Array] | None = field(default=None, repr=False)
    """Points of the sampled CDF, for figures."""
