"""Evaluators: float64 arrays, and balls that enclose a value to any number of digits."""
