"""The release, and the workbook format that it writes."""

VERSION = "0.2.0"
FORMAT_VERSION = 1
# Raised when a release reads new input columns, which a planner may have used for their own.
EDITION = 2
