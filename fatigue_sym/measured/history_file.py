"""A load history from a file."""

from __future__ import annotations

from collections.abc import Iterator

from fatigue_sym.errors import ReadError, UnitError
from fatigue_sym.measured.layout import Column
from fatigue_sym.measured.table import Table
from fatigue_sym.numeric.array_functions import Array
from fatigue_sym.uncertainty.estimate import Progress

_CLOCKS = frozenset(
    (
        "time t timestamp zeit temps sec seconds index idx sample samples no nr № # step point время час"
    ).split()
)


class HistoryFile:
    def __init__(self, table: Table, column: str | int | None = None) -> None:
        self.table = table
        self.column = table.named(column) if column is not None else self._load_column()
        try:
            self.factor, self.unit = table.factor(self.column, "MPa"), "MPa" if self.column.unit else ""
        except UnitError:  # A strain or a force stays as it is.
            self.factor, self.unit = 1.0, self.column.unit

    def _load_column(self) -> Column:
        numeric = self.table.numeric
        clocks = [c for c in numeric if _CLOCKS.intersection(c.words[:1]) or c.unit in ("s", "ms")]
        if not numeric[0].name and len(numeric) > 1:
            start = next(self.table.blocks(numeric[:1]))[:, 0]
            clocks += numeric[:1] if len(start) > 2 and (start[1:] > start[:-1]).all() else []
        column = self.table.only("the load", "--column", lambda column: column not in clocks)
        if column is None or any(not c.is_numeric and _is_load(c) for c in self.table.columns if c != column):
            names = ", ".join(map(str, self.table.columns))
            raise ReadError(f"it is unclear which column holds the load ({names}); name it with --column")
        return column

    def blocks(self, progress: Progress | None = None) -> Iterator[Array]:
        for block in self.table.blocks([self.column], progress):
            yield block[:, 0] if self.factor == 1 else block[:, 0] * self.factor


def _is_load(column: Column) -> bool:
    return bool({"stress", "load", "strain", "force"}.intersection(column.words))
