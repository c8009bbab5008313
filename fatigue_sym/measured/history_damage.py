"""The damage of a load history, by rainflow and by nested cycles side by side."""

from __future__ import annotations

import math
import os
import shutil
import tempfile
from collections import defaultdict
from collections.abc import Iterator
from contextlib import ExitStack
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import IO, Any

import numpy as np
from numpy.typing import ArrayLike

from fatigue_sym import files
from fatigue_sym.catalogue.life import miner_damage
from fatigue_sym.errors import LimitError, RangeError, ReadError, located, suggest
from fatigue_sym.formulas import Formula
from fatigue_sym.measured.counting import Cycles, Nesting, Rainflow, blocks_of, extrema_of
from fatigue_sym.measured.history_file import HistoryFile
from fatigue_sym.measured.kinetics import Kinetics
from fatigue_sym.measured.reduction import Reduction
from fatigue_sym.measured.table import Table
from fatigue_sym.measured.weibull import WeibullFit
from fatigue_sym.numeric.array_functions import Array
from fatigue_sym.uncertainty.estimate import Progress

_START_POINTS = 400
_MOST_KINETIC = 5_000_000


@dataclass
class Count:
    """Cycles and their damage. The mean and the variance are those of the reduced amplitudes."""

    cycles: float = 0.0
    damage: float = 0.0
    mean_amplitude: float = 0.0
    variance: float = 0.0
    max_amplitude: float = 0.0

    def add(self, amplitudes: Array, each: float, damage: float) -> None:
        cycles, mean = each * len(amplitudes), float(amplitudes.mean())
        share, shift = cycles / (self.cycles + cycles), mean - self.mean_amplitude
        self.variance += share * (float(amplitudes.var()) - self.variance + (1 - share) * shift * shift)
        self.mean_amplitude += share * shift
        self.max_amplitude = max(self.max_amplitude, float(amplitudes.max()))
        self.cycles += cycles
        self.damage += damage


@dataclass
class Level(Count):
    """One level of nested cycles. Its damage includes the two factors."""

    K_1: float = 1.0
    K_2: float = 1.0
    weibull: dict[str, float] | None = None


@dataclass
class Nested:
    by_level: list[Level]

    @property
    def levels(self) -> int:
        return len(self.by_level)

    @property
    def cycles(self) -> float:
        return math.fsum(level.cycles for level in self.by_level)

    @property
    def damage(self) -> float:
        return math.fsum(level.damage for level in self.by_level)


@dataclass
class Damage:
    rainflow: Count
    nested: Nested
    points: int
    start: Array = field(repr=False)
    """The first points of the history, for figures."""
    mean_stress: str | None = None
    kinetic: dict[str, float | None] | None = None
    columns: dict[str, str] = field(default_factory=dict)
    unit: str = ""
    warnings: list[str] = field(default_factory=list)

    def to_json(self) -> dict[str, Any]:
        """What `damage --json` prints."""
        nested = {key: getattr(self.nested, key) for key in ("levels", "cycles", "damage")}
        levels = [{k: v for k, v in asdict(level).items() if v is not None} for level in self.nested.by_level]
        rest = {
            key: getattr(self, key)
            for key in ("points", "mean_stress", "kinetic", "columns", "unit", "warnings")
        }
        data = {"rainflow": asdict(self.rainflow), "nested": nested | {"by_level": levels}}
        return data | {key: value for key, value in rest.items() if value is not None}


def _expression(text: str, role: str, known: list[str]) -> Formula:
    with located(role):
        formula = Formula.parse(str(text), result="value_")
        for variable in formula.inputs:
            if variable.name not in known:
                raise ReadError(f"unknown name '{variable.name}'{suggest(variable.name, known)}")
    return formula


def _weigh(levels: list[Level], first: Formula, second: Formula) -> None:
    for index, level in enumerate(levels):
        before = levels[max(index - 1, 0)]
        known = {"j": index + 1, "mean": level.mean_amplitude, "variance": level.variance}
        known["frequency_ratio"] = level.cycles / before.cycles
        known["amplitude_ratio"] = (
            level.mean_amplitude / before.mean_amplitude if before.mean_amplitude else math.inf
        )
        for key, formula in (("K_1", first), ("K_2", second))[not index :]:
            with located(f"{key} at level {index + 1}"):
                factor = formula(*(known[variable.name] for variable in formula.inputs))
                if factor < 0:
                    raise RangeError(f"it must not be negative, but is {factor:.6g}")
            setattr(level, key, factor)
        level.damage *= level.K_1 * level.K_2


def damage(
    history: ArrayLike | str | os.PathLike[str],
    m: float,
    C: float,
    *,
    column: str | int | None = None,
    decimal: str | None = None,
    mean_stress: str | None = None,
    sigma_y: float | None = None,
    sigma_u: float | None = None,
    gamma: float | None = None,
    psi: float | None = None,
    ratio: float = -1,
    stop_range: float = 0,
    ignore_below: float = 0,
    K_1: str = "1",
    K_2: str = "1",
    weibull: bool = False,
    kinetic: str | None = None,
    output: str | os.PathLike[str] | None = None,
    progress: Progress | None = None,
) -> Damage:
    """The damage of a history, in an array or a file, on the line σ^m N = 10^C with σ the amplitude.

    Cycles are reduced to `ratio` by `mean_stress` (Soderberg, if only `sigma_y` is given). Reduced amplitudes
    up to `ignore_below` do no damage. `K_1` and `K_2` weigh each nested level, in terms of j,
    frequency_ratio, amplitude_ratio, mean and variance. `kinetic` is dz/dn in terms of z, sigma, m and C,
    taken through the half-cycles of level 1 in their order. `output` is a CSV file for all cycles.
    """
    if not (0 < m < math.inf and math.isfinite(C) and 0 <= ignore_below < math.inf):
        raise RangeError("m must be positive, C finite, and the amplitude to ignore not negative")
    reduce = Reduction(
        mean_stress, {"sigma_y": sigma_y, "sigma_u": sigma_u, "gamma": gamma, "psi": psi}, ratio
    )
    names = ["j", "frequency_ratio", "amplitude_ratio", "mean", "variance"]
    factors = _expression(K_1, "K_1", names), _expression(K_2, "K_2", names)
    kinetics = kinetic and Kinetics(_expression(kinetic, "the kinetic equation", ["z", "sigma", "m", "C"]))
    result = Damage(Count(), Nested([]), 0, np.empty(0), reduce.method)
    counts: dict[int, Count] = defaultdict(Level, {-1: result.rainflow})
    fits: dict[int, WeibullFit] = defaultdict(WeibullFit)
    ordered: list[Array] = []
    nesting, is_file = Nesting(stop_range), isinstance(history, str | os.PathLike)
    if output and isinstance(history, str | os.PathLike):
        files.check_is_not_input(Path(output), [Path(history)])
    with ExitStack() as stack:
        spools: dict[int, IO[str]] = defaultdict(lambda: stack.enter_context(tempfile.TemporaryFile("w+")))
        with located(history if is_file else ""):
            for level, cycles in _counted(_blocks(history, column, decimal, progress, result), nesting):
                amplitudes, each = reduce(cycles), float(cycles.count[0])
                parts = miner_damage(each, amplitudes, m, C, ignore_below)
                counts[level].add(amplitudes, each, float(parts.sum()))
                if weibull and level >= 0:
                    fits[level].add(amplitudes)
                if kinetics and level == 0:
                    ordered.append(amplitudes[amplitudes > ignore_below])
                    if sum(map(len, ordered)) > _MOST_KINETIC:
                        raise LimitError(f"the kinetic equation has a limit of {_MOST_KINETIC} half-cycles")
                if output:
                    _spool(spools[level], level, cycles, amplitudes, parts)
            if result.points < 2:
                raise ReadError("a history needs at least two points")
        for level in range(nesting.depth):
            result.nested.by_level.append(Level(**vars(counts[level])))
            result.nested.by_level[-1].weibull = fits[level].parameters() if weibull else None
        _weigh(result.nested.by_level, *factors)
        if kinetics:
            known: dict[str, Any] = {"sigma": np.concatenate([[], *ordered]), "m": m, "C": C}
            state = kinetics.accumulate(
                np.full(len(known["sigma"]), 0.5), **{k: v for k, v in known.items() if k in kinetics.names}
            )
            result.kinetic = {"z": state.z, "cycles_to_failure": state.failure_time}
        if output:
            with files.replacing(output) as draft, draft.open("w", encoding="utf-8") as stream:
                stream.write("method,level,amplitude,mean,count,reduced_amplitude,damage\n")
                for level in range(-1, nesting.depth):
                    spools[level].seek(0)
                    shutil.copyfileobj(spools[level], stream)
    return result


def _spool(stream: IO[str], level: int, cycles: Cycles, amplitudes: Array, parts: Array) -> None:
    start = "rainflow," if level < 0 else f"nested,{level + 1}"
    rows = np.column_stack([cycles.amplitude, cycles.mean, cycles.count, amplitudes, parts])
    stream.write((start + ",%.15g" * 5 + "\n") * len(rows) % tuple(rows.ravel().tolist()))


def _blocks(
    history: Any, column: str | int | None, decimal: str | None, progress: Progress | None, result: Damage
) -> Iterator[Array]:
    """The history's blocks.

    On the way, `result` learns where they come from and how many points there are.
    """
    if isinstance(history, str | os.PathLike):
        source = HistoryFile(Table(history, decimal), column)
        result.columns, result.unit = {"load": str(source.column).strip("'")}, source.unit
        result.warnings += [f"{note}, so C and the thresholds must be for MPa" for note in source.table.notes]
        blocks = source.blocks(progress)
    else:
        blocks = blocks_of(history)
    for block in blocks:
        result.start = result.start if result.points else block[:_START_POINTS].copy()
        result.points += len(block)
        yield block


def _counted(blocks: Iterator[Array], nesting: Nesting) -> Iterator[tuple[int, Cycles]]:
    """Batches of cycles that all have one count, each with its nested level from 0, or -1 for rainflow."""
    counter = Rainflow()
    for extrema, is_last in extrema_of(blocks):
        closed = [counter.feed(extrema), *(counter.finish() if is_last else ())]
        for level, cycles in [*((-1, cycles) for cycles in closed), *nesting.feed(extrema, is_last)]:
            if len(cycles):
                yield level, cycles
