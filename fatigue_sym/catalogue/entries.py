"""How a catalogue entry is declared, and the sources and variables that several topics share."""

from __future__ import annotations

from typing import Any

from fatigue_sym.formulas import Formula, Variable
from fatigue_sym.formulas.formula import equation_of

FORMULAS: dict[str, Formula] = {}
"""Every entry by name, in the order of declaration."""
TOPICS: dict[str, list[Formula]] = {}

SOURCES = {
    "Khomyak 2020": "Khomyak, Kibakov, Medvedev, Nikolenko, Zheglova. Endurance limit of the axial-piston "
    "hydraulic machine cylinder block. Diagnostyka 21(1):71–79, 2020. doi:10.29354/diag/116691",
    "Khomiak 2021": "Khomiak, Kibakov, Medvedev, Nikolenko, Zheglova. The lifetime forecasting of machine "
    "elements by fatigue strength criterion. Diagnostyka 22(4):39–49, 2021. doi:10.29354/diag/143315",
    "Kibakov chapter": "Kibakov, Khomiak. Determining the life of parts of arbitrary shape under "
    "non-stationary cyclic loading. Book chapter, in Ukrainian",
    "Karpash": "Karpash, Ivasiv, Artym, Pushkar. Calculation of fatigue damages upbuilding for complicating "
    "loading processes",
    "GOST 25.504": "GOST 25.504-82. Strength calculation and testing: methods of calculating fatigue "
    "resistance characteristics",
    "Neuber": "Neuber. Theory of Notch Stresses. J. W. Edwards, 1946",
    "Peterson": "Pilkey, Pilkey. Peterson's Stress Concentration Factors. Wiley",
}


class Topic:
    """Declares the entries of one topic. An entry may call any that was declared before it."""

    def __init__(self, title: str) -> None:
        self.entries = TOPICS.setdefault(title, [])

    def __call__(self, name: str, title: str, equation: str, *variables: Variable, **details: Any) -> Formula:
        formula = Formula(equation, variables, name=name, title=title, uses=FORMULAS.values(), **details)
        equation_of(formula).is_coherent = True
        formula.__doc__ = f"{title}: {equation} ({formula.source})"
        FORMULAS[name] = formula
        self.entries.append(formula)
        return formula


def length(name: str, meaning: str, symbol: str = "", valid: str = "(0, inf)") -> Variable:
    return Variable(name, meaning, "mm", valid, symbol)


def stress(name: str, meaning: str, symbol: str = "", valid: str = "(0, inf)") -> Variable:
    return Variable(name, meaning, "MPa", valid, symbol)


def positive(name: str, meaning: str, symbol: str = "", default: float | None = None) -> Variable:
    return Variable(name, meaning, "", "(0, inf)", symbol, default)


K_t = Variable("K_t", "stress concentration factor", valid="[1, inf)")
G = Variable("G", "relative stress gradient", "1/mm", "(0, inf)", r"\bar G")
sigma_1 = stress("sigma_1", "endurance limit in a symmetric cycle", r"\sigma_{-1}")
sigma_u = stress("sigma_u", "ultimate strength")
sigma_y = stress("sigma_y", "yield strength")
sigma_max = stress("sigma_max", "peak stress", r"\sigma_{\max}")
u = stress("u", "the lowest stress that does damage, half the specimen's endurance limit")
omega = positive("omega", "Weibull exponent")
m = positive("m", "slope of the S-N curve")
