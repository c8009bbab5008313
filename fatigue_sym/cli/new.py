"""fatigue-sym new"""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

import typer

from fatigue_sym.cli import options
from fatigue_sym.cli.streams import print_json


def new(
    name: Annotated[str, typer.Argument(metavar="NAME", help="A bundled derivation; `show` lists them.")],
    output: Annotated[
        Path | None, typer.Option("--output", "-o", metavar="FILE", help="By default NAME.toml.")
    ] = None,
    json: options.Json = False,
) -> None:
    """Copy a bundled derivation to edit. No file is overwritten."""
    from fatigue_sym.sheet import bundled

    written = bundled.copy(name, output)
    if json:
        print_json({"files": [str(path) for path in written]})
    else:
        print("\n".join(f"wrote {path}" for path in written))
