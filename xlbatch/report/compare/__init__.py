"""The sheets and text that compare several answers."""
