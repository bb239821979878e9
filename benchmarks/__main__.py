"""`python -m benchmarks`: measures B, and then all else as ratios to it. See docs/benchmarks.md."""

import argparse
import compileall
import os
from pathlib import Path

PARTS = ("search", "commands", "hard", "solvers", "batch", "live")


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks")
    parser.add_argument("--only", nargs="+", choices=PARTS, default=PARTS)
    parts = parser.parse_args().only
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # as the command does
    # An installed copy has its bytecode, so the time to compile it is no part of a click.
    compileall.compile_dir(Path(__file__).parents[1] / "xlbatch", quiet=1)
    from benchmarks import speed, throughput
    from benchmarks.figures import print_table
    from benchmarks.solves import reference_seconds

    if "live" in parts:
        from benchmarks.live_calls import print_calls

        print_calls()
    if set(parts) == {"live"}:  # calls are counted, not timed, and so need no B
        return
    b = reference_seconds()
    print(f"B = {b:.1f} s: SCIP's proof of oleoresins, on the paper's rows alone", flush=True)
    tables = {
        "search": (["Case", "Search"], speed.proofs),
        "commands": (["Command", "Time"], speed.commands),
        "hard": (["Plant", "Search", "First plan", "Memory", "SCIP"], speed.hard_plants),
        "solvers": (["Case", "SCIP", "CP-SAT"], speed.full_milp),
        "batch": (["Case", "Measured"], throughput.measure),
    }
    for part, (header, rows) in tables.items():
        if part in parts:
            print_table(header, rows(b))


if __name__ == "__main__":
    main()
