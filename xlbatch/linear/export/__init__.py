"""Writes a linear model as a file for another solver."""
