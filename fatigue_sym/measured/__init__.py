"""Measured data: tables, load histories, fatigue tests and finite-element stresses."""
