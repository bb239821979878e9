"""Turns tables that are laid out across, or as pivot tables, into the long form."""
