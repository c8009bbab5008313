"""The binary tables: NumPy's .npy, which streams, and Excel's .xlsx."""

from __future__ import annotations

import warnings
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from fatigue_sym.errors import ReadError, extra_module, quoted
from fatigue_sym.measured.layout import Row, is_number
from fatigue_sym.numeric.array_functions import Array

_BLOCK_VALUES = 1 << 20


class ArrayFile:
    def __init__(self, path: Path) -> None:
        self.path = path
        try:
            array = self._mapped()
        except (ValueError, EOFError, OSError):
            raise ReadError(
                "this .npy file is cut short, or holds Python objects, which are never loaded"
            ) from None
        kinds = [array.dtype[name] for name in array.dtype.names] if array.dtype.names else [array.dtype]
        if array.ndim not in ((1,) if array.dtype.names else (1, 2)) or any(
            kind.kind not in "fiub" for kind in kinds
        ):
            raise ReadError(
                f"it must hold real numbers in rows and columns, not {array.dtype} of shape {array.shape}"
            )
        self.length = len(array)
        self.names: list[str] = list(array.dtype.names or [""] * (array.shape[1] if array.ndim == 2 else 1))

    def _mapped(self) -> Array:
        array = np.load(self.path, mmap_mode="r", allow_pickle=False)
        return array[0] if array.ndim == 2 and len(array) == 1 else array

    def blocks(self, indices: Sequence[int]) -> Iterator[tuple[Array, int]]:
        """Rows of these columns, and the bytes read so far."""
        step, size = max(_BLOCK_VALUES // len(self.names), 1), self.path.stat().st_size
        for start in range(0, self.length, step):
            # Mapping anew lets go of the pages that were read.
            rows = self._mapped()[start : start + step]
            if rows.dtype.names:
                block = np.column_stack([rows[self.names[index]].astype(float) for index in indices])
            else:
                block = np.asarray(rows[:, None] if rows.ndim == 1 else rows[:, indices], dtype=float)
            if not np.isfinite(block).all():
                row, column = np.argwhere(~np.isfinite(block))[0]
                raise ReadError(
                    f"row {start + row + 1} (index {start + row}): "
                    f"{block[row, column]} is not a finite number"
                )
            yield block, size * (start + len(block)) // self.length


def _text(value: object) -> str:
    if isinstance(value, float):
        return f"{value:.17e}"  # No reader can take this for thousands.
    return "" if value is None else str(value).strip()


def workbook_rows(path: Path) -> list[Row]:
    """The rows of the one worksheet that holds a table."""
    openpyxl = extra_module("openpyxl", "excel", "reading a workbook")
    tables = {}
    with path.open("rb") as stream, warnings.catch_warnings(action="ignore"):
        try:
            for sheet in openpyxl.load_workbook(stream, read_only=True, data_only=True).worksheets:
                sheet.reset_dimensions()
                rows = enumerate(
                    ([_text(value) for value in row] for row in sheet.iter_rows(values_only=True)), 1
                )
                filled = [(number, cells) for number, cells in rows if any(cells)]
                if sum(any(map(is_number, cells)) for _, cells in filled[:300]) > 1:
                    tables[sheet.title] = filled
        except Exception:  # A damaged archive raises errors of many kinds.
            raise ReadError("it is not a readable .xlsx workbook; save it as .xlsx or .csv") from None
    if len(tables) != 1:
        which = " and ".join(map(quoted, tables))
        raise ReadError(
            f"the worksheets {which} all hold numbers; save one alone" if tables else "it holds no numbers"
        )
    (filled,) = tables.values()
    return filled
