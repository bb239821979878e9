"""What may be typed: the input sheets, their columns and their size limits."""
