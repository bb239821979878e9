"""Workbook files: reads the inputs, renders our sheets, adds them to a file, and saves it."""
