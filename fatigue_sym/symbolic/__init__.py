"""Expressions: reading them, their units, their derivatives, SymPy and LaTeX.

Nothing here knows of fatigue.
"""
