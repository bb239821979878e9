"""The spreadsheet functions that xlbatch calculates. `trusted` is the list of them."""
