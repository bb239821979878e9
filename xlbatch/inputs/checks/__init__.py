"""The rules between cells and sheets, and the faults and warnings that they give."""
