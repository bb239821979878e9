"""Checks any range of seeds, and prints a tally: python -m tests.campaign 0 10000."""

import argparse
import sys
import time
from collections import Counter

from tests.campaign.checks import Mismatch, check_plant

SLOW_SECONDS = 3


def main():
    parser = argparse.ArgumentParser(prog="python -m tests.campaign", description=__doc__)
    parser.add_argument("first", type=int, help="the first seed")
    parser.add_argument("end", type=int, help="the seed after the last")
    arguments = parser.parse_args()
    seeds = range(arguments.first, arguments.end)
    tally, faults, started = Counter(), Counter(), time.process_time()
    for seed in seeds:
        before = time.process_time()
        try:
            tally.update(check_plant(seed))
        except Exception as error:
            faults["mismatches" if isinstance(error, Mismatch) else "crashes"] += 1
            print(f"Seed {seed}: {error!r}", flush=True)
        if (seconds := time.process_time() - before) > SLOW_SECONDS:
            print(f"Seed {seed} was slow: {seconds:.0f} s", flush=True)
    for word, plants in sorted(tally.items()):
        print(f"{plants:7,} {word}")
    print(
        f"{len(seeds):,} plants, {faults['crashes']} crashes and {faults['mismatches']} "
        f"mismatches, in {time.process_time() - started:.0f} s of processor time"
    )
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main())
