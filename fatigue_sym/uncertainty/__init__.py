"""Uncertainty: first and second order, Monte Carlo, Sobol indices and failure probability."""
