"""Turns the rows of all sheets into the arrays of a problem."""
