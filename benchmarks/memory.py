"""The memory that a process and its workers use together."""

from contextlib import suppress

import psutil

SECONDS_BETWEEN_SAMPLES = 0.25


def megabytes_in_use(pid: int) -> float:
    """Returns the resident memory of a process and all its descendants, or 0 if one just ended."""
    with suppress(psutil.Error):
        parent = psutil.Process(pid)
        family = (parent, *parent.children(recursive=True))
        return sum(process.memory_info().rss for process in family) / 1e6
    return 0
