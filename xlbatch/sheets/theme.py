"""The colours and cell styles that all our sheets share."""

from xlbatch.sheets.layout import Style

NAVY = "#1F3A5F"
BLUE = "#2F6FB0"
TEAL = "#2A7F74"
GREEN = "#1E7145"
AMBER = "#9C5700"
RED = "#B3261E"
GREY = "#5F6B7A"
WHITE = "#FFFFFF"
RULE = "#DDE2E8"
CHANGEOVER, IDLE, OVERTIME = "#20262E", RULE, RED  # hours, wherever they are drawn

PALE_BLUE = "#DCE8F5"
PALE_GREEN = "#DFF0E4"
PALE_AMBER = "#FDF0D5"
PALE_RED = "#FBE3E0"
PALE_GREY = "#F1F4F7"

INPUT_TAB = "#E0A030"
RESULT_TAB = NAVY  # what to read
DETAIL_TAB = "#B4BDC9"

TITLE = Style(bold=True, size=18, color=NAVY)
HEADING = Style(bold=True, size=13, color=NAVY, valign="bottom")
TEXT = Style(wrap=True, align="left", valign="top")
NOTE = Style(size=10, color=GREY, wrap=True, align="left", valign="top")
WARNING = Style(bold=True, color=AMBER, wrap=True, align="left", valign="top")

HEADER = Style(bold=True, color=WHITE, fill=NAVY, wrap=True, border="box", border_color=RULE)
BODY = Style(border="box", border_color=RULE)
TOTAL = Style(bold=True, fill=PALE_GREY, border="box", border_color=RULE)
LINK = Style(color=BLUE, border="box", border_color=RULE)
