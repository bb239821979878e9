"""What one cell says: its number, its unit or its name."""
