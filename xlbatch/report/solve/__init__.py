"""The result sheets of one solve, with a module for each."""
