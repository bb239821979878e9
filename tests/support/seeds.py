"""The seeds of the random checks. XLBATCH_SEEDS=300 runs their long version."""

import os


def seeds(quick, share=1.0):
    """Returns the first `quick` seeds, or this share of XLBATCH_SEEDS if that is more."""
    return range(max(quick, int(share * int(os.environ.get("XLBATCH_SEEDS", 0)))))
