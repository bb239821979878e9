"""Writes our sheets into a workbook file, and leaves the planner's as they are."""
