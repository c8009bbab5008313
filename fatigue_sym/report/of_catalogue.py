"""The catalogue and its entries, described."""

from __future__ import annotations

import time
from typing import Any

from fatigue_sym.catalogue.entries import SOURCES, TOPICS
from fatigue_sym.formulas import Formula, Variable
from fatigue_sym.formulas.formula import equation_of
from fatigue_sym.numeric.display import short
from fatigue_sym.report.document import Amount, Block, Bullets, Grid, Paragraph, Text, section
from fatigue_sym.sheet import bundled
from fatigue_sym.symbolic import nodes
from fatigue_sym.symbolic.text_writer import as_text

_LARGEST_SHOWN = 110
"""Operations in a derivative that is still worth reading."""
_SECONDS = 12


def contents_blocks() -> list[Block]:
    blocks: list[Block] = []
    for topic, formulas in TOPICS.items():
        blocks += section(topic, [Grid([], [[formula.name, formula.title] for formula in formulas], "lw")])
    return blocks + section("Bundled derivations", [Grid([], list(bundled.titles().items()), "lw")])


def contents_json() -> dict[str, Any]:
    formulas = {formula.name: {"title": formula.title, "topic": topic} for topic, entries in TOPICS.items() for formula in entries}
    return {"formulas": formulas, "derivations": bundled.titles()}


def _equation_text(formula: Formula) -> str:
    return f"{formula.result.name} = {as_text(equation_of(formula).written)}"


def _derived(formula: Formula) -> tuple[dict[str, Formula | None], Formula | None]:
    """The derivative by each input and the variation coefficient; None where one is too long to read."""
    deadline = time.monotonic() + _SECONDS
    derivatives: dict[str, Formula | None] = {}
    for variable in (variable for variable in formula.inputs if not variable.choices and variable.name != "steps"):
        derivative = formula.diff(variable.name)
        equation = equation_of(derivative)
        is_short = len(nodes.postorder([equation.graph.args[1]])) < 2 * _LARGEST_SHOWN and time.monotonic() < deadline
        derivatives[variable.name] = derivative if is_short and len(as_text(equation.written)) < 6 * _LARGEST_SHOWN else None
    is_short = bool(derivatives) and all(derivatives.values()) and sum(len(_equation_text(d)) for d in derivatives.values() if d) < 900
    is_free = not any(f"v_{name}" in derivatives for name in derivatives)
    return derivatives, formula.variation(*derivatives) if is_short and is_free else None


def _variable_json(variable: Variable) -> dict[str, Any]:
    return {"meaning": variable.meaning, "unit": variable.unit, "valid": variable.valid, "default": variable.default}


def entry_json(formula: Formula) -> dict[str, Any]:
    derivatives, variation = _derived(formula)
    return {
        **{key: getattr(formula, key) for key in ("name", "title", "source", "notes", "rules", "example")},
        "equation": _equation_text(formula),
        "where": {name: as_text(part) for name, part in equation_of(formula).parts.items()},
        "latex": formula.latex(),
        "result": {"name": formula.result.name, **_variable_json(formula.result)},
        "inputs": {variable.name: _variable_json(variable) for variable in formula.inputs},
        "sensitivities": {name: derived and as_text(equation_of(derived).written) for name, derived in derivatives.items()},
        "variation": variation and as_text(equation_of(variation).written),
    }


def entry_blocks(formula: Formula, *, latex: bool = False) -> list[Block]:
    write = Formula.latex if latex else _equation_text
    equation, result = equation_of(formula), formula.result.name
    parts: list[Text] = [f"{name} = {as_text(part)}" for name, part in equation.parts.items() if not latex]
    rows: list[list[Text]] = [
        [v.name, v.unit, v.rule, v.meaning + (f"; {v.default} by default" if v.default is not None else "")]
        for v in (formula.result, *formula.inputs)
    ]
    range_notes = [*(f"It needs {rule}." for rule in equation.requires), *["It is empirical, so it holds only in these units."] * equation.empirical]
    derivatives, variation = _derived(formula)
    slopes: list[Text] = [
        (write(derived) if latex else f"d{result}/d{name} = {as_text(equation_of(derived).written)}") if derived else f"d{result}/d{name}: too long to show; in Python, {formula.name}.diff('{name}')"
        for name, derived in derivatives.items()
    ]
    general = f"v_{result} = sqrt({' + '.join(f'(e_{name}*v_{name})^2' for name in derivatives)}), with each elasticity e_x = x/{result} * d{result}/dx"
    sources = [formula.source, *(text for key, text in SOURCES.items() if key in formula.source)]
    return [
        *section("Equation", [Paragraph(write(formula), introduces=bool(parts)), Bullets(parts)]),
        *section("Symbols and valid range", [Grid([], rows, "lllw").without_empty_columns(), Bullets(range_notes)]),
        *section("Notes", [Paragraph(formula.notes)] * bool(formula.notes)),
        *section("Source", [Bullets(sources)]),
        *section("Sensitivities", [Bullets(slopes)]),
        *section("Variation coefficient, from those of independent inputs", [Paragraph(write(variation) if variation else general)] * bool(derivatives)),
        *section("Example", _example(formula, list(derivatives))),
    ]


def _example(formula: Formula, varied: list[str]) -> list[Block]:
    values = {v.name: formula.example.get(v.name, v.default) for v in formula.inputs}
    value = formula(**values)
    slopes = {name: formula.diff(name)(**values) for name in varied}
    rows: list[list[Text]] = [
        [name, Amount(str(x)), *((Amount(short(slopes[name], 5)), Amount(short(slopes[name] * float(x or 0) / value, 4))) if name in slopes else ("", ""))]
        for name, x in values.items()
    ]
    caption = f"{formula.result.name} = {short(value)} {formula.result.unit}".strip()
    return [Grid(["input", "value", "sensitivity", "elasticity"], rows, "lrrr", caption)]
