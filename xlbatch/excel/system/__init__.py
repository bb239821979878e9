"""Reaches Excel and the desktop, on Windows and on macOS."""
