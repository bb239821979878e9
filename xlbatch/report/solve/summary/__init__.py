"""The Summary: one printed page, whose headline figures keep their cells."""
