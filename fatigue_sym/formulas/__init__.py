"""Formulas: one declaration, and all that follows from it."""

from fatigue_sym.formulas.formula import Formula
from fatigue_sym.formulas.variable import Variable

__all__ = ["Formula", "Variable"]
