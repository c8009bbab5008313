"""Fatigue tests from a file: stresses, cycles, and which tests ran out."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from fatigue_sym.errors import LimitError, ReadError, quoted
from fatigue_sym.measured.layout import Column, Row, is_number
from fatigue_sym.measured.table import Table
from fatigue_sym.numeric.array_functions import Array

_MOST_TESTS = 1_000_000
_RUNOUT = re.compile(
    r"run ?outs?|ro|(right )?censored|suspended|suspension|surviv\w+|unbroken|intact|dnf|durchl[aä]e?ufer|"
    r"(no|not|non|un|did not) ?(fail|fractur|brok|break)\w*|не ?(разруш|зруйн)\w*"
)
_FAILURE = re.compile(
    r"fail(ure|ed|s|ures)?|fractur(e|ed)|broken?|break|ruptured?|bruch|uncensored|(разруш|зруйн)\w*"
)
_YES = frozenset({"1", "true", "yes", "y", "x", "wahr", "ja", "истина", "да", "так"})
_NO = frozenset({"0", "false", "no", "n", "falsch", "nein", "ложь", "нет", "ні"})
_CYCLES = frozenset(
    "cycles cycle life nf lifetime zyklen lastspiele schwingspiele циклы циклов цикли циклів".split()
)
_STRESS = frozenset(
    ["stress", "sigma", "σ", "σa", "amplitude", "load", "spannung", "напряжение", "напруження"]
)
_NOT_AMPLITUDE = frozenset(["mean", "min", "minimum", "ratio", "r", "m", "static", "ultimate", "yield"])


@dataclass(frozen=True)
class Tests:
    stress: Array
    cycles: Array
    runout: Array
    unit: str = ""
    columns: dict[str, str] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)


def _plain(cell: str) -> str:
    if is_number(cell) and re.fullmatch(r"[01]([.,]0*)?(e\+00)?", cell):
        return cell[0]
    return " ".join(re.findall(r"[^\W_]+", cell.casefold()))


def _is_cycles(column: Column) -> bool:
    return (
        bool(_CYCLES.intersection(column.words)) and not {"to", "per"} & set(column.words[-1:])
    ) or column.unit == "cycles"


def _data_columns(
    table: Table, rows: Sequence[Row], wanted: Mapping[str, str | int | None]
) -> tuple[Column, Column]:
    stress, cycles = (
        None if (name := wanted.get(role)) is None else table.named(name) for role in ("stress", "cycles")
    )
    cycles = cycles or table.only(
        "the cycles",
        "--cycles",
        lambda c: c != stress and _is_cycles(c),
        lambda c: c != stress and c.words in (["n"], ["n", "f"]),
    )
    stress = stress or table.only(
        "the stress",
        "--stress",
        lambda c: (
            c != cycles
            and not _NOT_AMPLITUDE.intersection(c.words)
            and (_STRESS.intersection(c.words) or c.words in (["s"], ["sa"], ["s", "a"], ["sd"]))
        ),
        lambda c: (
            c != cycles
            and c.unit.casefold() in ("mpa", "мпа", "ksi")
            and not _NOT_AMPLITUDE.intersection(c.words)
        ),
    )
    if stress and cycles:
        return stress, cycles
    rest = [
        c
        for c in table.numeric
        if c not in (stress, cycles) and not {_plain(row[c.index]) for _, row in rows} <= {"0", "1"}
    ]
    if len(rest) == 1 and (stress or cycles):
        return stress or rest[0], cycles or rest[0]
    if len(rest) == 2 and not (stress or cycles or rest[0].name):
        # Lives are larger than stresses, and scatter more.
        logs = [
            np.log([abs(table.number(row[c.index].strip(">≥=+ "), line, c)) + 1e-300 for line, row in rows])
            for c in rest
        ]
        larger, wider = (np.mean(logs[1]) > np.mean(logs[0])), (np.ptp(logs[1]) >= np.ptp(logs[0]))
        if larger == wider:
            return (rest[0], rest[1]) if larger else (rest[1], rest[0])
    names = ", ".join(map(str, table.columns))
    raise ReadError(
        f"it is unclear which columns hold the stress and the cycles ({names}); give --stress and --cycles"
    )


def _marks(column: Column, rows: Sequence[Row], is_named: bool) -> list[bool] | None:
    """Which tests this column marks as run-outs; None if it is about something else."""
    cells = [_plain(row[column.index]) for _, row in rows]
    title = " ".join(word for word in column.words if word not in ("is", "has", "flag"))
    says_runout, says_failure = (
        any(pattern.fullmatch(part) for part in (title, *column.words[:1])) for pattern in (_RUNOUT, _FAILURE)
    )
    meanings = {
        cell: bool(_RUNOUT.fullmatch(cell))
        for cell in cells
        if _RUNOUT.fullmatch(cell) or _FAILURE.fullmatch(cell)
    }
    is_flag = set(cells) <= _YES | _NO | {""} and any(cells)
    is_status = bool({"status", "event", "result", "outcome", "state"}.intersection(column.words))
    if is_flag and not (says_runout or says_failure or is_named):
        if is_status or not column.name:
            raise ReadError(
                f"{column} may mark failures or run-outs; name it 'runout' or 'fracture', or give --runout"
            )
        return None
    if is_flag or ((says_runout or says_failure) and not meanings and set(cells) & (_YES | _NO)):
        meanings |= dict.fromkeys(_YES, says_runout or not says_failure) | dict.fromkeys(
            _NO, says_failure and not says_runout
        )
    mentions = any(_RUNOUT.search(cell) and len(_RUNOUT.search(cell)[0]) > 3 for cell in cells)  # type: ignore[index]
    if not meanings and not (mentions or ((is_named or says_runout or is_status) and any(cells))):
        return None
    if all(meanings[cell] for cell in cells if cell in meanings):
        meanings[""] = False
    for (line, row), cell in zip(rows, cells, strict=True):
        if cell not in meanings:
            raise ReadError(
                f"line {line}, {column}: {quoted(row[column.index])} says neither 'failure' nor 'runout'"
            )
    return [meanings[cell] for cell in cells]


def read_tests(table: Table, wanted: Mapping[str, str | int | None]) -> Tests:
    """`wanted` may name the columns for "stress", "cycles" and "runout"."""
    rows: list[Row] = []
    for row in table.rows():
        rows.append(row)
        if len(rows) > _MOST_TESTS:
            raise LimitError(f"it has more tests than the limit of {_MOST_TESTS}")
    stress, cycles = _data_columns(table, rows, wanted)
    values = np.empty((2, len(rows)))
    for index, (line, cells) in enumerate(rows):
        values[:, index] = (
            table.number(cells[stress.index], line, stress),
            table.number(cells[cycles.index].lstrip(">≥= ").rstrip("+"), line, cycles),
        )
        if values[:, index].min() <= 0:
            raise ReadError(f"line {line}: the stress and the cycles must be positive")
    runout = np.array([cells[cycles.index][0] in ">≥" or cells[cycles.index][-1] == "+" for _, cells in rows])
    columns = {"stress": stress, "cycles": cycles}
    named = wanted.get("runout")
    for column in (
        [table.named(named)] if named is not None else [c for c in table.columns if c not in (stress, cycles)]
    ):
        if (marks := _marks(column, rows, named is not None)) is not None:
            clashes = np.flatnonzero(
                (runout != marks) if "runout" in columns else (runout & ~np.array(marks))
            )
            if len(clashes):
                raise ReadError(
                    f"line {rows[clashes[0]][0]}: {column} and {columns.get('runout', cycles)} disagree "
                    "on whether it ran out"
                )
            runout, columns["runout"] = np.array(marks), column
    warnings = []
    if "range" in stress.words:
        warnings.append(f"{stress} is a range, so C is for ranges; `damage` needs a C for amplitudes")
    if not runout.any() and (longest := int((values[1] == values[1].max()).sum())) > 1:
        warnings.append(f"{longest} tests end at {values[1].max():g} cycles, but none is marked as a run-out")
    values[0] *= table.factor(stress, "MPa") if _is_stress_unit(stress.unit) else 1
    values[1] *= _multiplier(cycles)
    unit = "MPa" if _is_stress_unit(stress.unit) else stress.unit
    return Tests(
        values[0],
        values[1],
        runout,
        unit,
        {role: str(c).strip("'") for role, c in columns.items()},
        table.notes + warnings,
    )


def _is_stress_unit(unit: str) -> bool:
    return bool(re.search(r"(?i)pa$|па$|[pk]si$|bar$|/\s*(mm|cm|m|мм|см|in)\W*[2²]", unit))


def _multiplier(column: Column) -> float:
    """A header such as `N [10^6]` or `cycles (thousands)` scales its column."""
    text = f"{column.name} {column.unit}".casefold().replace("³", "^3").replace("⁶", "^6")
    if re.search(r"\b(lg|log|ln|log10)\b|10\^?-", text):
        raise ReadError(f"{column} must hold the cycles themselves")
    if power := re.search(r"(?:10\s*\^|1e\+?)\s*(\d+)", text):
        return float(10 ** int(power[1]))
    return (
        1e6
        if re.search(r"million|mio\b|млн|mcyc", text)
        else 1e3
        if re.search(r"thousand|1000\b|kcyc|kilo|т[иы]с", text)
        else 1.0
    )
