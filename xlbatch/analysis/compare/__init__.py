"""Analyses that take several solves: scenarios, the shared design and the study."""
