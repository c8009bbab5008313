"""Each kind of work beside its peer, in one process. The answers must agree."""

from __future__ import annotations

import itertools
from collections.abc import Callable
from functools import partial
from typing import Any

import mpmath
import numpy as np
import sympy
from timing import ENDURANCE, header, in_turns, row, seconds

import fatigue_sym as fs

MEANS = {"sigma_1": 111, "sigma_y": 180, "K_A": 0.9, "K_F": 0.99, "K_t": 1.28, "theta": 9.2, "nu": 0.078}
SPREADS = dict(zip(MEANS, (7.77, 9, 0.02, 0.005, 0.03, 0.5, 0.01), strict=True))
TRUE_U = 5.881202
SHEET = fs.load(ENDURANCE)
FORMULA = SHEET.formula("sigma_0D")
SYMBOLS = sympy.symbols(list(MEANS))
_PART = "(sigma_1*K_A/(2*K_t/(1 + theta^(-nu)) + 1/K_F - 1))"
TEXT = f"2*{_PART}*sigma_y/({_PART} + sigma_y)"


def model(sigma_1: Any, sigma_y: Any, K_A: Any, K_F: Any, K_t: Any, theta: Any, nu: Any) -> Any:
    """The sheet as a peer's user would type it."""
    part = sigma_1 * K_A / (2 * K_t / (1 + theta**-nu) + 1 / K_F - 1)
    return 2 * part * sigma_y / (part + sigma_y)


EXPRESSIONS = [model(*SYMBOLS), *(model(*SYMBOLS).diff(symbol) for symbol in SYMBOLS)]


def compare(work: str, ours: float, peer: str, theirs: float, target: float) -> None:
    ratio = theirs / ours
    row(
        work,
        seconds(ours),
        peer,
        seconds(theirs),
        f"{float(f'{ratio:.3g}'):g}×",
        f"{target:g}×",
        "met" if ratio >= target else "missed",
    )


def points(count: int) -> dict[str, Any]:
    generator = np.random.default_rng(0)
    return {name: generator.normal(mean, SPREADS[name], count) for name, mean in MEANS.items()}


def gradients() -> None:
    inputs, plain = points(10**6), sympy.lambdify(SYMBOLS, EXPRESSIONS)
    (ours, (value, partials)), (theirs, expected) = in_turns(
        [lambda: FORMULA.with_gradient(**inputs), lambda: plain(*inputs.values())]
    )
    np.testing.assert_allclose([value, *(partials[name] for name in MEANS)], expected, rtol=1e-11)
    compare("value and 7 partials, 10⁶ points", ours, "`lambdify`", theirs, 12)


def uncertainties() -> None:
    from uncertainties import unumpy

    def peer() -> tuple[Any, Any]:
        result = model(*(unumpy.uarray(inputs[name], SPREADS[name]) for name in MEANS))
        return unumpy.nominal_values(result), unumpy.std_devs(result)

    inputs = points(10**5)
    (ours, found), (theirs, expected) = in_turns(
        [lambda: FORMULA.with_uncertainty(SPREADS, **inputs), peer], 2
    )
    np.testing.assert_allclose(found, expected, rtol=1e-11)
    compare("value and u, 10⁵ points", ours, "`unumpy`", theirs, 1500)


def fifty_digits() -> None:
    inputs = {name: str(mean) for name, mean in MEANS.items()}
    exact = {symbol: sympy.Rational(inputs[symbol.name]) for symbol in SYMBOLS}
    (ours, (value, partials)), (theirs, expected) = in_turns(
        [
            lambda: FORMULA.precise_with_gradient(50, **inputs),
            lambda: [expression.evalf(50, subs=exact) for expression in EXPRESSIONS],
        ]
    )
    for mine, other in zip([value, *(partials[name] for name in MEANS)], expected, strict=True):
        assert abs(sympy.Float(str(mine), 60) / other - 1) < 1e-48
    compare("value and 7 partials, 50 digits", ours, "`evalf`", theirs, 200)


def _samplers() -> dict[str, Callable[[int], float]]:
    """Each gives u and the 95 % interval from that many samples, and returns u."""
    import openturns
    import suncal

    def with_numpy(count: int) -> float:
        values = model(**points(count))
        np.quantile(values, [0.025, 0.975])
        return float(values.std(ddof=1))

    function = openturns.SymbolicFunction(list(MEANS), [TEXT])
    law = openturns.Normal(list(MEANS.values()), list(SPREADS.values()))

    def with_openturns(count: int) -> float:
        values = function(law.getSample(count))
        values.computeQuantilePerComponent([0.025, 0.975])
        return float(values.computeStandardDeviation()[0])

    calculator = suncal.Model(f"f = {TEXT}")
    for name, mean in MEANS.items():
        calculator.var(name).measure(mean).typeb(std=SPREADS[name])

    def with_suncal(count: int) -> float:
        outcome = calculator.monte_carlo(samples=count)
        outcome.expand("f", conf=0.95)
        return float(outcome.uncertainty["f"])

    return {"a NumPy script": with_numpy, "OpenTURNS": with_openturns, "suncal": with_suncal}


def _sampled_u(count: int, sampler: str, seed: int = 0) -> float:
    return float(SHEET.run(method="monte-carlo", samples=count, sampler=sampler, seed=seed)["sigma_0D"].u)


def monte_carlo() -> None:
    samplers = _samplers()

    def beside_the_fastest(work: str, own: Callable[[], float], count: int, target: float) -> None:
        times = in_turns([own, *(partial(sample, count) for sample in samplers.values())])
        assert all(abs(u / TRUE_U - 1) < 0.003 for _, u in times)
        theirs, peer = min(zip((duration for duration, _ in times[1:]), samplers, strict=True))
        compare(work, times[0][0], peer, theirs, target)

    beside_the_fastest("10⁶ plain Monte Carlo samples", partial(_sampled_u, 10**6, "random"), 10**6, 1.5)

    # To 0.1 % in 19 runs of 20. Random samples of a near-normal result have an error of 1/√(2n) in u.
    random_count = round((1.96 / 0.001) ** 2 / 2)
    counts = (2**power for power in itertools.count(10))
    count = next(
        n
        for n in counts
        if sum(abs(_sampled_u(n, "sobol", seed) / TRUE_U - 1) < 0.001 for seed in range(40)) >= 38
    )
    work = f"u to 0.1 %: {count:,} points beside {random_count:,}"
    beside_the_fastest(work, partial(_sampled_u, count, "sobol"), random_count, 20)


def patch_integral() -> None:
    def nested() -> Any:
        b, c, excess, omega = map(mpmath.mpf, ("15.6", "2.7", "17.5", "2.51"))

        def across(x: Any) -> Any:
            floor = 1 - (excess - b * x + c * x**2) / 18
            edge = mpmath.acos(min(floor, 1))
            return (
                2
                * 28
                / mpmath.pi
                * mpmath.quad(lambda t: max(18 * (mpmath.cos(t) - floor), 0) ** omega, [0, edge])
            )

        return mpmath.quad(across, [0, (b - mpmath.sqrt(b**2 - 4 * c * excess)) / (2 * c)])

    inputs = ("73", "55.5", "2.51", "15.6", "2.7", "18", "28", "5.37")
    with mpmath.workdps(52):
        (ours, value), (theirs, expected) = in_turns(
            [lambda: fs.catalogue.patch_integral.precise(50, *inputs), nested]
        )
        assert abs(value / expected - 1) < 1e-49
    compare("I₀ to 50 digits", ours, "nested `mpmath.quad`", theirs, 100)


def rainflow() -> None:
    from pylife.stress.rainflow import FourPointDetector, LoopValueRecorder

    history = np.random.default_rng(0).normal(size=10**7)
    (ours, cycles), (theirs, loops) = in_turns(
        [
            lambda: fs.rainflow(history),
            lambda: FourPointDetector(recorder=LoopValueRecorder()).process(history).recorder,
        ]
    )
    expected = np.sort(abs(np.asarray(loops.values_from) - loops.values_to))
    np.testing.assert_array_equal(np.sort(cycles.range[cycles.count == 1]), expected)
    compare("rainflow, 10⁷ points", ours, "pyLife", theirs, 1.3)


def run() -> None:
    header("work", "time", "peer", "its time", "faster by", "target", "")
    for benchmark in (gradients, uncertainties, fifty_digits, monte_carlo, patch_integral, rainflow):
        benchmark()
