"""The sheets behind the grey tabs: the analysis in detail, and the long tables."""
