"""Writes our sheets into an open workbook: copies new ones in, and updates old ones."""
