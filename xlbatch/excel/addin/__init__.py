"""The add-in: building it, installing it, checking it, and its buttons."""
