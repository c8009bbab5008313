"""Sheets: one TOML file for a calculation, its audit and its report."""
