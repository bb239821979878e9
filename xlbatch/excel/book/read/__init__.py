"""Reads an open workbook: from a saved copy where that works, and else through calls."""
