"""Branch and bound over sets of designs."""
