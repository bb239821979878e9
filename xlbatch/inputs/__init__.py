"""From cell grids to a checked problem. `reading` takes each step in turn:

schema      what may be typed: sheets, columns and limits
tables      where each table stands, and what its cells say, by way of `parsing`
layouts     the long form of a table that is laid out across
measures    the workbook's units, and the figures converted to them
arrays      the figures by name and period, and the problem built from them
checks      whether they fit together, and are likely to be meant
"""
