"""Whole commands at a usual size and at ten times that size."""

from __future__ import annotations

import tempfile
from pathlib import Path

import numpy as np
from timing import ENDURANCE, header, row, seconds, time_and_memory


def _sheet(folder: Path, given: list[str], steps: list[str]) -> list[object]:
    (folder / "sheet.toml").write_text("\n".join(["[given]", *given, "[steps]", *steps]), "utf-8")
    return ["run", folder / "sheet.toml", "--json"]


def steps(folder: Path, count: int) -> list[object]:
    return _sheet(
        folder,
        ['s0 = "2 ± 0.01"', 'k = "1 ± 0.001"'],
        [f's{i + 1} = "sqrt(s{i}^2 + k)"' for i in range(count)],
    )


def inputs(folder: Path, count: int) -> list[object]:
    total = " + ".join(f"x{i}^2" for i in range(count))
    return _sheet(folder, [f'x{i} = "{i + 1} ± 0.01"' for i in range(count)], [f'y = "sqrt({total})"'])


def cells(folder: Path, count: int) -> list[object]:
    given = [f"a = {list(range(1, 101))}", f"b = {list(range(1, count // 100 + 1))}", 'k = "2 ± 0.01"']
    return _sheet(folder, given, ['y = "k*sqrt(a + k*b)"'])


def samples(_: Path, count: int) -> list[object]:
    return ["run", ENDURANCE, "--method", "monte-carlo", "--samples", count]


def history_points(folder: Path, count: int) -> list[object]:
    np.save(folder / "history.npy", np.random.default_rng(0).standard_normal(count))
    return ["damage", folder / "history.npy", "--m", 3, "--C", 0]


def points_of_a_decaying_wave(folder: Path, count: int) -> list[object]:
    np.save(
        folder / "history.npy", np.append(np.arange(count, 0, -1.0) * (-1.0) ** np.arange(count), 2 * count)
    )
    return ["damage", folder / "history.npy", "--m", 3, "--C", 0]


def nodes(folder: Path, count: int) -> list[object]:
    x, z = np.random.default_rng(0).uniform([[0], [-16]], [[2.685], [16]], (2, count))
    stress = 55 + 2.7 * x**2 - 15.6 * x + 18 * np.cos(np.pi * z / 28)
    np.savetxt(
        folder / "field.csv", np.column_stack([x, z, stress]), "%.7f", ",", header="x,z,stress", comments=""
    )
    return ["field", folder / "field.csv", "--u", 55.5, "--omega", 2.51]


SIZES = {
    steps: 1000,
    inputs: 200,
    cells: 2000,
    samples: 10**7,
    history_points: 10**7,
    points_of_a_decaying_wave: 10**6,
    nodes: 10**5,
}


def run() -> None:
    header("size", "time", "peak memory", "at ten times the size", "its memory")
    with tempfile.TemporaryDirectory() as folder:
        for prepare, count in SIZES.items():
            runs = [time_and_memory(*prepare(Path(folder), size)) for size in (count, 10 * count)]
            figures = [text for duration, memory in runs for text in (seconds(duration), f"{memory:.0f} MB")]
            row(f"{count:,} {prepare.__name__.replace('_', ' ')}", *figures)
