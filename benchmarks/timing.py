"""Timing a call or a whole command, and the rows that the benchmarks print."""

from __future__ import annotations

import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

ENDURANCE = Path(__file__).parent.parent / "tests" / "data" / "endurance.toml"
# The system counts a child's memory from its parent's, so a small process in between does the measuring.
_WITH_MEMORY = """import resource, subprocess, sys
subprocess.run(sys.argv[1:], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL, check=True)
print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3))"""


def timed(work: Callable[[], Any]) -> tuple[float, Any]:
    start = time.perf_counter()
    answer = work()
    return time.perf_counter() - start, answer


def in_turns(
    works: list[Callable[[], Any]], rounds: int = 5, at_least: float = 0.3
) -> list[tuple[float, Any]]:
    """Each call's shortest time, and its answer. They take turns, so a busy spell falls on all alike."""
    results = [(float("inf"), None)] * len(works)
    for _ in range(rounds):
        for index, work in enumerate(works):
            end = time.perf_counter() + at_least
            while time.perf_counter() < end:
                results[index] = min(timed(work), results[index], key=lambda result: result[0])
    return results


def python(*arguments: object) -> bytes:
    done = subprocess.run([sys.executable, *map(str, arguments)], capture_output=True, check=False)
    if done.returncode > 1 or done.stderr:
        raise RuntimeError(done.stderr.decode())
    return done.stdout


def command(*arguments: object) -> bytes:
    return python("-m", "fatigue_sym", *arguments)


def time_and_memory(*arguments: object) -> tuple[float, float]:
    """Seconds and peak megabytes of one command. It needs a POSIX system."""
    return timed(lambda: float(python("-c", _WITH_MEMORY, sys.executable, "-m", "fatigue_sym", *arguments)))


def seconds(duration: float) -> str:
    scale, unit = (1, "s") if duration >= 1 else (1e3, "ms") if duration >= 1e-3 else (1e6, "µs")
    return f"{duration * scale:.3g} {unit}"


def header(*cells: str) -> None:
    print()
    row(*cells)
    print("|---" * len(cells) + "|")


def row(*cells: object) -> None:
    print(f"| {' | '.join(map(str, cells))} |", flush=True)
