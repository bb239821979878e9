"""Finds the table on a sheet, and reads its rows."""
