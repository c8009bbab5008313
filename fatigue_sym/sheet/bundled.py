"""The derivations that come with the package."""

from __future__ import annotations

import os
import tomllib
from pathlib import Path

from fatigue_sym import files
from fatigue_sym.errors import FatigueError, ReadError, suggest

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
    raise ReadError(
        f"{source}: there is no such file or bundled derivation{suggest(str(source), [*names(), *nearby])}"
    )


def titles() -> dict[str, str]:
    return {name: tomllib.loads((FOLDER / f"{name}.toml").read_text("utf-8"))["title"] for name in names()}


def copy(name: str, target: Path | None = None) -> list[Path]:
    """A derivation and its data files, which are in a folder of its own name."""
    name = name.removesuffix(".toml")
    if name not in names():
        raise ReadError(f"there is no bundled derivation '{name}'{suggest(name, names())}")
    target = target or Path(f"{name}.toml")
    copies = {target: FOLDER / f"{name}.toml"} | {
        target.parent / name / file.name: file for file in sorted(FOLDER.glob(f"{name}/*.csv"))
    }
    for copied, original in copies.items():
        if copied.exists() and (copied is target or copied.read_bytes() != original.read_bytes()):
            raise FatigueError(f"{copied}: it exists already; choose another place with -o")
    if len(copies) > 1:
        files.make_folder(target.parent / name)
    return [files.write_file(copied, original.read_bytes()) for copied, original in copies.items()]
