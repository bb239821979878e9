"""Decides the workbook's units, and converts the labelled figures to them."""
