"""The errors that bad input raises. Each message names the cause and, where there is one, the cure."""

from __future__ import annotations

import difflib
import importlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any


class FatigueError(ValueError):
    """The base of every error that input can cause."""


class ReadError(FatigueError):
    """Text or a file that cannot be read, or that can be read in two ways."""


class UnitError(FatigueError):
    """An unknown unit, or dimensions that do not balance."""


class NoValueError(FatigueError):
    """A result that is not a real number, or an equation without exactly one root."""


class RangeError(NoValueError):
    """An input outside the valid range of a formula."""


class PrecisionError(FatigueError):
    """The digits that were asked for could not be settled."""


class LimitError(FatigueError):
    """Input past one of the stated limits."""


@contextmanager
def located(place: object) -> Iterator[None]:
    """Put `place` in front of the message of any input error that passes through. It may be empty."""
    prefix = "" if place == "" else f"{place}: "
    try:
        yield
    except FatigueError as error:
        raise type(error)(f"{prefix}{error}") from None
    except OverflowError:
        raise LimitError(f"{prefix}a number here is past the limit of float64, about 1e308") from None
    except RecursionError:
        raise LimitError(f"{prefix}nested past the limit of depth; split it into steps") from None


def suggest(word: str, choices: Iterable[str]) -> str:
    """The end of a message about an unknown word: its nearest match, or else the first few choices."""
    known = list(choices)
    by_lower_case = {choice.lower(): choice for choice in known}
    near = difflib.get_close_matches(word.lower()[:100], by_lower_case, n=1, cutoff=0.5)
    if near:
        return f"; did you mean '{by_lower_case[near[0]]}'?"
    if not known:
        return ""
    return f"; choose from {', '.join(known[:12])}{', …' if len(known) > 12 else ''}"


def quoted(text: object, most: int = 60) -> str:
    """A user's text for a message: in quotes, on one line, and cut short."""
    flat = " ".join(str(text)[: 4 * most].split())
    return f"'{flat if len(flat) <= most else flat[:most] + '…'}'"


def extra_module(module: str, extra: str, purpose: str) -> Any:
    """An optional dependency, or an error with the command that installs it."""
    try:
        return importlib.import_module(module)
    except ImportError:
        raise FatigueError(
            f'{purpose} needs {module}; install it with: pip install "fatigue-sym[{extra}]"'
        ) from None
