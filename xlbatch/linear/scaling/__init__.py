"""Gives a model units that suit GLOP and SCIP."""
