"""The derivations that come with the package."""

from __future__ import annotations

import os
from pathlib import Path

from fatigue_sym.errors import ReadError, suggest

_PACKAGE = Path(__file__).resolve().parent.parent
# A wheel has them inside the package, and a checkout beside it.
FOLDER = _PACKAGE / "derivations" if (_PACKAGE / "derivations").is_dir() else _PACKAGE.parent / "derivations"


def names() -> list[str]:
    return sorted(path.stem for path in FOLDER.glob("*.toml"))


def resolve(source: str | os.PathLike[str]) -> Path:
    """The file that a path or a derivation's name means. A file of that very name comes first."""
    path = Path(source)
    if os.path.isfile(path):  # noqa: PTH113  Path.is_file raises on a name that is too long.
        return path
    if str(source) in names():
        return FOLDER / f"{source}.toml"
    if os.path.exists(path):  # noqa: PTH110
        return path
    nearby = [str(file) for file in path.parent.glob("*.toml")] if len(str(source)) < 200 else []
    raise ReadError(f"{source}: there is no such file or bundled derivation{suggest(str(source), [*names(), *nearby])}")
