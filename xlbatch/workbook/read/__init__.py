"""Reads the cells and formulas of a workbook file."""
