"""`xlbatch doctor --excel`: tries xlbatch in a hidden Excel of its own, on temporary files."""
