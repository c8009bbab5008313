"""Writes the three files beside it. They are generated, not measured: no real part or test is behind them."""

from pathlib import Path

import numpy as np

FOLDER = Path(__file__).parent
LABEL = "Generated example data: not measured"


def write(name: str, header: str, rows: list[str]) -> None:
    (FOLDER / name).write_bytes("\n".join([LABEL, header, *rows, ""]).encode())


def main() -> None:
    random = np.random.default_rng(2)
    # Tests: lg N = 26.2 − 8.5 lg σ with a scatter of 0.15, and a limit of 200 MPa with one of 0.02 in its lg.
    rows = []
    for stress in np.repeat([320, 290, 260, 230, 210, 200, 190], 4):
        cycles = 10 ** (26.2 - 8.5 * np.log10(stress) + random.normal(0, 0.15))
        has_run_out = cycles > 1e7 or stress < 200 * 10 ** random.normal(0, 0.02)
        rows.append(f"{stress},{1e7 if has_run_out else cycles:.0f},{'runout' if has_run_out else 'failure'}")
    write("tests.csv", "stress [MPa],cycles,result", rows)

    # One minute of service: a slow wave, a ripple and noise.
    time = np.arange(240) / 4
    load = 30 + 140 * np.sin(0.9 * time) + 35 * np.sin(5.3 * time) + random.normal(0, 8, len(time))
    write(
        "history.csv", "time [s],stress [MPa]", [f"{t:.2f},{s:.1f}" for t, s in zip(time, load, strict=True)]
    )

    # A hot spot at the surface, x = 0.
    x, z = (axis.ravel() for axis in np.meshgrid(np.linspace(0, 3, 25), np.linspace(-12, 12, 41)))
    field = 200 * np.exp(-0.35 * x - (z / 11) ** 2)
    write(
        "field.csv",
        "x [mm],z [mm],stress [MPa]",
        [f"{a:.3f},{b:.1f},{s:.3f}" for a, b, s in zip(x, z, field, strict=True)],
    )


if __name__ == "__main__":
    main()
