"""Runs one job on an open workbook, from the click to the results."""
