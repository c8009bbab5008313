"""Verdicts on the numbers and identities that a paper printed."""
