"""Decides whether to trust the stored values of formulas, and calculates the others."""
